package losses

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// Mean returns the weighted mean loss of some rows, given a column for each
// output. The outputs must not yet include the offsets.
func Mean(loss Loss, outputs [][]float64, truth Truth) (float64, error) {
	total, err := truth.TotalWeight()
	if err != nil {
		return 0, err
	}
	if err := Check(loss, len(outputs), truth); err != nil {
		return 0, err
	}
	for k, column := range outputs {
		if len(column) != len(truth.Targets) {
			return 0, fmt.Errorf("output column %d has %d values, but there are %d targets", k, len(column), len(truth.Targets))
		}
	}
	b := new(Batch)
	if !TraitsOf(loss).CouplesRows {
		b = smallBatches.Get().(*Batch)
		defer smallBatches.Put(b)
	}
	return b.weightedSum(loss, outputs, truth, 1/total, b.Values), nil
}

// smallBatches serve Mean, which a search calls for many small parts.
var smallBatches = sync.Pool{New: func() any { return new(Batch) }}

// weightedSum takes all the rows through the batch, and adds up one of its
// columns times the rows' weights and a factor.
func (b *Batch) weightedSum(loss Loss, outputs [][]float64, truth Truth, factor float64, column func() []float64) (sum float64) {
	const cachedRows = 512
	rows, step, targets := len(truth.Targets), cachedRows, truth.columns()
	if TraitsOf(loss).CouplesRows {
		step, b.Weights = rows, truth.Weights
	}
	for first := 0; first < rows; first += step {
		end := min(first+step, rows)
		b.Resize(end-first, len(outputs), len(targets))
		for k := range outputs {
			if copy(b.Outputs(k), outputs[k][first:]); truth.Offsets != nil {
				floats.Add(b.Outputs(k), truth.Offsets[first:end])
			}
		}
		for k := range targets {
			copy(b.Targets(k), targets[k][first:])
		}
		loss.Evaluate(b)
		terms := column()
		if floats.Scale(factor, terms); truth.Weights != nil {
			floats.Mul(terms, truth.Weights[first:end])
		}
		sum += floats.Sum(terms)
	}
	return sum
}

// Measure returns all the scores that apply to outputs such as [Mean] takes.
func Measure(loss Loss, outputs [][]float64, truth Truth) (m Metrics, err error) {
	m = unknownMetrics(len(truth.Targets))
	if m.Loss, err = Mean(loss, outputs, truth); err != nil {
		return m, err
	}
	traits := TraitsOf(loss)
	if traits.shows(Deviance) {
		m.Deviance = 2 * m.Loss
	}
	if traits.Kind == Survival {
		m.Concordance = concordance(withOffsets(outputs[0], truth.Offsets), truth)
		return m, nil
	}
	predicted, targets, scores := Predicted(loss, outputs, truth.Offsets), truth.columns(), make([]float64, m.Rows)
	meanOf := func(k int, score func(miss float64) float64) float64 {
		for i, target := range targets[k] {
			scores[i] = score(predicted[k][i] - target)
		}
		return mean(scores, truth.Weights)
	}
	if traits.Kind == Classes {
		m.Accuracy = meanOf(0, func(miss float64) float64 { return indicator(miss == 0) })
		if len(outputs) == 1 {
			m.AUC = areaUnderROC(withOffsets(outputs[0], truth.Offsets), truth)
		}
		if m.LogLoss = m.Loss; loss != crossEntropy(len(outputs)) {
			m.LogLoss, err = Mean(crossEntropy(len(outputs)), outputs, truth)
		}
		return m, err
	}
	var squares, sizes, explained float64
	for k, column := range targets {
		square := meanOf(k, func(miss float64) float64 { return miss * miss })
		squares, sizes = squares+square, sizes+meanOf(k, math.Abs)
		explained += 1 - square/variance(column, truth.Weights)
	}
	count := float64(len(targets))
	m.RMSE, m.MAE, m.R2 = math.Sqrt(squares/count), sizes/count, explained/count
	if traits.shows(Coverage) {
		m.Coverage = meanOf(0, func(miss float64) float64 { return indicator(miss >= 0) })
	}
	return m, nil
}

func withOffsets(outputs, offsets []float64) []float64 {
	if offsets == nil {
		return outputs
	}
	return floats.AddTo(make([]float64, len(outputs)), outputs, offsets)
}

// variance returns NaN for constant values, whose mean may differ from them by rounding.
func variance(values, weights []float64) float64 {
	if slices.Min(values) == slices.Max(values) {
		return math.NaN()
	}
	deviations := slices.Clone(values)
	floats.AddConst(-mean(values, weights), deviations)
	floats.Mul(deviations, deviations)
	return mean(deviations, weights)
}
