package formats

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"

	"github.com/crease/crease/internal/cell"
)

// SparsePrefix starts the name of each feature of a LIBSVM file; its index follows.
const SparsePrefix = "feature"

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

// A sparseTable collects the entries of a LIBSVM file, so that its size is known
// before it is made dense.
type sparseTable struct {
	labels   cell.Builder
	words    map[int32]*cell.Builder
	entries  []sparseEntry
	lastLine map[int32]int // For each index, the last line that had it.
	lowest   int
	highest  int
}

type sparseEntry struct {
	row, index int32
	value      cell.Cell
}

func readLIBSVM(in *stream, sheet *Sheet) error {
	t := &sparseTable{words: map[int32]*cell.Builder{}, lastLine: map[int32]int{}, lowest: 1}
	for {
		text, err := in.peek(blockBytes, wholeLines)
		if err != nil {
			return err
		}
		if len(text) == 0 {
			return t.densify(sheet)
		}
		for s := (scanner{data: text, line: in.line}); !s.done(); {
			start, line := s.at, s.line
			s.skipLine()
			content, _, _ := bytes.Cut(text[start:s.at], []byte("#"))
			if tokens := bytes.Fields(content); len(tokens) > 0 {
				if err := t.addRow(tokens, line); err != nil {
					return fmt.Errorf("line %d: %w", line, err)
				}
				sheet.Lines = append(sheet.Lines, int32(line))
			}
		}
		in.discard(len(text))
	}
}

func (t *sparseTable) addRow(tokens [][]byte, line int) error {
	row := int32(len(t.labels.Cells))
	label := ""
	if !bytes.Contains(tokens[0], []byte(":")) {
		label, tokens = string(tokens[0]), tokens[1:]
	}
	if bytes.ContainsRune([]byte(label), ',') {
		return fmt.Errorf("%s is several labels, and a row can have only one; if the file is not in LIBSVM format, use --format csv", cell.Quote(label))
	}
	t.labels.Cells = append(t.labels.Cells, plainOrWord(&t.labels, []byte(label)))
	for _, token := range tokens {
		name, value, paired := bytes.Cut(token, []byte(":"))
		if string(name) == "qid" {
			continue
		}
		index, err := strconv.Atoi(string(name))
		switch {
		case !paired || err != nil || index < 0 || len(value) == 0:
			return fmt.Errorf("%s is not index:value; if the file is not in LIBSVM format, use --format csv", cell.Quote(string(token)))
		case index >= MaxColumns:
			return fmt.Errorf("the index %d is beyond the limit of %d columns", index, MaxColumns)
		case t.lastLine[int32(index)] == line:
			return fmt.Errorf("the index %d appears twice", index)
		}
		t.addEntry(row, int32(index), value, line)
	}
	return CheckSize(int(row)+1, t.highest+1)
}

func (t *sparseTable) addEntry(row, index int32, value []byte, line int) {
	t.lastLine[index] = line
	t.lowest, t.highest = min(t.lowest, int(index)), max(t.highest, int(index))
	if t.words[index] == nil {
		t.words[index] = &cell.Builder{}
	}
	t.entries = append(t.entries, sparseEntry{row, index, plainOrWord(t.words[index], value)})
}

func plainOrWord(b *cell.Builder, text []byte) cell.Cell {
	c, n := cell.ScanPlain(text, '.')
	if n < len(text) {
		return b.InternBytes(cell.CleanBytes(text))
	}
	return c
}

func (t *sparseTable) densify(sheet *Sheet) error {
	rows := len(t.labels.Cells)
	if rows == 0 {
		return ErrNoRows
	}
	sheet.Names, sheet.Columns = []string{"label"}, []cell.Column{t.labels.Column}
	for index := t.lowest; index <= t.highest; index++ {
		column := cell.Column{Cells: make([]cell.Cell, rows)} // The zero Cell is the number 0.
		if b := t.words[int32(index)]; b != nil {
			column.Words = b.Words
		}
		sheet.Names, sheet.Columns = append(sheet.Names, SparsePrefix+strconv.Itoa(index)), append(sheet.Columns, column)
	}
	for _, e := range t.entries {
		sheet.Columns[1+int(e.index)-t.lowest].Cells[e.row] = e.value
	}
	sheet.Sparse, sheet.Decimal = true, cell.Point
	sheet.notef("read as LIBSVM format")
	return nil
}
