package sampling

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/ms/interior"
	"github.com/crease/crease/optim/internal/qp"
	"github.com/crease/crease/piecewise"
)

// sparseProgram is the program of a Sparse model, with its curvature.
type sparseProgram struct {
	interior.Program
	// The curvature as given to SolveSparse.
	scale float64
	given []qp.Term
	// The same in the program's variables, with the ridge and the pieces' curvature.
	diagonal []float64
	terms    []qp.Term
}

// SolveSparse is Solve for a Sparse model. The curvature is scale times the
// identity, plus terms whose directions are dense.
func (m *Model) SolveSparse(scale float64, terms []qp.Term, limits Limits) (Step, bool) {
	p := m.sub.sparse
	p.scale, p.given, p.Abandon = scale, terms, limits.Abandon
	return m.solve(limits)
}

// assembleSparse is assemble and factor for a Sparse model.
func (m *Model) assembleSparse() bool {
	p, s := &m.sub, m.sub.sparse
	s.diagonal, s.terms = zeros(s.diagonal, p.order), s.terms[:0]
	for _, i := range p.free {
		s.diagonal[p.position[i]] += s.scale
	}
	for _, term := range s.given {
		direction := make([]float64, p.order)
		for _, i := range p.free {
			direction[p.position[i]] += term.Direction.Values[i]
		}
		s.terms = append(s.terms, qp.Term{Size: term.Size, Direction: qp.Vector{Values: direction}})
	}
	largest := s.scale
	for _, term := range m.pieceCurvature.convex {
		direction := m.restrict(term.direction)
		s.terms = append(s.terms, qp.Term{Size: term.size, Direction: direction})
		largest = max(largest, term.size*floats.Dot(direction.Values, direction.Values))
	}
	p.ridge = max(p.limits.Damping, 1e-14*largest)
	floats.AddConst(p.ridge, s.diagonal)
	return p.ridge > 0 && finite.Is(p.ridge)
}

// quadraticTerm returns ½ sᵀHs for the step, without the ridge.
func (s *sparseProgram) quadraticTerm(ridge float64) float64 {
	step := s.Step()
	var sum float64
	for j, entry := range s.diagonal {
		sum += (entry - ridge) * step[j] * step[j]
	}
	for _, term := range s.terms {
		along := term.Direction.Dot(step)
		sum += term.Size * along * along
	}
	return sum / 2
}

// sampleAhead samples every piece below its block that is cheap to sample. The
// sparse program cannot go on from its last solution, so it should not have to be
// solved again for the pieces that its step runs into.
func (m *Model) sampleAhead() {
	const fewPieces = 8
	for k := range m.blocks {
		if b := &m.blocks[k]; b.onAxes() || b.Selection.Pieces(len(b.Index)) <= fewPieces {
			m.sampleAll(k, func(s *sample) bool { return s.height <= 0 })
		}
	}
}

// onAxes reports whether the block is a maximum of pieces that are each plus or
// minus one component. Such a piece is sampled in constant time, however many
// components the block has.
func (b *block) onAxes() bool {
	switch b.Selection.(type) {
	case piecewise.Largest, piecewise.LargestMagnitude:
		return true
	}
	return false
}

// sampleAxis is sample for a block that is onAxes.
func (m *Model) sampleAxis(k, piece int, weight float64) {
	b := &m.blocks[k]
	sides := b.Selection.Pieces(1)
	own, active := b.Index[piece/sides], b.Index[b.active/sides]
	slope, activeSlope := b.Weight*float64(1-2*(piece%sides)), b.Weight*float64(1-2*(b.active%sides))
	if own == active {
		m.outerSlopes.push(own, slope-activeSlope)
	} else {
		m.outerSlopes.push(own, slope)
		m.outerSlopes.push(active, -activeSlope)
	}
	m.keep(sample{block: k, piece: piece, height: slope*m.argument[own] - activeSlope*m.argument[active], slope: m.outerSlopes.finish(), weight: weight})
}

// longBase returns the outer slope of a block's active piece, if the model is Sparse
// and that involves a long row of the Jacobian. Samples are differences from that
// piece, so every one of them would otherwise be long too.
func (m *Model) longBase(b *block) (base qp.Vector) {
	long := func(i int) bool { return len(m.jacobian.row(i).Values) > interior.LongRow }
	if m.sub.sparse == nil || m.jacobian.pattern == nil || b.profile != nil || !slices.ContainsFunc(b.Index, long) {
		return base
	}
	local := m.gather(b, m.argument)
	b.activePiece(m.localSlope, local)
	for c, slope := range m.localSlope {
		if slope != 0 {
			base.Index, base.Values = append(base.Index, b.Index[c]), append(base.Values, b.Weight*slope)
		}
	}
	if !slices.ContainsFunc(base.Index, long) {
		return qp.Vector{}
	}
	return base
}

// plus returns the sum of two short sparse vectors, without the entries that cancel.
func plus(a, b qp.Vector) qp.Vector {
	if b.Values == nil {
		return a
	}
	sum := qp.Vector{Index: slices.Clone(a.Index), Values: slices.Clone(a.Values)}
	b.Each(func(i int, value float64) {
		switch k := slices.Index(sum.Index, i); {
		case k < 0:
			sum.Index, sum.Values = append(sum.Index, i), append(sum.Values, value)
		case sum.Values[k] == -value:
			sum.Index, sum.Values = slices.Delete(sum.Index, k, k+1), slices.Delete(sum.Values, k, k+1)
		default:
			sum.Values[k] += value
		}
	})
	return sum
}
