package losses

import (
	"fmt"
	"math"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/piecewise"
)

// A Kinked loss is a sum over the outputs of terms whose slopes jump. Where there
// is an output for each class, the target that its methods get is 1 for the
// output of the row's class and 0 for the others.
type Kinked interface {
	Loss
	// Selection returns one output's term as its smooth pieces.
	Selection(target float64) piecewise.Selection
	// Rounded returns that term and its derivatives at an output, with each kink
	// replaced by a parabola over ±width, which may be 0.
	Rounded(output, target, width float64) (value, slope, curvature float64)
}

// IsSmooth reports whether a loss has a continuous slope.
func IsSmooth(loss Loss) bool {
	_, kinked := loss.(Kinked)
	return !kinked
}

// Blocks returns the mean loss as a function of all the rows' outputs, of which
// component row*outputs+k is output k of that row, with its offset. Rows of
// weight 0 have no block.
func Blocks(loss Kinked, outputs int, truth Truth) (piecewise.Function, error) {
	total, err := truth.TotalWeight()
	if err != nil {
		return nil, err
	}
	indices, targets := make([]int, len(truth.Targets)*outputs), truth.columns()
	blocks := make(piecewise.Function, 0, len(indices))
	for i := range indices {
		row, k := i/outputs, i%outputs
		if share := 1 / total * weightOf(truth.Weights, row); share > 0 {
			target := indicator(truth.Targets[row] == float64(k))
			if len(targets) == outputs {
				target = targets[k][row]
			}
			indices[i] = i
			blocks = append(blocks, piecewise.Block{Selection: loss.Selection(target), Index: indices[i : i+1 : i+1], Weight: share})
		}
	}
	return blocks, nil
}

// Smoothed returns a smooth loss that equals the given one except within ±width
// of its kinks, where the two differ by at most width/2 for each output. It is
// far cheaper to minimise, and so gives a good start. The width must be
// positive. A loss that is already smooth is returned as it is.
func Smoothed(loss Loss, width float64) Loss {
	if kinked, ok := loss.(Kinked); ok {
		return smoothed{kinked, width}
	}
	return loss
}

type smoothed struct {
	loss  Kinked
	width float64
}

func (s smoothed) Name() string      { return "smoothed " + s.loss.Name() }
func (s smoothed) Traits() Traits    { return TraitsOf(s.loss) }
func (s smoothed) Evaluate(b *Batch) { b.evaluateRounded(s.loss, s.width) }
func (smoothed) Curve(b *Batch)      { b.curveByScratch() }

func (s smoothed) Validate() error {
	if s.width <= 0 || finite.Not(s.width) {
		return fmt.Errorf("the width is %g; it must be positive and finite", s.width)
	}
	return validate(s.loss)
}

// evaluateRounded leaves the curvatures in the scratch.
func (b *Batch) evaluateRounded(loss Kinked, width float64) {
	b.scratch.Resize(b.outputs.Rows, b.outputs.Cols)
	values, byClass := b.Values(), b.targets.Rows < b.outputs.Rows
	clear(values)
	for k := range b.outputs.Rows {
		targets, slopes, curvatures := b.Targets(min(k, b.targets.Rows-1)), b.Slopes(k), b.scratch.Row(k)
		clear(curvatures[b.rows:])
		for i, output := range b.Outputs(k) {
			target, value := targets[i], 0.0
			if byClass {
				target = indicator(target == float64(k))
			}
			value, slopes[i], curvatures[i] = loss.Rounded(output, target, width)
			values[i] += value
		}
	}
}

// ramp returns max(0, u), rounded over ±width, and its derivatives.
func ramp(u, width float64) (value, slope, curvature float64) {
	if math.Abs(u) < width {
		slope = (u + width) / (2 * width)
		return width * slope * slope, slope, 0.5 / width
	}
	// The sign is as good as random, so this does without a branch.
	slope = 0.5 + math.Copysign(0.5, u)
	return u * slope, slope, 0
}
