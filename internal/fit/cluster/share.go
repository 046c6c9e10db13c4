package cluster

import (
	"math/rand/v2"
	"slices"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/model/shares"
	"github.com/crease/crease/nn"
)

// A Share is what one rank holds.
type Share struct {
	// Data holds the encoded rows in their order for training, which is random. A
	// question may append inputs to it.
	Data nn.Data

	link         Link
	afterReading func()
	source       string         // the first of its files
	roles        datasets.Roles // see NameRoles
	// These two go when Data comes.
	table   *datasets.Table   // nil if the files have no rows
	dataset *datasets.Dataset // nil if no row can be trained on
	// order lists the dataset's rows as Data has them, and positions, which rise,
	// where each is among the rows of all the ranks.
	order, positions []int
	evaluator
}

// tables is the part of package datasets that works on shares, and describes them.
var tables = shares.Tables.(interface {
	Head(t *datasets.Table, rows int) shares.Excerpt
	NameRoles(*datasets.Table, datasets.Roles) (datasets.Roles, error)
	Share(*datasets.Table, datasets.Roles) (*datasets.Dataset, error)
	Excerpt(d *datasets.Dataset, sample []int, roles datasets.Roles) shares.Excerpt
	Join(excerpts []shares.Excerpt, options datasets.ReadOptions, rows int) (*datasets.Table, error)
	Tally(*datasets.Dataset, *datasets.Encoding) (shares.Tally, error)
	Balance(d *datasets.Dataset, e *datasets.Encoding, classWeights []float64, total float64) error
	Moments(*datasets.Dataset, *datasets.Encoding) ([]shares.Moments, error)
	Relearn(d *datasets.Dataset, e *datasets.Encoding, whole []shares.Moments)
	Consume(d *datasets.Dataset, e *datasets.Encoding, rows []int) (*datasets.Matrix, error)
})

// Empty reports whether the share has no rows to train on.
func (s *Share) Empty() bool { return s.dataset == nil && s.Data.Targets == nil }

// among returns how many of the share's rows are among the first so many of all.
func (s *Share) among(first int) int {
	count, _ := slices.BinarySearch(s.positions, first)
	return count
}

// shuffle orders the share, whose rows come after so many others in a total.
//
// A fit on a tall table starts on the first of its shuffled rows, so these are
// shuffled exactly as one process would. That takes memory for all the ranks' rows.
// Beyond the limit each share is shuffled alone, and spread evenly over the positions.
func (s *Share) shuffle(before, total, limit int, seed uint64) {
	own, shuffled := s.dataset.Len(), total
	if total > limit {
		seed, before, shuffled = seed+uint64(before), 0, own
	}
	rows := make([]int32, shuffled)
	for i := range rows {
		rows[i] = int32(i)
	}
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	s.order, s.positions = make([]int, 0, own), make([]int, 0, own)
	for position, row := range rows {
		if row := int(row) - before; row >= 0 && row < own {
			s.order, s.positions = append(s.order, row), append(s.positions, int(int64(position)*int64(total)/int64(shuffled)))
		}
	}
}
