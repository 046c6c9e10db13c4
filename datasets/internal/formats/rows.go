package formats

import (
	"cmp"
	"runtime"
	"sync"

	"github.com/crease/crease/internal/model/cell"
)

// longestFooter is the most lines of prose that are skipped below a table.
const longestFooter = 20

// separatedRows reads the rows of separated text, a block to each core. Blocks
// are cut and joined in order, so the number of cores changes nothing.
type separatedRows struct {
	in    *stream
	table *separatedTable
	sheet *Sheet // Without rows.

	// jobs is a ring, in which so many are running from the oldest on.
	jobs            []parsingJob
	oldest, running int

	remarks    []remark
	swallowing int
	// firstBlank is the first empty line under the header, or 0. It is noted if noteBlank is set.
	firstBlank int
	noteBlank  bool
}

type parsingJob struct {
	block
	parsing sync.WaitGroup
}

func newSeparatedRows(in *stream, table *separatedTable, options Options, sheet *Sheet) *separatedRows {
	r := &separatedRows{in: in, table: table, sheet: sheet, noteBlank: options.NoteGaps}
	if first := table.rows[0]; first.afterBlank && !table.headerless {
		r.firstBlank = first.line - 1
	}
	return r
}

// startJobs gives a block to each idle job, while the text lasts.
func (r *separatedRows) startJobs() (err error) {
	for r.running < len(r.jobs) {
		j := &r.jobs[(r.oldest+r.running)%len(r.jobs)]
		if j.text, j.line, err = r.in.next(j.text, r.table.parser.separator); err != nil || len(j.text) == 0 {
			return err
		}
		r.running++
		j.parsing.Go(func() { j.parse(r.table.parser) })
	}
	return nil
}

func (r *separatedRows) wait() {
	for i := range r.jobs {
		r.jobs[i].parsing.Wait()
	}
}

func (r *separatedRows) next(size Batch) (*Sheet, error) {
	if r.jobs == nil {
		// Batches are to save memory, and share the cores with the work on them.
		most := 6
		if size == Whole {
			most = 16
		}
		r.jobs = make([]parsingJob, min(2*runtime.GOMAXPROCS(0)+1, most))
	}
	var joined joiner
	for {
		if err := r.startJobs(); err != nil {
			return nil, err
		}
		if r.running == 0 {
			return r.finish(joined)
		}
		j := &r.jobs[r.oldest]
		j.parsing.Wait()
		// A batch ends only before a full block of rows, so that the last has the whole footer.
		if joined != nil && size.filledBy(joined.size()) && r.running > 1 && len(j.lines) > 0 {
			return joined.finish(r.sheet, true), nil
		}
		if err := r.review(&j.block); err != nil {
			return nil, err
		}
		if joined == nil {
			var err error
			if joined, err = newJoiner(&j.block, r.table, size); err != nil {
				return nil, err
			}
		}
		if err := joined.add(&j.block); err != nil {
			return nil, err
		}
		r.oldest, r.running = (r.oldest+1)%len(r.jobs), r.running-1
	}
}

// review returns a block's fault, and keeps what is to be noted.
func (r *separatedRows) review(b *block) error {
	lastRow := 0
	if len(b.lines) > 0 {
		lastRow = int(b.lines[len(b.lines)-1])
	}
	r.remarks = append(r.remarks, b.remarks...)
	if len(r.remarks) > longestFooter || len(r.remarks) > 0 && lastRow > r.remarks[0].line {
		return r.remarks[0].err
	}
	r.swallowing, r.firstBlank = cmp.Or(r.swallowing, b.swallowing), cmp.Or(r.firstBlank, b.firstBlank)
	r.sheet.noteEncoding(b.text)
	if r.noteBlank && r.firstBlank > 0 && r.firstBlank < lastRow {
		r.sheet.notef("skipped the empty rows, from line %d; write NA in one to have it predicted", r.firstBlank)
		r.noteBlank = false
	}
	return b.err
}

func (r *separatedRows) finish(joined joiner) (*Sheet, error) {
	var rows int
	if joined != nil {
		_, rows = joined.size()
	}
	if rows == 0 {
		if len(r.remarks) > 0 {
			return nil, r.remarks[0].err
		}
		return r.sheet, nil
	}
	if len(r.remarks) > 0 {
		r.sheet.notef("skipped %s of text below the table, from line %d", cell.Count(len(r.remarks), "line"), r.remarks[0].line)
	}
	if r.swallowing > 0 {
		r.sheet.notef("a quoted cell from line %d takes in the lines after it; if those are rows, a quote is misplaced", r.swallowing)
	}
	return joined.finish(r.sheet, false), nil
}
