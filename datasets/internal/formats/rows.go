package formats

import (
	"cmp"
	"fmt"
	"runtime"
	"sync"

	"github.com/crease/crease/internal/cell"
)

// longestFooter is the most lines of prose that are skipped below a table.
const longestFooter = 20

// readRows parses the rest of a stream into the sheet, a block to each core.
// Blocks are cut and joined in order, so the number of cores changes nothing.
func readRows(in *stream, parser *rowParser, expectedRows int, sheet *Sheet) error {
	joined, err := newJoiner(sheet, expectedRows)
	if err != nil {
		return err
	}
	type job struct {
		block
		parsing sync.WaitGroup
	}
	jobs := make([]job, min(2*runtime.GOMAXPROCS(0), 16))
	defer func() {
		for i := range jobs {
			jobs[i].parsing.Wait()
		}
	}()
	// Each turn joins the oldest block and starts another in its place.
	for turn, running := 0, 0; turn == 0 || running > 0; turn++ {
		j := &jobs[turn%len(jobs)]
		if len(j.text) > 0 {
			j.parsing.Wait()
			running--
			if err := joined.add(&j.block); err != nil {
				return err
			}
		}
		if j.text, j.line, err = in.next(j.text, parser.separator); err != nil {
			return err
		}
		if len(j.text) > 0 {
			running++
			j.parsing.Go(func() { j.parse(parser) })
		}
	}
	return joined.finish()
}

// A joiner appends blocks to a sheet.
type joiner struct {
	sheet      *Sheet
	columns    []cell.Builder
	remarks    []remark
	swallowing int
	textBytes  int64
}

func newJoiner(sheet *Sheet, expectedRows int) (*joiner, error) {
	width := len(sheet.Names)
	if CheckSize(expectedRows/3, width) != nil {
		return nil, fmt.Errorf("about %w", CheckSize(expectedRows, width))
	}
	// Room for the expected rows saves copying, and what is never written costs no memory.
	room := min(expectedRows+expectedRows/16, MaxCells/width)
	j := &joiner{sheet: sheet, columns: make([]cell.Builder, width)}
	for i := range j.columns {
		j.columns[i].Cells = make([]cell.Cell, 0, room)
	}
	sheet.Lines = make([]int32, 0, room)
	return j, nil
}

func (j *joiner) add(b *block) error {
	j.remarks = append(j.remarks, b.remarks...)
	if len(j.remarks) > 0 {
		rowFollows := len(b.lines) > 0 && int(b.lines[len(b.lines)-1]) > j.remarks[0].line
		if rowFollows || len(j.remarks) > longestFooter {
			return j.remarks[0].err
		}
	}
	if b.err != nil {
		return b.err
	}
	if err := CheckSize(len(j.sheet.Lines)+len(b.lines), len(j.columns)); err != nil {
		return fmt.Errorf("the first %w", err)
	}
	j.sheet.Lines = append(j.sheet.Lines, b.lines...)
	for i := range j.columns {
		j.textBytes += int64(j.columns[i].AppendColumn(&b.columns[i].Column))
	}
	if j.textBytes > MaxTextBytes {
		return fmt.Errorf("the file holds more than the limit of %d GB of distinct text; remove its free text, or write its numbers plainly", MaxTextBytes>>30)
	}
	if j.swallowing == 0 {
		j.swallowing = b.swallowing
	}
	j.sheet.firstBlank = cmp.Or(j.sheet.firstBlank, b.firstBlank)
	j.sheet.noteEncoding(b.text)
	return nil
}

func (j *joiner) finish() error {
	if len(j.sheet.Lines) == 0 {
		if len(j.remarks) > 0 {
			return j.remarks[0].err
		}
		return ErrNoRows
	}
	for i := range j.columns {
		j.sheet.Columns = append(j.sheet.Columns, j.columns[i].Column)
	}
	if len(j.remarks) > 0 {
		j.sheet.notef("skipped %s of text below the table, from line %d", cell.Count(len(j.remarks), "line"), j.remarks[0].line)
	}
	if j.swallowing > 0 {
		j.sheet.notef("a quoted cell from line %d takes in the lines after it; if those are rows, a quote is misplaced", j.swallowing)
	}
	return nil
}
