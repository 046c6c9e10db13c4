package layers

import "github.com/crease/crease/internal/numeric/kernel"

// Gradients come from Gorgonia, in package nn. It has no Jacobian for each row, and
// its second derivatives are wrong, so this file chains those two by hand.

// Backward follows Forward. It takes a derivative by the outputs, which it
// overwrites, to that by each layer's sums.
func (r *Run[T]) Backward(params *Point[T], d kernel.MatrixOf[T]) {
	r.backward(r.design.chain, d, func(p *pass[T], d kernel.MatrixOf[T]) kernel.MatrixOf[T] {
		if r.Delta(p.Number, d); !p.Moves {
			return kernel.MatrixOf[T]{}
		}
		return r.Pull(p.Number, params, d)
	}, func(p *pass[T]) *kernel.MatrixOf[T] { return &p.seed })
}

// backward takes a derivative by a chain's outputs through each layer's step, and
// returns that by its inputs. Each branch starts from a copy, in the given storage.
func (r *Run[T]) backward(chain []*Site, d kernel.MatrixOf[T],
	step func(*pass[T], kernel.MatrixOf[T]) kernel.MatrixOf[T], storage func(*pass[T]) *kernel.MatrixOf[T]) kernel.MatrixOf[T] {
	for k := len(chain) - 1; k >= 0 && chain[k].OutputMoves(); k-- {
		s := chain[k]
		if s.Branches == nil {
			d = step(&r.passes[s.Number], d)
			continue
		}
		var total kernel.MatrixOf[T]
		for b, branch := range s.Branches {
			pulled := r.backward(branch, copyOf(storage(&r.passes[last(branch).Number]), d), step, storage)
			if b == 0 {
				total = pulled
			} else if s.Moves {
				kernel.Add(total.Data, total.Data, pulled.Data)
			}
		}
		d = total
	}
	return d
}

func copyOf[T kernel.Float](dst *kernel.MatrixOf[T], m kernel.MatrixOf[T]) kernel.MatrixOf[T] {
	dst.Resize(m.Rows, m.Cols)
	copy(dst.Data, m.Data)
	return *dst
}

// RowGradient follows Backward. It sets dst to the derivative by the parameters for
// one column of the tile.
func RowGradient(r *Run[float64], dst []float64, column int) {
	for _, s := range r.design.weighted {
		s.layer.rowGradient(&r.passes[s.Number], blockOf(s, dst), column)
	}
}

// Products with the Hessian follow Pearlmutter (1994): differentiate each step of
// Forward and Backward along a direction of the parameters.

// tangents holds the derivatives of a pass's matrices along that direction.
type tangents[T kernel.Float] struct {
	inChange, sumsChange, outChange, pulledChange, seedChange kernel.MatrixOf[T]
	term                                                      kernel.MatrixOf[T] // scratch
}

// Push follows Forward, and returns the derivative of the outputs along a direction.
func (r *Run[T]) Push(params, direction *Point[T]) kernel.MatrixOf[T] {
	return r.push(r.design.chain, params, direction, kernel.MatrixOf[T]{})
}

// push takes and returns a matrix of no rows for what does not move.
func (r *Run[T]) push(chain []*Site, params, direction *Point[T], change kernel.MatrixOf[T]) kernel.MatrixOf[T] {
	for _, s := range chain {
		if !s.OutputMoves() {
			continue
		}
		p := &r.passes[s.Number]
		p.inChange = change
		p.outChange.Resize(s.Out.Size(), p.out.Cols)
		if s.Branches == nil {
			p.sumsChange.Resize(s.Out.Size(), p.out.Cols)
			p.push(p, p.sumsChange, params, direction, change)
			timesSlope(s.Activation, p.outChange.Data, p.sumsChange.Data, p.units().Data)
		} else {
			clear(p.outChange.Data)
		}
		for _, branch := range s.Branches {
			if term := r.push(branch, params, direction, change); term.Rows > 0 {
				kernel.Add(p.outChange.Data, p.outChange.Data, term.Data)
			}
		}
		change = p.outChange
	}
	return change
}

// AddCurvature follows Backward and Push. It adds to product the derivative of the
// gradient along the direction, given that of Backward's argument, which it overwrites.
func (r *Run[T]) AddCurvature(product []float64, params, direction *Point[T], change kernel.MatrixOf[T]) {
	r.backward(r.design.chain, change, func(p *pass[T], change kernel.MatrixOf[T]) kernel.MatrixOf[T] {
		return p.addCurvature(product, params, direction, change)
	}, func(p *pass[T]) *kernel.MatrixOf[T] { return &p.seedChange })
}

func (p *pass[T]) addCurvature(product []float64, params, direction *Point[T], change kernel.MatrixOf[T]) kernel.MatrixOf[T] {
	if p.Activation != Identity {
		// The delta is σ′ times the derivative by the outputs, and both factors move.
		p.term.Resize(change.Rows, change.Cols)
		kernel.Mul(p.sumsChange.Data, p.sumsChange.Data, p.delta.Data)
		timesBend(p.Activation, p.term.Data, p.sumsChange.Data, p.units().Data)
		timesSlope(p.Activation, change.Data, change.Data, p.units().Data)
		kernel.Add(change.Data, change.Data, p.term.Data)
	}
	if p.addGradient(p, product, p.in, change); !p.Moves {
		return kernel.MatrixOf[T]{}
	}
	p.addGradient(p, product, p.inChange, p.delta)
	p.pulledChange.Resize(p.In.Size(), change.Cols)
	if p.pull(p, p.pulledChange, params, change); p.Weighted() {
		p.term.Resize(p.In.Size(), change.Cols)
		p.pull(p, p.term, direction, p.delta)
		kernel.Add(p.pulledChange.Data, p.pulledChange.Data, p.term.Data)
	}
	return p.pulledChange
}
