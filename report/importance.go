package report

import (
	"slices"

	"github.com/crease/crease"
	"github.com/crease/crease/internal/app/display"
)

const (
	mostBars  = 20
	mostNames = 5000
)

// A ranking is the columns by importance. It is laid out as HTML, since only a
// browser can wrap a name of any length and script.
type ranking struct {
	Loss string
	// Total is the sum of the rises that are positive.
	Total string
	Bars  []bar
	// Lesser names the columns that were kept but have no bar.
	Lesser, Dropped nameList
}

type bar struct {
	Column string
	// Share is its percentage of the total, and Length of the longest bar.
	Share, Length float64
}

// A nameList shows the first of Count names.
type nameList struct {
	Count int
	Names []string
}

func newNameList(names []string) nameList {
	return nameList{len(names), names[:min(len(names), mostNames)]}
}

func newRanking(model *crease.Model, importance []crease.Importance) *ranking {
	total := 0.0
	for _, column := range importance {
		total += max(column.Rise, 0)
	}
	r := &ranking{Loss: model.Loss().Name(), Total: display.Size(total)}
	kept := map[string]bool{}
	var lesser []string
	for k, column := range importance {
		if kept[column.Column] = true; k >= mostBars {
			lesser = append(lesser, column.Column)
			continue
		}
		b := bar{Column: column.Column}
		if column.Rise > 0 {
			b.Share, b.Length = 100*column.Rise/total, 100*column.Rise/importance[0].Rise
		}
		r.Bars = append(r.Bars, b)
	}
	r.Lesser = newNameList(lesser)
	r.Dropped = newNameList(slices.DeleteFunc(model.Features(), func(name string) bool { return kept[name] }))
	return r
}
