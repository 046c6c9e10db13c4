package core

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/internal/numeric/minibatch"
)

var ErrNotFinite = minibatch.ErrNotFinite

// Usable reports whether an evaluation succeeded with finite values, and
// records it as a failure if not.
func (r *Run) Usable(err error, values []float64) bool {
	if err == nil && finite.All(values) {
		return true
	}
	if err == nil {
		err = ErrNotFinite
	}
	if !r.Aborted() {
		r.Failure = err
	}
	r.State.Failures++
	return false
}

// Phi returns φ(x) and overwrites grad, or returns +Inf if φ fails there. It
// counts nothing: call spend once for each new point.
func (r *Run) Phi(grad, x []float64) float64 {
	if r.Problem.Phi == nil {
		clear(grad)
		return 0
	}
	value, err := r.Problem.Phi(grad, x)
	if err == nil && !finite.Is(value) {
		err = ErrNotFinite
	}
	if !r.Usable(err, grad) {
		return math.Inf(1)
	}
	return value
}

// Inner overwrites z with F(x) and reports whether it succeeded. It counts
// nothing.
func (r *Run) Inner(z, x []float64) bool {
	return r.Usable(r.Problem.F.Eval(r.Ctx, z, x), z)
}

// A BlackBox sees all of f as a value and one subgradient. F, if there is one,
// must have a Jacobian.
type BlackBox struct {
	*Run
	z, weights, pulled, jacobian []float64
}

func NewBlackBox(r *Run) *BlackBox {
	box := &BlackBox{Run: r}
	if f, n := r.Problem.F, len(r.State.X); f != nil {
		box.z, box.weights = make([]float64, f.Outputs), make([]float64, f.Outputs)
		box.pulled = make([]float64, n)
		if f.Pullback == nil {
			box.jacobian = make([]float64, f.JacobianSize(n))
		}
	}
	return box
}

// Evaluate spends one evaluation on f(x) and a subgradient. The value is +Inf
// where f fails; an error ends the run.
func (b *BlackBox) Evaluate(subgradient, x []float64) (float64, error) {
	value, err := b.EvaluateUnpenalised(subgradient, x)
	return value + b.Problem.Penalty.AddSubgradient(subgradient, x), err
}

// EvaluateUnpenalised is evaluate without the Penalty term.
func (b *BlackBox) EvaluateUnpenalised(subgradient, x []float64) (float64, error) {
	if err := b.Spend(); err != nil {
		return math.Inf(1), err
	}
	if !b.Usable(nil, x) {
		return math.Inf(1), nil // A step has overflowed.
	}
	value := b.Phi(subgradient, x)
	if b.Problem.F == nil || !finite.Is(value) {
		return value, nil
	}
	if !b.Inner(b.z, x) {
		return math.Inf(1), nil
	}
	clear(b.weights)
	value += b.Problem.H.AddSubgradient(b.weights, b.z)
	if !b.Usable(b.pullback(x), b.pulled) || !finite.Is(value) {
		return math.Inf(1), nil
	}
	floats.Add(subgradient, b.pulled)
	return value, nil
}

// KeepOutputs makes F at the latest point the state's.
func (b *BlackBox) KeepOutputs() { b.State.Outputs = append(b.State.Outputs[:0], b.z...) }

// pullback sets pulled to J(x)ᵀ·weights.
func (b *BlackBox) pullback(x []float64) error {
	f := b.Problem.F
	if f.Pullback != nil {
		return f.Pullback(b.pulled, x, b.weights)
	}
	if err := f.Jacobian(b.jacobian, x); err != nil {
		return err
	}
	clear(b.pulled)
	values := b.jacobian
	for i, weight := range b.weights {
		if f.Pattern == nil {
			floats.AddScaled(b.pulled, weight, values[i*len(x):(i+1)*len(x)])
			continue
		}
		for k, column := range f.Pattern[i] {
			b.pulled[column] += weight * values[k]
		}
		values = values[len(f.Pattern[i]):]
	}
	return nil
}

// Largest returns the largest magnitude in g, the measure of stationarity.
func Largest(g []float64) float64 {
	// The bits of sizes are ordered as the sizes are, with NaN above infinity.
	var top uint64
	for _, v := range g {
		top = max(top, math.Float64bits(v)<<1)
	}
	return math.Float64frombits(min(top>>1, math.Float64bits(math.Inf(1))))
}

// RoundingError bounds the error in a computed objective of the given size.
// Below it a change of f says nothing, and methods judge a step by g.
func RoundingError(objective float64) float64 { return 0x1p-49 * math.Abs(objective) }
