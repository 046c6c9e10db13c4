// Package shares is where package datasets meets package cluster. It holds what
// the ranks tell each other about their shares of a table.
package shares

import (
	"math"

	"github.com/crease/crease/internal/model/cell"
)

// Tables holds the functions that package datasets offers to packages cluster and search,
// and to no user. Their types are those of datasets, so only those two can spell them out.
var Tables any

// An Excerpt is some rows of a share, with all that is needed to read them as if
// they came straight from their files.
type Excerpt struct {
	// Source names the share's first file.
	Source  string
	Names   []string
	Columns []cell.Column
	// Places says where each row is, and Sampled whether it was drawn at random.
	Places  []string
	Sampled []bool

	// These are as in the sheet of a file.
	Declared           []int
	Headerless, Sparse bool
	Separator          byte
	Decimal            string
	Margins            [2]int
	Notes              []string
}

// A Tally holds a share's counts.
type Tally struct {
	// Missing counts the missing cells of each feature, and ClassWeights adds up the
	// weights of each class.
	Missing      []int
	ClassWeights []float64
}

// Moments describe an input or a target in some rows.
type Moments struct {
	// Total is the weight of the rows, and Present that of those with a value.
	Total, Present float64
	// Deviation is that of all the rows, with the mean for each missing value.
	Mean, Deviation float64
	Low, High       float64
}

// Add returns the moments of the rows of both.
func (m Moments) Add(o Moments) Moments {
	if m.Present == 0 {
		m, o = o, m
	}
	sum := m
	sum.Total, sum.Present = m.Total+o.Total, m.Present+o.Present
	if sum.Present == 0 {
		return sum
	}
	sum.Deviation = m.Deviation * math.Sqrt(m.Total/sum.Total)
	if o.Present > 0 {
		apart, share := o.Mean-m.Mean, o.Present/sum.Present
		sum.Mean, sum.Low, sum.High = m.Mean+share*apart, min(m.Low, o.Low), max(m.High, o.High)
		within := math.Hypot(sum.Deviation, o.Deviation*math.Sqrt(o.Total/sum.Total))
		sum.Deviation = math.Hypot(within, apart*math.Sqrt(share*m.Present/sum.Total))
	}
	return sum
}
