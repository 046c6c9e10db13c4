package losses

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Null returns the outputs of the baseline, a model that ignores the inputs: the
// logits of the classes' shares, the mean of each number or, for a loss that is
// neither squared nor resists outliers, its best constant. The truth must have
// passed [Check].
func Null(loss Loss, outputs int, truth Truth) []float64 {
	traits, null := TraitsOf(loss), make([]float64, outputs)
	switch {
	case traits.Kind == Survival:
		return null
	case traits.Kind == Classes:
		return classLogits(outputs, truth)
	}
	finite := true
	for k, column := range truth.columns() {
		null[k] = mean(column, truth.Weights)
		// A fold may have only zeros, whose best constant is infinite. It counts as
		// having had half of a 1.
		half := 0.5 / float64(len(column))
		switch traits.Link {
		case Log:
			if null[k] <= 0 {
				null[k], finite = half, false
			}
			null[k] = math.Log(null[k])
		case Logit:
			if null[k] <= 0 || null[k] >= 1 {
				null[k], finite = min(max(null[k], half), 1-half), false
			}
			null[k] = math.Log(null[k] / (1 - null[k]))
		}
		if truth.Offsets != nil {
			null[k] -= mean(truth.Offsets, truth.Weights)
		}
	}
	if finite && outputs == 1 && !IsQuadratic(loss) && !ResistsOutliers(loss) {
		null[0] = bestConstant(loss, null[0], truth)
	}
	return null
}

// Level returns the outputs from which to start a fit. They are those of [Null],
// but under a loss that resists outliers they are the median of the targets, or
// the quantile that the loss asks for.
func Level(loss Loss, outputs int, truth Truth) []float64 {
	traits := TraitsOf(loss)
	if traits.Quantile <= 0 || traits.Link != Identity {
		return Null(loss, outputs, truth)
	}
	var level []float64
	for _, column := range truth.columns() {
		if truth.Offsets != nil {
			column = floats.SubTo(make([]float64, len(column)), column, truth.Offsets)
		}
		level = append(level, quantile(traits.Quantile, column, truth.Weights))
	}
	return level
}

// quantile returns the least value with that share of the weight at or below it.
func quantile(share float64, values, weights []float64) float64 {
	order, total, below := descending(values), float64(len(values)), 0.0
	if weights != nil {
		total = floats.Sum(weights)
	}
	for _, i := range slices.Backward(order) {
		if below += weightOf(weights, i); below >= share*total {
			return values[i]
		}
	}
	return values[order[0]]
}

// classLogits returns the logits of the classes' shares. A single
// output is the log-odds of class 1.
func classLogits(outputs int, truth Truth) []float64 {
	logits := make([]float64, max(outputs, 2))
	for i, class := range truth.Targets {
		logits[int(class)] += weightOf(truth.Weights, i)
	}
	// A class that these rows lack counts as half a row, to keep its logit finite.
	least := floats.Sum(logits) / float64(2*len(truth.Targets))
	for k, count := range logits {
		if count == 0 {
			count = least
		}
		logits[k] = math.Log(count)
	}
	if outputs == 1 {
		return []float64{logits[1] - logits[0]}
	}
	floats.AddConst(-mean(logits, nil), logits)
	return logits
}

// bestConstant finds the output at which the mean slope changes sign. It walks
// downhill from the start in doubling steps, and then closes in by false position
// in its Illinois form. If the slope never changes sign, it returns the start.
func bestConstant(loss Loss, start float64, truth Truth) float64 {
	const mostSteps, firstStep, precision = 60, 0.01, 1e-13
	outputs := [][]float64{make([]float64, len(truth.Targets))}
	var b Batch
	slopeAt := func(output float64) float64 {
		for i := range outputs[0] {
			outputs[0][i] = output
		}
		return b.weightedSum(loss, outputs, truth, 1, func() []float64 { return b.Slopes(0) })
	}
	old, oldSlope := start, slopeAt(start)
	latest, slope := old, oldSlope
	step := -math.Copysign(firstStep*(1+math.Abs(start)), oldSlope)
	for k := 0; k < mostSteps && slope*oldSlope > 0; k++ {
		old, oldSlope = latest, slope
		latest, step = latest+step, 2*step
		slope = slopeAt(latest)
	}
	if !(slope*oldSlope <= 0) || math.IsInf(slope, 0) {
		return start
	}
	for k := 0; k < mostSteps && slope != 0 && math.Abs(latest-old) > precision*(1+math.Abs(latest)); k++ {
		next := latest - slope*(latest-old)/(slope-oldSlope)
		if next == latest {
			break
		}
		nextSlope := slopeAt(next)
		if nextSlope*slope < 0 {
			old, oldSlope = latest, slope
		} else {
			oldSlope /= 2
		}
		latest, slope = next, nextSlope
	}
	return latest
}
