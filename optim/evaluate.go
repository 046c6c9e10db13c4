package optim

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/finite"
)

var errNotFinite = errors.New("the objective or its gradient is NaN or infinite")

// usable reports whether an evaluation succeeded with finite values, and
// records it as a failure if not.
func (r *run) usable(err error, values []float64) bool {
	if err == nil && finite.All(values) {
		return true
	}
	if err == nil {
		err = errNotFinite
	}
	r.failure = err
	r.state.Failures++
	return false
}

// phi returns φ(x) and overwrites grad, or returns +Inf if φ fails there. It
// counts nothing: call spend once for each new point.
func (r *run) phi(grad, x []float64) float64 {
	if r.problem.Phi == nil {
		clear(grad)
		return 0
	}
	value, err := r.problem.Phi(grad, x)
	if err == nil && !finite.Is(value) {
		err = errNotFinite
	}
	if !r.usable(err, grad) {
		return math.Inf(1)
	}
	return value
}

// inner overwrites z with F(x) and reports whether it succeeded. It counts
// nothing.
func (r *run) inner(z, x []float64) bool {
	return r.usable(r.problem.F.Eval(r.ctx, z, x), z)
}

// A blackBox sees all of f as a value and one subgradient. F, if there is one,
// must have a Jacobian.
type blackBox struct {
	*run
	z, weights, pulled, jacobian []float64
}

func newBlackBox(r *run) *blackBox {
	box := &blackBox{run: r}
	if f, n := r.problem.F, len(r.state.X); f != nil {
		box.z, box.weights = make([]float64, f.Outputs), make([]float64, f.Outputs)
		box.pulled = make([]float64, n)
		if f.Pullback == nil {
			box.jacobian = make([]float64, f.jacobianSize(n))
		}
	}
	return box
}

// evaluate spends one evaluation on f(x) and a subgradient. The value is +Inf
// where f fails; an error ends the run.
func (b *blackBox) evaluate(subgradient, x []float64) (float64, error) {
	value, err := b.evaluateUnpenalised(subgradient, x)
	return value + b.problem.Penalty.AddSubgradient(subgradient, x), err
}

// evaluateUnpenalised is evaluate without the Penalty term.
func (b *blackBox) evaluateUnpenalised(subgradient, x []float64) (float64, error) {
	if err := b.spend(); err != nil {
		return math.Inf(1), err
	}
	if !b.usable(nil, x) {
		return math.Inf(1), nil // A step has overflowed.
	}
	value := b.phi(subgradient, x)
	if b.problem.F == nil || !finite.Is(value) {
		return value, nil
	}
	if !b.inner(b.z, x) {
		return math.Inf(1), nil
	}
	clear(b.weights)
	value += b.problem.H.AddSubgradient(b.weights, b.z)
	if !b.usable(b.pullback(x), b.pulled) || !finite.Is(value) {
		return math.Inf(1), nil
	}
	floats.Add(subgradient, b.pulled)
	return value, nil
}

// pullback sets pulled to J(x)ᵀ·weights.
func (b *blackBox) pullback(x []float64) error {
	f := b.problem.F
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

// largest returns the largest magnitude in g, the measure of stationarity.
func largest(g []float64) float64 {
	var top float64
	for _, v := range g {
		if v = math.Abs(v); v > top {
			top = v
		} else if math.IsNaN(v) {
			return math.Inf(1)
		}
	}
	return top
}

// roundingError bounds the error in a computed objective of the given size.
// Below it a change of f says nothing, and methods judge a step by g.
func roundingError(objective float64) float64 { return 0x1p-49 * math.Abs(objective) }
