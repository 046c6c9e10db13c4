package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A row is the results on one table.
type row struct {
	name string
	ours ownResult
	peer peerResult
}

// ratio compares the errors. The 0.01 keeps nearly solved tables from deciding a mean.
func (r row) ratio() float64 { return (r.ours.Error + 0.01) / (r.peer.Error + 0.01) }

func printHeader() {
	fmt.Printf("%-18s %7s %7s %5s %7s %7s %6s %6s %7s %5s  %-9s %s\n",
		"table", "error", "XGBoost", "ratio", "weights", "leaves", "CPU s", "XGB s", "CV/test", "cover", "status", "model")
}

func (r row) print(verbose bool) {
	o, p := r.ours, r.peer
	fmt.Printf("%-18s %7.4f %7.4f %5.2f %7d %7d %6.1f %6.1f %7.2f %5.2f  %-9s %s, %d columns\n",
		r.name, o.Error, p.Error, r.ratio(), o.Weights, p.Leaves, o.Seconds, p.Seconds, o.Validated, o.Coverage, o.Status, o.Model, o.Columns)
	for k := 0; verbose && k < len(o.Tried); k++ {
		fmt.Println("    " + o.Tried[k])
	}
}

func printSummary(rows []row) {
	each := func(value func(row) float64) (values []float64) {
		for _, r := range rows {
			values = append(values, value(r))
		}
		return values
	}
	ratios := each(row.ratio)
	fmt.Printf("\nerror against XGBoost: geometric mean %.3f, median %.3f, worst %.3f\n", stat.GeometricMean(ratios, nil), median(ratios), slices.Max(ratios))
	sizes := each(func(r row) float64 { return float64(r.ours.Weights) / float64(r.peer.Leaves) })
	fmt.Printf("weights to a leaf: median %.4f\n", median(sizes))
	ours, theirs := floats.Sum(each(func(r row) float64 { return r.ours.Seconds })), floats.Sum(each(func(r row) float64 { return r.peer.Seconds }))
	fmt.Printf("CPU time: %.1f s against %.1f s, a ratio of %.2f; %.1f s on the clock\n", ours, theirs, ours/theirs, floats.Sum(each(func(r row) float64 { return r.ours.Wall })))
	fmt.Printf("validated loss off the test loss: median %.3f\n", median(each(func(r row) float64 { return math.Abs(r.ours.Validated - 1) })))
	if coverage := slices.DeleteFunc(each(func(r row) float64 { return r.ours.Coverage }), func(c float64) bool { return c == 0 }); len(coverage) > 0 {
		fmt.Printf("coverage of %.0f%% intervals: median %.3f\n", 100*intervalLevel, median(coverage))
	}
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
