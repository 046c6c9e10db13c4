// Package sampling is the step of manifold sampling. It models
//
//	f(x + s) = φ(x + s) + H(F(x + s)) + Penalty(x + s)
//
// by keeping the kinks of H and Penalty, linearising everything else and adding
// a curvature matrix. It evaluates neither φ nor F, and does not care whether
// the Jacobian is exact or estimated.
//
// A block is one term of H or Penalty, and equals one of its smooth pieces at each
// point: the active one. A generator is a gradient of f that takes, for each block,
// a weighted average of the gradients of some of its pieces. An iteration goes:
//
//	model.Linearise(point)
//	curvature.Update(model.Secant())      // after an accepted step
//	step, ok := model.Solve(curvature, limits)
//	step, ok = model.Correct(F(step.X))   // if the step proves poor
package sampling

import (
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/qp"
	"github.com/crease/crease/piecewise"
)

// A Structure is the part of a problem that does not depend on the point.
type Structure struct {
	// Variables and Outputs are the lengths of x and F(x).
	Variables, Outputs int
	// H is a function of F(x), and Penalty one of x. Both must be valid.
	H, Penalty piecewise.Function
	// Pattern lists the columns of each row of the Jacobian. Nil is dense.
	Pattern [][]int
	// Lower and Upper bound x. Either may be nil. The model keeps them, and their
	// entries may change from one Linearise to the next.
	Lower, Upper []float64
	// Sparse makes time and memory follow the Jacobian's nonzeros. The steps of
	// such a model come from SolveSparse.
	Sparse bool
}

// A Point is what is known of φ and F at X.
type Point struct {
	X []float64
	// Gradient is ∇φ(X), or nil without φ.
	Gradient []float64
	// Z is F(X), and Jacobian its derivative, row after row.
	Z, Jacobian []float64
	// Branch, unless nil, is the side to take of a concave kink that X is on.
	Branch *Branch
}

// A Model is the model of f about one point at a time. It remembers the pieces
// that its last step used, and starts the next from them.
//
// H and Penalty are treated as one function of the argument (F(x), x). A vector
// over that argument is called outer, and one over x alone inner.
type Model struct {
	n, outputs   int
	blocks       []block
	holdable     []int // the radial blocks that may be held, smallest first
	overlapping  bool  // whether some of them share a variable
	forest       forest
	lower, upper []float64
	jacobian     jacobian
	units        []float64 // of the variables
	outerUnits   []float64 // nil until SetUnits

	argument       []float64 // (F(x), x)
	x              []float64 // the tail of argument
	activeSlope    []float64 // outer: the gradient of the active pieces
	phiGradient    []float64
	smoothGradient []float64 // of φ + H∘F on the active pieces
	gradient       []float64 // of f on the active pieces

	samples        []sample
	sampled        []int // the blocks that have samples
	outerSlopes    arena
	pieceCurvature pieceCurvature
	last           lastStep
	sub            subproblem

	local, localSlope []float64 // scratch, over one block's components
}

// A block is a term of H or Penalty, and its state at the point.
type block struct {
	piecewise.Block                   // with Index into the argument
	profile         piecewise.Profile // nil unless the block is radial
	penalty         bool

	value   float64 // unweighted
	active  int     // the piece that the others are measured against
	samples []int
	// A block of Penalty that is zero is held so, outside the program, until the
	// gradient outweighs its kink.
	holdable, held bool
	cone
}

// New returns a model of problems of that structure.
func New(s Structure) *Model {
	n, size := s.Variables, s.Outputs+s.Variables
	m := &Model{
		n: n, outputs: s.Outputs, jacobian: newJacobian(s),
		lower: boundsOr(s.Lower, n, math.Inf(-1)), upper: boundsOr(s.Upper, n, math.Inf(1)),
		argument: make([]float64, size), activeSlope: make([]float64, size),
		phiGradient: make([]float64, n), smoothGradient: make([]float64, n), gradient: make([]float64, n),
		units: slices.Repeat([]float64{1}, n), blocks: make([]block, 0, len(s.H)+len(s.Penalty)),
	}
	m.last.decrease = math.Inf(1)
	m.x = m.argument[s.Outputs:]
	for _, b := range s.H {
		m.addBlock(b, false)
	}
	for _, b := range s.Penalty {
		index := make([]int, len(b.Index))
		for k, i := range b.Index {
			index[k] = s.Outputs + i
		}
		b.Index = index
		m.addBlock(b, true)
	}
	m.forest.place = slices.Repeat([]int{fixed}, n)
	if s.Lower == nil && s.Upper == nil {
		m.buildTieForest()
	}
	m.findHoldable()
	m.sub.allocate(n, size, s.Sparse)
	return m
}

func boundsOr(bounds []float64, n int, absent float64) []float64 {
	if bounds == nil {
		return slices.Repeat([]float64{absent}, n)
	}
	return bounds
}

func (m *Model) addBlock(b piecewise.Block, penalty bool) {
	if b.Weight == 0 {
		return
	}
	radial, _ := b.Selection.(piecewise.Radial)
	m.blocks = append(m.blocks, block{Block: b, profile: radial.Profile, penalty: penalty})
}

// Reweigh takes new weights for the blocks of H, from the next Linearise on. Those
// that were 0 must stay so, and no other may become 0.
func (m *Model) Reweigh(h piecewise.Function) {
	var k int
	for _, b := range h {
		if b.Weight != 0 {
			m.blocks[k].Weight = b.Weight
			k++
		}
	}
}

// Value returns H(z) + Penalty(x). The sum is compensated, so that its rounding
// error does not grow with the number of blocks.
func (m *Model) Value(x, z []float64) float64 {
	argument := append(append(m.sub.probe[:0], z...), x...)
	var sum, lost float64
	for k := range m.blocks {
		b := &m.blocks[k]
		term := b.Weight*b.Selection.Value(m.gather(b, argument)) - lost
		next := sum + term
		sum, lost = next, (next-sum)-term
	}
	return sum
}

// Linearise moves the model to p. It copies all but p.Jacobian, which must stay
// unchanged while the model is used there. It reports false, and the model is
// unusable until the next call, if the gradient of f is not finite.
func (m *Model) Linearise(p Point) bool {
	m.jacobian.values = p.Jacobian
	copy(m.argument, p.Z)
	copy(m.x, p.X)
	m.findOuterUnits()
	clear(m.activeSlope)
	for k := range m.blocks {
		b := &m.blocks[k]
		b.samples = b.samples[:0]
		slopes := m.activate(b)
		if p.Branch != nil && p.Branch.block == k {
			b.active = p.Branch.piece
			b.activePiece(slopes, m.gather(b, m.argument))
			m.last.pieces = slices.DeleteFunc(m.last.pieces, func(used usedPiece) bool { return used.block == k })
		}
		for c, slope := range slopes {
			m.activeSlope[b.Index[c]] += b.Weight * slope
		}
	}
	copy(m.phiGradient, p.Gradient)
	copy(m.smoothGradient, m.phiGradient)
	m.jacobian.pull(m.smoothGradient, m.activeSlope[:m.outputs])
	for i, smooth := range m.smoothGradient {
		if m.gradient[i] = smooth + m.activeSlope[m.outputs+i]; !finite.Is(m.gradient[i]) {
			return false
		}
	}
	m.samples, m.sampled = m.samples[:0], m.sampled[:0]
	m.outerSlopes.reset()
	m.resample()
	m.findPieceCurvature()
	if m.sub.sparse != nil {
		m.sampleAhead()
	}
	return true
}

// activate finds a block's value and active piece, and returns its gradient.
func (m *Model) activate(b *block) []float64 {
	local := m.gather(b, m.argument)
	b.value = b.Selection.Value(local)
	if b.profile != nil {
		return m.activateCone(b, local)
	}
	// A tie on its kink has a slope of zero, and both pieces as samples.
	if b.held = b.holdable && b.value == 0; b.held {
		b.active = apex
		clear(m.localSlope)
		return m.localSlope
	}
	nearest := math.Inf(1)
	b.active = 0
	for j := range b.Selection.Pieces(len(local)) {
		if gap := math.Abs(b.Selection.Piece(nil, j, local) - b.value); gap < nearest {
			b.active, nearest = j, gap
		}
	}
	b.Selection.Piece(m.localSlope, b.active, local)
	return m.localSlope
}

// gather returns a block's components of an outer vector, in scratch storage,
// and gives localSlope the same length.
func (m *Model) gather(b *block, outer []float64) []float64 {
	m.local = b.Gather(m.local, outer)
	if cap(m.localSlope) < len(m.local) {
		m.localSlope = make([]float64, len(m.local))
	}
	m.localSlope = m.localSlope[:len(m.local)]
	return m.local
}

// An arena hands out sparse vectors that all expire together.
type arena struct {
	index  []int
	values []float64
	// Where the vector being built begins.
	firstIndex, firstValue int
}

func (a *arena) reset() { *a = arena{index: a.index[:0], values: a.values[:0]} }

// push adds an entry, unless it is zero, to the vector being built.
func (a *arena) push(i int, value float64) {
	if value != 0 {
		a.index, a.values = append(a.index, i), append(a.values, value)
	}
}

// finish returns the vector being built.
func (a *arena) finish() qp.Vector {
	var v qp.Vector
	if len(a.values) > a.firstValue {
		v.Values = a.values[a.firstValue:]
	}
	if len(a.index) > a.firstIndex {
		v.Index = a.index[a.firstIndex:]
	}
	a.firstIndex, a.firstValue = len(a.index), len(a.values)
	return v
}

// zeros returns n zeros, in dst's storage if it is large enough.
func zeros(dst []float64, n int) []float64 { return append(dst[:0], make([]float64, n)...) }
