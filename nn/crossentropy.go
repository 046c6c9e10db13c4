package nn

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/internal/numeric/kernel"
)

// CrossEntropy adds to a graph the mean cross-entropy of some logits, as a scalar. It
// takes the place of Gorgonia's SoftMax, which is faulty. The logits are (rows, classes);
// a single column is the logit of class 1 against class 0.
//
// The targets have either the logits' shape and type, and hold each class's probability,
// or one entry for each row, of that type or tensor.Int, which is its class from 0. They
// get no derivative. [FusedDense] says what else holds for it.
func CrossEntropy(logits, targets *gorgonia.Node) (_ *gorgonia.Node, err error) {
	defer explainFailure(&err, "CrossEntropy")
	if targets == nil {
		return nil, errors.New("a node is nil")
	}
	numbers := targets
	if targets.Dtype() == tensor.Int {
		numbers = nil
	}
	if err := checkNodes(numbers, logits); err != nil {
		return nil, err
	}
	if logits.Dims() != 2 || targets.Dims() == 0 || targets.Shape()[0] != logits.Shape()[0] ||
		targets.Shape().TotalSize() != logits.Shape()[0] && !targets.Shape().Eq(logits.Shape()) {
		return nil, fmt.Errorf("the logits have the shape %v and the targets %v; they must be (rows, classes), and the same or (rows)", logits.Shape(), targets.Shape())
	}
	if logits.Dtype() == tensor.Float32 {
		return addCrossEntropy[float32](logits, targets), nil
	}
	return addCrossEntropy[float64](logits, targets), nil
}

func addCrossEntropy[T kernel.Float](logits, targets *gorgonia.Node) *gorgonia.Node {
	shape, targetCount := logits.Shape(), targets.Shape().TotalSize()
	slopes := make([]float64, shape.TotalSize())
	op := &operation{name: fusedName("cross-entropy"), result: dtypeOf[T](), shape: tensor.ScalarShape(), constants: gorgonia.Nodes{targets}}
	op.do = func(in []gorgonia.Value) gorgonia.Value {
		kernel.Convert(slopes, entriesIn[T](in[0], len(slopes)))
		mean := crossEntropy(slopes, shape[1], targetsIn[T](in[1], targetCount))
		if dtypeOf[T]() == tensor.Float32 {
			return gorgonia.NewF32(float32(mean))
		}
		return gorgonia.NewF64(mean)
	}
	op.derive = func(output, grad *gorgonia.Node) gorgonia.Nodes {
		scaled := make([]T, len(slopes))
		return gorgonia.Nodes{tensorOperation(fusedName("cross-entropy gradient"), shape, func(in []gorgonia.Value) []T {
			factor := float64(entriesIn[T](in[0], 1)[0]) / float64(shape[0])
			for k, slope := range slopes {
				scaled[k] = T(factor * slope)
			}
			return scaled
		}).apply(grad, output), nil}
	}
	return op.apply(logits, targets)
}

// targetsIn is entriesIn for a value that may hold integers.
func targetsIn[T kernel.Float](value gorgonia.Value, count int) []float64 {
	targets := make([]float64, count)
	if dense, ok := inRowOrder(value).(*tensor.Dense); ok && dense.Dtype() == tensor.Int && len(dense.Ints()) == count {
		for k, class := range dense.Ints() {
			targets[k] = float64(class)
		}
	} else {
		kernel.Convert(targets, entriesIn[T](value, count))
	}
	return targets
}

// crossEntropy returns the mean over rows of so many logits, and replaces them by the
// slopes of each row's own. A target that is no class is a panic, which Do recovers.
func crossEntropy(logits []float64, columns int, targets []float64) float64 {
	rows, classes := len(logits)/columns, max(columns, 2)
	z, truth := make([]float64, classes), make([]float64, classes)
	var total compensatedSum
	for row := range rows {
		own := logits[row*columns:][:columns]
		z[0] = 0
		copy(z[classes-columns:], own)
		switch target := targets[row]; {
		case columns == 1 && target >= 0 && target <= 1:
			truth[0], truth[1] = 1-target, target
		case len(targets) > rows:
			copy(truth, targets[row*columns:])
		case target >= 0 && target < float64(classes) && target == math.Trunc(target):
			clear(truth)
			truth[int(target)] = 1
		default:
			panic(fmt.Sprintf("the target of row %d is %g, but must be a class from 0 to %d", row, target, classes-1))
		}
		normaliser, mass := floats.LogSumExp(z), floats.Sum(truth)
		for k, logit := range z {
			if truth[k] != 0 {
				total.add(truth[k] * (normaliser - logit))
			}
			z[k] = mass*math.Exp(logit-normaliser) - truth[k]
		}
		copy(own, z[classes-columns:])
	}
	return total.value() / float64(rows)
}
