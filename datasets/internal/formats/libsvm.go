package formats

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/crease/crease/internal/model/cell"
)

// libsvmStart matches a label and a first feature. The time of day in
// "3 08:15" has no index's spelling, though that in "3 10:15" has.
var libsvmStart = regexp.MustCompile(`^([^\s:;"|]+\s+)?(qid:\d+\s+)?(0|[1-9]\d*):[-+]?[\d.]+([eE][-+]?\d+)?(\s+\d+:|\s*#|\s*$)`)

// looksLikeLIBSVM reports whether the first lines are labels and index:value pairs.
func looksLikeLIBSVM(head []byte) bool {
	pairs := 0
	for _, line := range bytes.FieldsFunc(head[:min(len(head), headBytes)], func(r rune) bool { return r == '\n' || r == '\r' }) {
		line = bytes.TrimSpace(line)
		switch _, label := cell.ScanPlain(line, '.'); {
		case label == len(line) || line[0] == '#':
		case libsvmStart.Match(line):
			if pairs++; pairs == 5 {
				return true
			}
		default:
			return pairs > 0 && bytes.Contains(line, []byte(":"))
		}
	}
	return pairs > 0
}

// libsvmRows reads lines of a label and index:value pairs.
type libsvmRows struct {
	in    *stream
	sheet *Sheet // Without rows.
	// lowest and highest are the extreme indices so far.
	lowest, highest int

	// The table's columns are the label and then the features at indices, in order of appearance.
	table   entryTable
	indices []int
	// These give the column of an index, or 0. The usual ones are spared a map.
	usual []int32
	vast  map[int]int32
}

func openLIBSVM(in *stream, sheet *Sheet) *libsvmRows {
	sheet.Sparse, sheet.Decimal = true, cell.Point
	sheet.notef("read as LIBSVM format")
	return &libsvmRows{in: in, sheet: sheet, lowest: 1}
}

func (r *libsvmRows) next(size Batch) (*Sheet, error) {
	r.table, r.indices, r.usual, r.vast = entryTable{columns: make([]entryColumn, 1)}, nil, nil, map[int]int32{}
	more, err := r.table.read(r.in, size, r.addLine)
	if err != nil {
		return nil, err
	}
	batch := r.sheet.batch(r.table.finish(), r.table.lines, more)
	batch.Columns[0] = batch.Columns[0].Dense()
	batch.setFeatures(r.wantedIndices(), r.indices)
	return batch, nil
}

// wantedIndices returns the indices that get a column. That is their whole range,
// so that a position means what one expects, unless it is vast, as with hashed features.
func (r *libsvmRows) wantedIndices() []int {
	if r.highest >= MaxColumns {
		indices := append(slices.Clone(r.indices), r.lowest)
		slices.Sort(indices)
		return slices.Compact(indices)
	}
	indices := make([]int, r.highest-r.lowest+1)
	for i := range indices {
		indices[i] = r.lowest + i
	}
	return indices
}

func (r *libsvmRows) addLine(text []byte, line int) error {
	const otherFormat = "if the file is not in LIBSVM format, use ReadOptions.Format csv"
	text, _, _ = bytes.Cut(text, []byte("#"))
	label, pairs := cutWord(text)
	if len(label) == 0 {
		return nil
	}
	if bytes.ContainsRune(label, ':') {
		label, pairs = nil, text
	} else if bytes.ContainsRune(label, ',') {
		return fmt.Errorf("%s is several labels, and a row can have only one; %s", cell.Quote(string(label)), otherFormat)
	}
	r.table.startRow(line)
	r.table.set(0, r.table.numberOrWord(0, label))
	for len(pairs) > 0 {
		var pair []byte
		pair, pairs = cutWord(pairs)
		name, value, paired := bytes.Cut(pair, []byte(":"))
		if string(name) == "qid" {
			continue
		}
		index, err := strconv.Atoi(string(name))
		if !paired || err != nil || index < 0 || index == math.MaxInt || len(value) == 0 {
			return fmt.Errorf("%s is not index:value; %s", cell.Quote(string(pair)), otherFormat)
		}
		if column := r.column(index); !r.table.set(column, r.table.numberOrWord(column, value)) {
			return fmt.Errorf("the index %d appears twice", index)
		}
	}
	return nil
}

// column returns the table's column for an index, which it adds if it is new.
func (r *libsvmRows) column(index int) int {
	if index < len(r.usual) && r.usual[index] > 0 {
		return int(r.usual[index])
	}
	if column, ok := r.vast[index]; ok {
		return int(column)
	}
	column := len(r.table.columns)
	if index < MaxSparseColumns {
		r.usual = append(r.usual, make([]int32, max(0, index+1-len(r.usual)))...)
		r.usual[index] = int32(column)
	} else {
		r.vast[index] = int32(column)
	}
	r.indices, r.table.columns = append(r.indices, index), append(r.table.columns, entryColumn{})
	r.lowest, r.highest = min(r.lowest, index), max(r.highest, index)
	return column
}

// cutWord splits a text that has no padding before it at its first space or tab.
func cutWord(text []byte) (word, rest []byte) {
	end := 0
	for end < len(text) && text[end] != ' ' && text[end] != '\t' {
		end++
	}
	for rest = text[end:]; len(rest) > 0 && (rest[0] == ' ' || rest[0] == '\t'); {
		rest = rest[1:]
	}
	return text[:end], rest
}
