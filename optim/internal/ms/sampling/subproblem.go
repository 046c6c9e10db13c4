package sampling

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/qp"
)

// A subproblem is the model as a quadratic program in the free variables: those
// that neither a held block nor a pair of equal bounds fixes, divided by their units.
type subproblem struct {
	program   program // dense or sparse
	dense     qp.Program
	sparse    *sparseProgram // nil unless the model is Sparse
	metric    qp.Metric
	curvature Curvature // as given to Solve
	limits    Limits

	free     []int
	position []int     // of each variable in the program, or fixed
	order    int       // of the program, in which tied variables are one
	matrix   []float64 // the curvature on them, in its lower triangle
	ridge    float64   // what was added to its diagonal
	linear   []float64
	slopes   arena

	entered      int           // how many samples the program holds
	entries      map[int]entry // by block
	bounds       []bound
	boundWeights []float64 // their last multipliers, two to a variable
	faceted      int       // how many cones are

	step  []float64 // inner
	noise float64   // the rounding error in step, in units
	scale float64   // the size that x and its steps have had, up to a limit
	// The model expects the argument probe after the step. A correction adds
	// bias: what the argument did at trial, beyond the linear change expected.
	probe, trial, expected []float64
	correcting             bool

	candidates                   []candidate
	inner, localSpare, cancelled []float64 // scratch
	present                      []bool    // scratch
	scatter                      []float64 // all zero between uses
}

// A program is what qp.Program and interior.Program share.
type program interface {
	AddBlock() int
	AddPiece(block int, offset float64, slope qp.Vector, guess float64) int
	AddConstraint(offset float64, slope qp.Vector, guess float64) int
	SetOffset(piece int, offset float64)
	Solve() bool
	Step() []float64
	Weight(piece int) float64
	Value(piece int) float64
}

// A bound is the program's constraint on one side of a variable.
type bound struct {
	variable, side int // side 0 is below and 1 above
	number         int // in the program
}

const fixed = -1

var signs = [2][]float64{{-1}, {1}}

func (p *subproblem) allocate(n, arguments int, sparse bool) {
	if p.program = &p.dense; sparse {
		p.sparse = new(sparseProgram)
		p.program = p.sparse
	}
	p.position, p.entries = make([]int, n), map[int]entry{}
	p.step, p.inner, p.scatter = make([]float64, n), make([]float64, n), make([]float64, n)
	p.boundWeights = make([]float64, 2*n)
	p.probe, p.trial, p.expected = make([]float64, arguments), make([]float64, arguments), make([]float64, arguments)
}

// pose starts the program afresh, and reports whether the curvature is usable.
func (m *Model) pose() bool {
	p := &m.sub
	m.chooseFree()
	p.slopes.reset()
	switch {
	case p.sparse != nil:
		if !m.assembleSparse() {
			return false
		}
	case p.order > MaxOrder:
		return false
	default:
		if m.assemble(); !p.factor() {
			return false
		}
	}
	m.restart(true)
	if edge := p.limits.Edge; edge != nil {
		normal := make([]float64, p.order)
		m.addRestricted(normal, edge.Normal)
		p.program.AddConstraint(floats.Dot(edge.Normal, m.x)-edge.Level, qp.Vector{Values: normal}, 0)
	}
	for _, i := range p.free {
		room := [2]float64{m.x[i] - m.lower[i], m.upper[i] - m.x[i]}
		for side, distance := range room {
			if finite.Is(distance) {
				p.bounds = append(p.bounds, bound{i, side, m.addBound(i, side, distance, p.boundWeights[2*i+side])})
			}
		}
	}
	return true
}

// restart empties the program of all but its linear term. Unless it is curved,
// its curvature is the identity.
func (m *Model) restart(curved bool) {
	p := &m.sub
	p.linear = zeros(p.linear, p.order)
	m.addRestricted(p.linear, m.gradient)
	switch {
	case p.sparse != nil && curved:
		p.sparse.Reset(p.linear, p.sparse.diagonal, p.sparse.terms)
	case p.sparse != nil:
		p.sparse.Reset(p.linear, slices.Repeat([]float64{1}, p.order), nil)
	case curved:
		p.dense.Reset(p.linear, &p.metric)
	default:
		p.dense.Reset(p.linear, nil)
	}
	p.entered, p.bounds, p.correcting = 0, p.bounds[:0], false
	clear(p.entries)
}

// addBound keeps the step of variable i within a distance on one side.
func (m *Model) addBound(i, side int, distance, guess float64) (number int) {
	slope := qp.Vector{Index: m.jacobian.variables[m.sub.position[i]:][:1], Values: signs[side]}
	return m.sub.program.AddConstraint(-distance/m.units[i], slope, guess)
}

// An entry is a block's place in the program.
type entry struct {
	number, active int // of the block, and of its active piece
	// base, unless empty, is the active piece's outer slope. It is then part of every
	// piece's slope, and not of the linear term.
	base qp.Vector
}

// enter gives the program a sample, and before a block's first its active piece.
func (m *Model) enter(s *sample, offset float64) {
	p := &m.sub
	e, ok := p.entries[s.block]
	if !ok {
		e = entry{number: p.program.AddBlock(), base: m.longBase(&m.blocks[s.block])}
		var slope qp.Vector
		if e.base.Values != nil {
			slope = m.restrict(e.base)
			slope.AddTo(p.linear, -1)
		}
		e.active = p.program.AddPiece(e.number, 0, slope, m.activeWeight(&m.blocks[s.block]))
		p.entries[s.block] = e
	}
	s.number = p.program.AddPiece(e.number, offset, m.restrict(plus(s.slope, e.base)), s.weight)
}

// offset returns a sample's offset in the program. A correction moves it by the
// error that the linear model made at the trial point.
func (m *Model) offset(s *sample) float64 {
	if p := &m.sub; p.correcting {
		if bias := m.rise(s, p.trial) - s.slope.Dot(p.expected); finite.Is(bias) {
			return s.offset() + bias
		}
	}
	return s.offset()
}

// solveProgram enters the new samples, and reads back the step and the weights.
func (m *Model) solveProgram() bool {
	p := &m.sub
	for ; p.entered < len(m.samples); p.entered++ {
		if s := &m.samples[p.entered]; m.blocks[s.block].held {
			s.number = fixed
		} else {
			m.enter(s, m.offset(s))
		}
	}
	p.program.Solve()
	clear(p.step)
	for _, i := range p.free {
		p.step[i] = p.program.Step()[p.position[i]] * m.units[i]
	}
	for i := range m.samples {
		s := &m.samples[i]
		if s.weight = 0; s.number != fixed {
			s.weight = p.program.Weight(s.number)
		}
	}
	clear(p.boundWeights)
	for _, w := range p.bounds {
		p.boundWeights[2*w.variable+w.side] = p.program.Weight(w.number)
	}
	step := p.program.Step()
	length, precision := floats.Norm(step, math.Inf(1)), 1e-11
	if p.sparse != nil {
		precision = 1e-7 // An interior point only comes near the bounds and kinks.
	}
	for i, x := range m.x {
		p.scale = max(p.scale, math.Abs(x)/m.units[i])
	}
	p.scale = min(max(p.scale, length), 100)
	p.noise = precision*length + 1e-14*p.scale
	return finite.Is(floats.Dot(step, step)) && finite.All(p.step) && (p.limits.Abandon == nil || !p.limits.Abandon())
}

// linearDecrease returns how far the step lowers the model without its curvature.
func (m *Model) linearDecrease() float64 {
	p := &m.sub
	change := floats.Dot(m.gradient, p.step)
	for _, k := range m.sampled {
		var top float64
		for _, s := range m.blocks[k].samples {
			if number := m.samples[s].number; number != fixed {
				top = max(top, p.program.Value(number)-p.program.Value(p.entries[k].active))
			}
		}
		change += top
	}
	return -change
}
