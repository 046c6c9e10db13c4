package cluster

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/shares"
)

const (
	// wholeRows is the most rows of a table that the leader gathers and trains on alone.
	wholeRows = training.TallRows
	// sampleRows is the size of the leader's sample of a taller one: a search trains its
	// candidates on 30,000 rows, and holds out a fifth.
	sampleRows = 45_000
	// gatheredRows is the most values of one column that the leader gathers, for what is
	// no sum over the rows: quantiles, and scores such as the AUC.
	gatheredRows = 4_000_000
)

// A Table is one that the ranks have read.
type Table struct {
	// Local is the leader's part: all of a small table, and otherwise some of its rows.
	Local *datasets.Table
	// Notes tell a person how it is spread.
	Notes []string

	job       *Job
	options   datasets.ReadOptions
	rows      int
	mostKnown int // gatheredRows, but for tests
}

// Read has each rank read its share of the files in a folder or a pattern.
func (j *Job) Read(path string, options datasets.ReadOptions) (*Table, error) {
	files, err := datasets.Files(path)
	if err != nil {
		return nil, err
	}
	dealt, err := deal(files, j.own.link.Size())
	if err != nil {
		return nil, err
	}
	counts, err := read.Ask(j, reading{dealt, options})
	if err != nil {
		return nil, err
	}
	t := &Table{job: j, options: options, rows: sum(counts), mostKnown: gatheredRows}
	if t.rows == 0 {
		return nil, fmt.Errorf("%s: %w", path, datasets.ErrNoRows)
	}
	t.Notes = []string{fmt.Sprintf("%d ranks read %s; the largest share has %s and the smallest %d",
		len(counts), cell.Count(len(files), "file"), cell.Count(slices.Max(counts), "row"), slices.Min(counts))}
	first := 1 // A row from each is enough to find a column by its name.
	if t.rows <= wholeRows {
		first, t.Notes = t.rows, append(t.Notes, fmt.Sprintf("a table of at most %d rows is trained on by the first rank alone", wholeRows))
	} else if slices.Min(counts) == 0 {
		t.Notes = append(t.Notes, "a rank without rows is idle; cut the table into more files, of about one size")
	}
	heads, err := head.Ask(j, first)
	if err == nil {
		_, err = t.join(heads)
	}
	return t, err
}

// deal gives each rank a run of the files, of about an equal size in all. The ranks'
// rows then follow each other as in one process.
func deal(files []string, ranks int) ([][]string, error) {
	sizes := make([]float64, len(files))
	for k, file := range files {
		info, err := os.Stat(file)
		if err != nil {
			return nil, err
		}
		sizes[k] = float64(info.Size() + 1)
	}
	dealt, left, rank, held := make([][]string, ranks), floats.Sum(sizes), 0, 0.0
	for k, file := range files {
		due := (held + left) / float64(ranks-rank)
		if later := ranks - rank - 1; held > 0 && later > 0 && (held+sizes[k]/2 > due || len(files)-k <= later) {
			rank, held = rank+1, 0
		}
		dealt[rank], held, left = append(dealt[rank], file), held+sizes[k], left-sizes[k]
	}
	return dealt, nil
}

type reading struct {
	Files   [][]string // for each rank
	Options datasets.ReadOptions
}

var read = NewQuestion(func(s *Share, r reading) (rows int, err error) {
	files := r.Files[s.link.Rank()]
	if s.table, err = datasets.ReadFiles(files, r.Options); errors.Is(err, datasets.ErrNoRows) {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	s.source = files[0]
	s.afterReading()
	return s.table.Len(), nil
})

var head = NewQuestion(func(s *Share, rows int) (x shares.Excerpt, _ error) {
	if s.table != nil {
		x = tables.Head(s.table, rows)
		x.Source = s.source
	}
	return x, nil
})

// join makes the excerpts the leader's part, and returns which of its rows were sampled.
func (t *Table) join(excerpts []shares.Excerpt) (sample []int, err error) {
	excerpts = slices.DeleteFunc(excerpts, func(x shares.Excerpt) bool { return len(x.Places) == 0 })
	row := 0
	for _, x := range excerpts {
		for _, sampled := range x.Sampled {
			if sampled {
				sample = append(sample, row)
			}
			row++
		}
	}
	t.Local, err = tables.Join(excerpts, t.options, t.rows)
	return sample, err
}

// Prepare is datasets.Prepare. The dataset is that of the new Local, but counts
// the whole table's missing cells. The rows are nil if the dataset has them all.
func (t *Table) Prepare(roles datasets.Roles, seed uint64, threads int) (*datasets.Dataset, *Rows, error) {
	if t.rows <= wholeRows {
		data, err := datasets.Prepare(t.Local, roles)
		return data, nil, err
	}
	rows := &Rows{job: t.job, threads: threads}
	dropped, err := t.drawSample(rows, roles, seed)
	if err != nil {
		return nil, nil, err
	}
	if rows.data, err = datasets.Prepare(t.Local, roles); err != nil {
		return nil, nil, err
	}
	if rows.data.Len() < t.Local.Len() {
		return nil, nil, errors.New("the ranks disagree on which targets are missing; say so with ReadOptions.Missing or ReadOptions.NotMissing")
	}
	if ignored := t.rows - dropped - rows.Len; ignored > 0 {
		t.Notes = append(t.Notes, "left out "+cell.Count(ignored, "row")+" of weight 0")
	}
	t.Notes = append(t.Notes, fmt.Sprintf("any validation, and any warning about the data, is of a sample of %d rows", len(rows.Sample)))
	if rows.Len > rows.known {
		t.Notes = append(t.Notes, fmt.Sprintf("the training scores are of a sample of about %d rows", rows.known))
	}
	rows.data.DroppedRows = dropped
	return rows.data, rows, rows.count()
}

// drawSample settles which rows are trained on and in what order, and makes the
// first of them the leader's part. It returns the number that have no target.
func (t *Table) drawSample(rows *Rows, roles datasets.Roles, seed uint64) (dropped int, err error) {
	if roles, err = tables.NameRoles(t.Local, roles); err != nil {
		return 0, err
	}
	found, err := findRows.Ask(t.job, roles)
	if err != nil {
		return 0, err
	}
	d := drawing{Seed: seed, Limit: t.mostKnown}
	for _, f := range found {
		d.Counts, dropped = append(d.Counts, f.Usable), dropped+f.Dropped
	}
	if rows.Len = sum(d.Counts); rows.Len == 0 {
		return 0, fmt.Errorf("no row has both a value of %s and a weight above 0; name another with Roles.Target", cell.Quote(roles.Target))
	}
	rows.known = min(rows.Len, t.mostKnown)
	excerpts, err := draw.Ask(t.job, d)
	if err == nil {
		rows.Sample, err = t.join(excerpts)
	}
	return dropped, err
}

type rowCounts struct{ Usable, Dropped int }

var findRows = NewQuestion(func(s *Share, roles datasets.Roles) (rowCounts, error) {
	if s.roles = roles; s.table == nil {
		return rowCounts{}, nil
	}
	d, err := tables.Share(s.table, roles)
	if err != nil {
		return rowCounts{}, err
	}
	if d.Len() > 0 {
		s.dataset = d
	}
	return rowCounts{d.Len(), d.DroppedRows}, nil
})

type drawing struct {
	Counts []int // of each rank's rows
	Seed   uint64
	Limit  int // see shuffle
}

var draw = NewQuestion(func(s *Share, d drawing) (x shares.Excerpt, _ error) {
	if !s.Empty() {
		s.shuffle(sum(d.Counts[:s.link.Rank()]), sum(d.Counts), d.Limit, d.Seed)
		x = tables.Excerpt(s.dataset, s.order[:s.among(sampleRows)], s.roles)
		x.Source = s.source
	}
	return x, nil
})

// count has every cell checked, counts the missing ones, and balances the classes
// if that was asked for.
func (r *Rows) count() error {
	e, err := r.data.Learn(nil, datasets.ScaleNone)
	if err != nil {
		return err
	}
	tallies, err := tally.Ask(r.job, e)
	if err != nil {
		return err
	}
	missing, classWeights := make([]int, len(e.Features)), make([]float64, len(r.data.Classes))
	for _, t := range tallies {
		for j, cells := range t.Missing {
			missing[j] += cells
		}
		floats.Add(classWeights[:len(t.ClassWeights)], t.ClassWeights)
	}
	r.data.MissingCells, r.data.MissingByColumn = sum(missing), nil
	for j, cells := range missing {
		if cells > 0 {
			r.data.MissingByColumn = append(r.data.MissingByColumn, datasets.Missing{Column: e.Features[j].Name, Cells: cells})
		}
	}
	if r.data.Balanced {
		_, err = balance.Ask(r.job, balancing{e, classWeights})
	}
	return err
}

var tally = NewQuestion(func(s *Share, e *datasets.Encoding) (shares.Tally, error) {
	if s.Empty() {
		return shares.Tally{}, nil
	}
	return tables.Tally(s.dataset, e)
})

type balancing struct {
	Encoding     *datasets.Encoding
	ClassWeights []float64
}

var balance = NewQuestion(func(s *Share, b balancing) (done, error) {
	if s.Empty() {
		return true, nil
	}
	return true, tables.Balance(s.dataset, b.Encoding, b.ClassWeights, floats.Sum(b.ClassWeights))
})

func sum(counts []int) (total int) {
	for _, count := range counts {
		total += count
	}
	return total
}
