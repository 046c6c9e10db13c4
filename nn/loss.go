package nn

import (
	"errors"
	"fmt"
	"math"

	"github.com/crease/crease/internal/finite"
	"github.com/crease/crease/internal/kernel"
)

// A Loss measures a network's outputs for one row against the row's target.
// [Squared], [Huber], [Logistic] and [Softmax] are smooth; [Absolute],
// [Quantile], [Censored] and [Hinge] have kinks. For any other loss, see
// [FromGraph].
type Loss interface {
	// Name returns the loss's name in lower case.
	Name() string

	// check reports a bad parameter, or outputs or targets that do not suit the loss.
	check(outputs int, targets []float64) error
	// evaluate sets s.values and s.slopes from s.outputs and s.targets.
	evaluate(s *scores)
}

// A smoothLoss has a continuous slope.
type smoothLoss interface {
	Loss
	// curve multiplies each column of direction by that row's Hessian with
	// respect to the outputs. It follows evaluate.
	curve(direction kernel.Matrix, s *scores)
}

// scores is a loss on one tile, before the rows are weighted.
type scores struct {
	outputs kernel.Matrix
	targets []float64

	values  kernel.Matrix // one row
	slopes  kernel.Matrix // of the values with respect to the outputs
	scratch kernel.Matrix // the loss's own
	total   [1]float64
}

// score evaluates the loss and returns the sum of its values times the rows' shares.
func (s *scores) score(loss Loss, outputs kernel.Matrix, t tile) float64 {
	s.outputs, s.targets = outputs, t.targets
	s.values.Resize(1, outputs.Cols)
	s.slopes.Resize(outputs.Rows, outputs.Cols)
	loss.evaluate(s)
	s.total[0] = 0
	kernel.AddDots(s.total[:], s.values, kernel.Matrix{Data: t.shares, Rows: 1, Cols: len(t.shares)})
	return s.total[0]
}

// scaleColumns sets each column of dst to that of m times its factor.
func scaleColumns(dst, m kernel.Matrix, factors []float64) {
	for k := range m.Rows {
		kernel.Mul(dst.Row(k), m.Row(k), factors)
	}
}

// MeanLoss returns the mean loss of outputs, which are columns as Predict
// returns them. Unless weights is nil the mean is weighted.
func MeanLoss(loss Loss, outputs [][]float64, targets, weights []float64) (float64, error) {
	data := Data{Inputs: outputs, Targets: targets, Weights: weights}
	totalWeight, err := data.totalWeight()
	if err != nil {
		return 0, err
	}
	if err := checkLoss(loss, len(outputs), targets); err != nil {
		return 0, err
	}
	for k, column := range outputs {
		if len(column) != len(targets) {
			return 0, fmt.Errorf("output column %d has %d values, but there are %d targets", k, len(column), len(targets))
		}
	}
	const step = 512
	var (
		storage kernel.Matrix
		s       scores
		mean    compensatedSum
	)
	for first := 0; first < len(targets); first += step {
		t := data.packTile(&storage, span{first: first, count: min(step, len(targets)-first)}, 1/totalWeight)
		mean.add(s.score(loss, t.inputs.Top(len(outputs)), t))
	}
	return mean.value(), nil
}

func checkLoss(loss Loss, outputs int, targets []float64) error {
	if loss == nil {
		return errors.New("the loss is nil; choose one, such as nn.Squared{}")
	}
	if err := loss.check(outputs, targets); err != nil {
		return fmt.Errorf("%s loss: %w", loss.Name(), err)
	}
	return nil
}

// checkValues checks the outputs and targets of a regression.
func checkValues(outputs int, targets []float64) error {
	if outputs != 1 {
		return fmt.Errorf("the network must have one output, not %d", outputs)
	}
	for row, target := range targets {
		if finite.Not(target) {
			return fmt.Errorf("the target of row %d is %g; it must be finite", row, target)
		}
	}
	return nil
}

// checkClasses checks that every target is the index of a class.
func checkClasses(classes int, targets []float64) error {
	for row, target := range targets {
		if target < 0 || target >= float64(classes) || target != math.Trunc(target) {
			return fmt.Errorf("the target of row %d is %g; it must be a class from 0 to %d", row, target, classes-1)
		}
	}
	return nil
}
