package sampling

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/finite"
	"github.com/crease/crease/optim/internal/qp"
)

// A subproblem is the model as a quadratic program in the free variables: those
// that neither a held block nor a pair of equal bounds fixes.
type subproblem struct {
	program   qp.Program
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

	entered      int         // how many samples the program holds
	blockNumber  map[int]int // in the program
	bounds       []bound
	boundWeights []float64 // their last multipliers, two to a variable
	faceted      int       // how many cones are

	step  []float64 // inner
	noise float64   // the rounding error in step
	scale float64   // the size that x and its steps have had, up to a limit
	// The model expects the argument probe after the step. A correction adds
	// bias: what the argument did at trial, beyond the linear change expected.
	probe, trial, expected []float64
	correcting             bool

	candidates                   []candidate
	inner, localSpare, cancelled []float64 // scratch
	scatter                      []float64 // all zero between uses
}

// A bound is the program's constraint on one side of a variable.
type bound struct {
	variable, side int // side 0 is below and 1 above
	number         int // in the program
}

const fixed = -1

var signs = [2][]float64{{-1}, {1}}

func (p *subproblem) allocate(n, arguments int) {
	p.position, p.blockNumber = make([]int, n), map[int]int{}
	p.step, p.inner, p.scatter = make([]float64, n), make([]float64, n), make([]float64, n)
	p.boundWeights = make([]float64, 2*n)
	p.probe, p.trial, p.expected = make([]float64, arguments), make([]float64, arguments), make([]float64, arguments)
}

// pose starts the program afresh, and reports whether the curvature is usable.
func (m *Model) pose() bool {
	p := &m.sub
	m.chooseFree()
	if p.order > MaxOrder {
		return false
	}
	p.slopes.reset()
	m.assemble()
	if !p.factor() {
		return false
	}
	m.restart(&p.metric)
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

// restart empties the program of all but its linear term.
func (m *Model) restart(metric *qp.Metric) {
	p := &m.sub
	p.linear = zeros(p.linear, p.order)
	p.addRestricted(p.linear, m.gradient)
	p.program.Reset(p.linear, metric)
	p.entered, p.bounds, p.correcting = 0, p.bounds[:0], false
	clear(p.blockNumber)
}

// addBound keeps the step of variable i within a distance on one side.
func (m *Model) addBound(i, side int, distance, guess float64) (number int) {
	slope := qp.Vector{Index: m.jacobian.variables[m.sub.position[i]:][:1], Values: signs[side]}
	return m.sub.program.AddConstraint(-distance, slope, guess)
}

// enter gives the program a sample, and before a block's first its active piece.
func (m *Model) enter(s *sample, offset float64) {
	p := &m.sub
	number, ok := p.blockNumber[s.block]
	if !ok {
		number = p.program.AddBlock()
		p.blockNumber[s.block] = number
		p.program.AddPiece(number, 0, qp.Vector{}, m.activeWeight(&m.blocks[s.block]))
	}
	s.number = p.program.AddPiece(number, offset, m.restrict(s.slope), s.weight)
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
		p.step[i] = p.program.Step()[p.position[i]]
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
	length := floats.Norm(p.step, math.Inf(1))
	p.scale = min(max(p.scale, length, floats.Norm(m.x, math.Inf(1))), 100)
	p.noise = 1e-11*length + 1e-14*p.scale
	return finite.Is(floats.Dot(p.step, p.step)) && (p.limits.Abandon == nil || !p.limits.Abandon())
}

// linearDecrease returns how far the step lowers the model without its curvature.
func (m *Model) linearDecrease() float64 {
	p := &m.sub
	change := floats.Dot(m.gradient, p.step)
	for _, k := range m.sampled {
		var top float64
		for _, s := range m.blocks[k].samples {
			if number := m.samples[s].number; number != fixed {
				top = max(top, p.program.Value(number))
			}
		}
		change += top
	}
	return -change
}
