package trained

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/model/encoding"
)

// An Effect is how the outputs change with one aspect of a feature. Package crease
// describes its fields.
type Effect struct {
	Name    string
	Values  []float64
	Levels  []string
	Changes [][]float64
	Shares  []float64
	Dates   bool
	Exact   bool
}

const (
	mostLevels = 12
	// An effect leaves out this share of the rows at each end, where a few outliers
	// would squeeze the rest into a corner.
	trimmedShare = 0.01
	// An exact curve has so many evenly spaced points, and any curve so many
	// intervals between quantiles.
	evenPoints, quantileIntervals = 120, 30
	sketchBins                    = 20
)

// Effects returns those of a Selected feature, given its place in that list: one
// for its value, and one for each derived input that the model uses.
func (s *Sample) Effects(selected int) (effects []Effect) {
	m := s.model
	places := m.inputsByFeature()[selected]
	feature, probe, exact := m.encoding.Features[m.input(places[0]).Feature], newProbe(m, s.inputs), m.pruned.Additive()
	for _, derived := range append([]encoding.Derivation{"", encoding.IsMissing}, encoding.DateParts...) {
		own := slices.DeleteFunc(slices.Clone(places), func(place int) bool { return m.input(place).Derived != derived })
		var effect Effect
		switch {
		case len(own) == 0:
			continue
		case derived == encoding.IsMissing:
			effect = s.missingEffect(probe, places, own[0])
		case derived != "" || encoding.HasLevels(feature):
			effect = s.levelEffect(probe, own)
		default:
			effect = s.numberEffect(probe, own[0], exact)
			effect.Dates = feature.Kind == encoding.Date
		}
		if effect.Name, effect.Exact = feature.Name, exact; derived != "" && derived != encoding.IsMissing {
			effect.Name += " " + string(derived)
		}
		effects = append(effects, effect)
	}
	return effects
}

// meanOutputs returns the mean of each output when the inputs at some places have,
// in every row, the unscaled value that the function gives.
func (s *Sample) meanOutputs(p *probe, places []int, value func(*encoding.Input) float64) (means []float64) {
	var columns [][]float64
	for _, place := range places {
		in := s.model.input(place)
		columns = append(columns, slices.Repeat([]float64{(value(in) - in.Center) / in.Scale}, s.inputs.Rows))
	}
	weights := s.weights()
	for _, output := range p.outputs(places, columns) {
		means = append(means, floats.Dot(output, weights)/floats.Sum(weights))
	}
	return means
}

func (s *Sample) weights() []float64 { return Scorecard{Truth: s.truth}.rowWeights() }

// addLevel appends a level with its mean outputs, less the usual ones.
func (e *Effect) addLevel(level string, share float64, means, usual []float64) {
	e.Levels, e.Shares = append(e.Levels, level), append(e.Shares, share)
	if e.Changes == nil {
		e.Changes = make([][]float64, len(means))
	}
	for k, mean := range means {
		e.Changes[k] = append(e.Changes[k], mean-usual[k])
	}
}

// missingEffect compares the feature's cells as they are with missing ones. The
// mean of an input that is 1 or 0, which is its Fill, is the share of ones.
func (s *Sample) missingEffect(p *probe, places []int, flag int) (e Effect) {
	usual, share := s.meanOutputs(p, nil, nil), s.model.input(flag).Fill
	e.addLevel("present", 1-share, s.meanOutputs(p, []int{flag}, func(*encoding.Input) float64 { return 0 }), usual)
	e.addLevel("missing", share, s.meanOutputs(p, places, func(in *encoding.Input) float64 {
		if in.Derived == encoding.IsMissing {
			return 1
		}
		return in.Fill
	}), usual)
	return e
}

// levelEffect gives every row each of the commonest levels in turn.
func (s *Sample) levelEffect(p *probe, places []int) (e Effect) {
	first, shares := s.model.input(places[0]), map[string]float64{}
	for _, in := range s.model.encoding.Inputs {
		if in.Feature == first.Feature && in.Derived == first.Derived {
			shares[in.Level] = in.Fill
		}
	}
	levels := encoding.PartLevels(first.Derived)
	if first.Derived == "" {
		if levels = s.model.encoding.Features[first.Feature].Levels; len(levels) == 2 {
			shares[levels[0]] = 1 - first.Fill
		}
	}
	shown := slices.SortedStableFunc(slices.Values(levels), func(a, b string) int { return cmp.Compare(shares[b], shares[a]) })
	if first.Derived == "" {
		shown = shown[:min(len(shown), mostLevels)]
	}
	usual := s.meanOutputs(p, nil, nil)
	for _, level := range levels {
		if shares[level] > 0 && slices.Contains(shown, level) {
			e.addLevel(level, shares[level], s.meanOutputs(p, places, func(in *encoding.Input) float64 {
				if in.Level == level {
					return 1
				}
				return 0
			}), usual)
		}
	}
	return e
}

// numberEffect returns a curve whose mean over the rows is 0.
func (s *Sample) numberEffect(p *probe, place int, exact bool) (e Effect) {
	in, column, weights := s.model.input(place), s.inputs.Dense[place], s.weights()
	rows, grid := typicalRows(in, column)
	if exact {
		grid, e.Changes = s.model.exactCurve(place, grid)
	} else {
		e.Changes = accumulatedEffects(p, place, grid, rows, weights)
	}
	total, span := floats.Sum(gather(weights, rows)), grid[len(grid)-1]-grid[0]
	for _, curve := range e.Changes {
		mean := 0.0
		for _, row := range rows {
			mean += interpolate(grid, curve, column[row]) * weights[row] / total
		}
		floats.AddConst(-mean, curve)
	}
	e.Shares = make([]float64, sketchBins)
	for _, row := range rows {
		e.Shares[min(int(sketchBins*(column[row]-grid[0])/cmp.Or(span, 1)), sketchBins-1)] += weights[row] / total
	}
	for _, value := range grid {
		e.Values = append(e.Values, in.Center+in.Scale*value)
	}
	return e
}

// typicalRows returns the rows whose value is neither extreme nor filled in, by
// rising value, and some of those values at even steps of their rank.
func typicalRows(in *encoding.Input, column []float64) (rows []int, grid []float64) {
	rows = make([]int, len(column))
	floats.Argsort(slices.Clone(column), rows)
	// Only a missing cell has the mean as its value, unless that is a round number.
	filled := func(row int) bool {
		return column[row] == (in.Fill-in.Center)/in.Scale && in.Fill != math.Round(in.Fill)
	}
	if known := slices.DeleteFunc(slices.Clone(rows), filled); len(known) > 0 {
		rows = known
	}
	cut := int(trimmedShare * float64(len(rows)))
	if low, high := column[rows[cut]], column[rows[len(rows)-1-cut]]; low < high {
		rows = slices.DeleteFunc(rows, func(row int) bool { return column[row] < low || column[row] > high })
	}
	for k := range quantileIntervals + 1 {
		grid = append(grid, column[rows[k*(len(rows)-1)/quantileIntervals]])
	}
	return rows, slices.Compact(grid)
}

// exactCurve returns an additive model's outputs along one input, on a finer grid.
func (m *Model) exactCurve(place int, grid []float64) (finer []float64, outputs [][]float64) {
	finer = append(floats.Span(make([]float64, evenPoints), grid[0], grid[len(grid)-1]), grid...)
	slices.Sort(finer)
	finer = slices.Compact(finer)
	in := Inputs{Rows: len(finer), Dense: slices.Repeat([][]float64{make([]float64, len(finer))}, len(m.inputs))}
	in.Dense[place] = finer
	return finer, m.Outputs(in)
}

// accumulatedEffects adds up, interval by interval, the mean change of each output
// when the rows in an interval of the grid move from its lower end to its upper
// (Apley and Zhu, 2020). No row is asked about a value far from its own.
func accumulatedEffects(p *probe, place int, grid []float64, rows []int, weights []float64) [][]float64 {
	column := p.inputs[place]
	lower, upper, intervals := slices.Clone(column), slices.Clone(column), make([]int, len(column))
	totals := make([]float64, len(grid))
	for _, row := range rows {
		k, _ := slices.BinarySearch(grid, column[row])
		k = min(max(k, 1), len(grid)-1)
		lower[row], upper[row], intervals[row] = grid[max(k-1, 0)], grid[k], k
		totals[k] += weights[row]
	}
	from, to := p.outputs([]int{place}, [][]float64{lower}), p.outputs([]int{place}, [][]float64{upper})
	curves := newColumns(len(from), len(grid))
	for k, curve := range curves {
		for _, row := range rows {
			curve[intervals[row]] += (to[k][row] - from[k][row]) * weights[row] / totals[intervals[row]]
		}
		floats.CumSum(curve, curve)
	}
	return curves
}
