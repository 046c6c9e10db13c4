package crease

import (
	"encoding/json"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/nn"
)

// Metrics score predictions, in the target's own units and with the rows'
// weights. A score that does not apply is NaN, and is left out of JSON.
type Metrics struct {
	Rows int
	// Loss is the mean of the loss that the model was trained on.
	Loss float64
	// For regression. R2 is NaN if the target is constant in these rows.
	R2, RMSE, MAE float64
	// Coverage is the share of targets at or below the prediction, for the quantile loss.
	Coverage float64
	// For classification.
	Accuracy, LogLoss float64
}

type metricsJSON struct {
	Rows     int      `json:"rows"`
	Loss     *float64 `json:"loss,omitempty"`
	R2       *float64 `json:"r2,omitempty"`
	RMSE     *float64 `json:"rmse,omitempty"`
	MAE      *float64 `json:"mae,omitempty"`
	Coverage *float64 `json:"coverage,omitempty"`
	Accuracy *float64 `json:"accuracy,omitempty"`
	LogLoss  *float64 `json:"log_loss,omitempty"`
}

// MarshalJSON implements json.Marshaler.
func (m Metrics) MarshalJSON() ([]byte, error) {
	known := func(v float64) *float64 {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return nil
		}
		return &v
	}
	return json.Marshal(metricsJSON{m.Rows, known(m.Loss), known(m.R2), known(m.RMSE), known(m.MAE), known(m.Coverage), known(m.Accuracy), known(m.LogLoss)})
}

// UnmarshalJSON implements json.Unmarshaler.
func (m *Metrics) UnmarshalJSON(data []byte) error {
	var j metricsJSON
	if err := json.Unmarshal(data, &j); err != nil {
		return err
	}
	value := func(v *float64) float64 {
		if v == nil {
			return math.NaN()
		}
		return *v
	}
	*m = Metrics{j.Rows, value(j.Loss), value(j.R2), value(j.RMSE), value(j.MAE), value(j.Coverage), value(j.Accuracy), value(j.LogLoss)}
	return nil
}

// A scorecard holds a model's outputs beside the truth, in the target's own units.
type scorecard struct {
	task             datasets.Task
	loss             nn.Loss
	outputs          [][]float64
	targets, weights []float64
}

// scorecard predicts the rows of a matrix that has the columns of m.inputs, and
// leaves out those whose target is NaN.
func (m *Model) scorecard(matrix *datasets.Matrix) (scorecard, error) {
	outputs, err := m.outputs(matrix.Inputs, len(matrix.Targets))
	if err != nil {
		return scorecard{}, err
	}
	known := func(column []float64) []float64 {
		if column == nil {
			return nil
		}
		kept := make([]float64, 0, len(column))
		for i, v := range column {
			if !math.IsNaN(matrix.Targets[i]) {
				kept = append(kept, v)
			}
		}
		return kept
	}
	for k := range outputs {
		outputs[k] = known(outputs[k])
	}
	card := scorecard{m.encoding.Target.Task, m.loss, outputs, known(matrix.Targets), known(matrix.Weights)}
	toTargetUnits(card.targets, m.encoding)
	return card, nil
}

// scorecardOfAll is scorecard for a matrix of all the encoded inputs.
func (m *Model) scorecardOfAll(matrix *datasets.Matrix) (scorecard, error) {
	used := datasets.Matrix{Targets: matrix.Targets, Weights: matrix.Weights}
	for _, input := range m.inputs {
		used.Inputs = append(used.Inputs, matrix.Inputs[input])
	}
	return m.scorecard(&used)
}

// pooled joins scorecards of one kind.
func pooled(cards []scorecard) scorecard {
	all := scorecard{task: cards[0].task, loss: cards[0].loss, outputs: make([][]float64, len(cards[0].outputs))}
	for _, card := range cards {
		for k, column := range card.outputs {
			all.outputs[k] = append(all.outputs[k], column...)
		}
		all.targets, all.weights = append(all.targets, card.targets...), append(all.weights, card.weights...)
	}
	return all
}

// slice returns the rows from first up to end.
func (c scorecard) slice(first, end int) scorecard {
	c.targets, c.outputs = c.targets[first:end], slices.Clone(c.outputs)
	for k, column := range c.outputs {
		c.outputs[k] = column[first:end]
	}
	if c.weights != nil {
		c.weights = c.weights[first:end]
	}
	return c
}

// predicted returns each row's value, or the index of its likeliest class.
func (c scorecard) predicted() []float64 {
	if c.task == datasets.Regression {
		return c.outputs[0]
	}
	classes := make([]float64, len(c.outputs[0]))
	for i := range classes {
		classes[i] = float64(likeliest(c.outputs, i))
	}
	return classes
}

// likeliest returns the class with the largest logit in a row. A single logit
// is that of class 1 against class 0.
func likeliest(logits [][]float64, row int) int {
	if len(logits) == 1 && logits[0][row] > 0 {
		return 1
	}
	best := 0
	for k := range logits {
		if logits[k][row] > logits[best][row] {
			best = k
		}
	}
	return best
}

var errNothingToScore = errors.New("no row has both a known target and a positive weight")

func (c scorecard) meanLoss() (float64, error) {
	if len(c.targets) == 0 || c.weights != nil && floats.Sum(c.weights) == 0 {
		return 0, errNothingToScore
	}
	return nn.MeanLoss(c.loss, c.outputs, c.targets, c.weights)
}

func (c scorecard) metrics() (Metrics, error) {
	nan := math.NaN()
	m := Metrics{Rows: len(c.targets), R2: nan, RMSE: nan, MAE: nan, Coverage: nan, Accuracy: nan, LogLoss: nan}
	var err error
	if m.Loss, err = c.meanLoss(); err != nil {
		return m, err
	}
	predicted, scores := c.predicted(), make([]float64, len(c.targets))
	mean := func(score func(miss float64) float64) float64 {
		for i, target := range c.targets {
			scores[i] = score(predicted[i] - target)
		}
		return stat.Mean(scores, c.weights)
	}
	if c.task == datasets.Classification {
		m.Accuracy = mean(func(miss float64) float64 { return indicator(miss == 0) })
		m.LogLoss, err = nn.MeanLoss(crossEntropy(len(c.outputs)), c.outputs, c.targets, c.weights)
		return m, err
	}
	squares := mean(func(miss float64) float64 { return miss * miss })
	m.RMSE, m.MAE = math.Sqrt(squares), mean(math.Abs)
	if _, quantile := c.loss.(nn.Quantile); quantile {
		m.Coverage = mean(func(miss float64) float64 { return indicator(miss >= 0) })
	}
	if slices.Min(c.targets) < slices.Max(c.targets) {
		m.R2 = 1 - squares/stat.PopVariance(c.targets, c.weights)
	}
	return m, nil
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func crossEntropy(outputs int) nn.Loss {
	if outputs == 1 {
		return nn.Logistic{}
	}
	return nn.Softmax{}
}
