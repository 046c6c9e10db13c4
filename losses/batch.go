package losses

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/kernel"
)

// A Batch is some rows on their way through a loss. Its methods return columns,
// with an entry for each row, in the batch's own storage. The zero value is
// ready for Resize.
//
// Each column's capacity is padded to a multiple of eight with finite numbers,
// for vector code.
type Batch struct {
	// Weights holds the rows' weights for a loss that couples rows. It is nil if
	// all are 1, and for any other loss.
	Weights []float64

	rows                                        int
	outputs, targets, values, slopes, direction kernel.Matrix

	scratch kernel.Matrix // what a built-in loss keeps from Evaluate for Curve
	risk    riskSets
	moved   *Batch // for differences
}

// Resize makes room for so many rows, outputs and targets, which the caller then
// fills. It allocates only to grow.
func (b *Batch) Resize(rows, outputs, targets int) {
	b.rows = rows
	resize := func(m *kernel.Matrix, columns int) {
		m.Resize(columns, kernel.Pad(rows))
		for k := 0; k < columns && rows < m.Cols; k++ {
			clear(m.Row(k)[rows:])
		}
	}
	resize(&b.outputs, outputs)
	resize(&b.targets, targets)
	resize(&b.values, 1)
	resize(&b.slopes, outputs)
	resize(&b.direction, outputs)
}

// Dims returns the sizes that Resize was given.
func (b *Batch) Dims() (rows, outputs, targets int) { return b.rows, b.outputs.Rows, b.targets.Rows }

// Outputs returns the model's output k, with any offset added.
func (b *Batch) Outputs(k int) []float64 { return b.outputs.Row(k)[:b.rows] }

// Targets returns target k. Most losses have only target 0.
func (b *Batch) Targets(k int) []float64 { return b.targets.Row(k)[:b.rows] }

// Values returns each row's loss, before it is weighted.
func (b *Batch) Values() []float64 { return b.values.Data[:b.rows] }

// Slopes returns the derivative of each row's loss with respect to output k. If
// the loss couples rows, it is that of the weighted sum over the row's weight.
func (b *Batch) Slopes(k int) []float64 { return b.slopes.Row(k)[:b.rows] }

// Direction returns a change of output k, which [Curve] replaces.
func (b *Batch) Direction(k int) []float64 { return b.direction.Row(k)[:b.rows] }

// A Curved loss has exact second derivatives. Those of any other are found from
// differences of its slopes.
type Curved interface {
	Loss
	// Curve does what the function of that name describes.
	Curve(b *Batch)
}

// Curve replaces the batch's Direction by the derivative of its Slopes along that
// direction. The loss must have just evaluated the batch.
func Curve(loss Loss, b *Batch) {
	if curved, ok := loss.(Curved); ok {
		curved.Curve(b)
		return
	}
	const relativeStep = 6e-6 // the cube root of the rounding error, as suits a central difference
	length := floats.Norm(b.direction.Data, math.Inf(1))
	if length == 0 {
		return
	}
	step := relativeStep * (1 + floats.Norm(b.outputs.Data, math.Inf(1))) / length
	if b.moved == nil {
		b.moved = new(Batch)
	}
	moved := b.moved
	moved.Resize(b.Dims())
	moved.Weights = b.Weights
	copy(moved.targets.Data, b.targets.Data)
	floats.AddScaledTo(moved.outputs.Data, b.outputs.Data, -step, b.direction.Data)
	loss.Evaluate(moved)
	floats.AddScaledTo(moved.outputs.Data, b.outputs.Data, step, b.direction.Data)
	copy(b.direction.Data, moved.slopes.Data)
	loss.Evaluate(moved)
	floats.SubTo(b.direction.Data, moved.slopes.Data, b.direction.Data)
	floats.Scale(0.5/step, b.direction.Data)
}

// curveByScratch is Curve for a loss whose Evaluate leaves each output's second
// derivative at the top of the scratch.
func (b *Batch) curveByScratch() {
	kernel.Mul(b.direction.Data, b.direction.Data, b.scratch.Top(b.direction.Rows).Data)
}

func sumRows(dst []float64, m kernel.Matrix) {
	copy(dst, m.Row(0))
	for k := 1; k < m.Rows; k++ {
		kernel.Add(dst, dst, m.Row(k))
	}
}
