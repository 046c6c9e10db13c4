package sampling

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/qp"
)

// A subproblem is the model as a quadratic program in the free variables: those
// that neither a held block nor a pair of equal bounds fixes.
type subproblem struct {
	program   qp.Program
	metric    qp.Metric
	curvature []float64 // as given to Solve
	limits    Limits

	free     []int
	position []int     // of each variable in free, or fixed
	matrix   []float64 // the curvature on them, in its lower triangle
	ridge    float64   // what was added to its diagonal
	linear   []float64
	slopes   arena

	entered     int         // how many samples the program holds
	blockNumber map[int]int // in the program
	walls       []wall
	wallWeights []float64 // their last multipliers, two to a variable
	faceted     int       // how many cones are

	step  []float64 // inner
	noise float64   // the rounding error in step
	scale float64   // the size that x and its steps have had, up to a limit
	// The model expects the argument probe after the step. A correction adds
	// bias: what the argument did at trial, beyond the linear change expected.
	probe, trial, expected []float64
	correcting             bool

	candidates               []candidate
	inner, localSpare, borne []float64 // scratch
	scatter                  []float64 // all zero between uses
}

// A wall is a bound or the radius, on one side of a variable.
type wall struct {
	variable, side int // side 0 is below and 1 above
	number         int // in the program
}

const fixed = -1

var signs = [2][]float64{{-1}, {1}}

func (p *subproblem) allocate(n, arguments int) {
	p.position, p.blockNumber = make([]int, n), map[int]int{}
	p.step, p.inner, p.scatter = make([]float64, n), make([]float64, n), make([]float64, n)
	p.wallWeights = make([]float64, 2*n)
	p.probe, p.trial, p.expected = make([]float64, arguments), make([]float64, arguments), make([]float64, arguments)
}

// pose starts the program afresh, and reports whether the curvature is usable.
func (m *Model) pose() bool {
	p := &m.sub
	m.chooseFree()
	p.slopes.reset()
	m.assemble()
	if !p.factor() {
		return false
	}
	m.restart(&p.metric)
	for _, i := range p.free {
		room := [2]float64{m.x[i] - m.lower[i], m.upper[i] - m.x[i]}
		for side, distance := range room {
			if p.limits.Radius > 0 {
				distance = min(distance, p.limits.Radius)
			}
			if finite(distance) {
				p.walls = append(p.walls, wall{i, side, m.addWall(i, side, distance, p.wallWeights[2*i+side])})
			}
		}
	}
	return true
}

// restart empties the program of all but its linear term.
func (m *Model) restart(metric *qp.Metric) {
	p := &m.sub
	p.linear = p.linear[:0]
	for _, i := range p.free {
		p.linear = append(p.linear, m.gradient[i])
	}
	p.program.Reset(p.linear, metric)
	p.entered, p.walls, p.correcting = 0, p.walls[:0], false
	clear(p.blockNumber)
}

// addWall keeps the step of variable i within a distance on one side.
func (m *Model) addWall(i, side int, distance, guess float64) (number int) {
	slope := qp.Vector{Index: m.jacobian.variables[m.sub.position[i]:][:1], Values: signs[side]}
	return m.sub.program.AddConstraint(-distance, slope, guess)
}

func (m *Model) chooseFree() {
	p := &m.sub
	clear(p.position)
	p.free, p.faceted = p.free[:0], 0
	for k := range m.blocks {
		if b := &m.blocks[k]; b.held {
			for _, i := range b.Index {
				p.position[i-m.outputs] = fixed
			}
		} else if b.faceted {
			p.faceted++
		}
	}
	for i := range p.position {
		if p.position[i] == fixed || m.lower[i] == m.upper[i] {
			p.position[i] = fixed
			continue
		}
		p.position[i], p.free = len(p.free), append(p.free, i)
	}
}

// assemble adds up the given curvature and that of the pieces.
func (m *Model) assemble() {
	p := &m.sub
	n := len(p.free)
	p.matrix = zeros(p.matrix, n*n)
	if p.curvature != nil {
		for row, i := range p.free {
			from, to := p.curvature[i*m.n:], p.matrix[row*n:]
			for column, j := range p.free[:row+1] {
				to[column] = from[j]
			}
		}
	}
	for _, b := range m.bends.convex {
		v := m.restrict(b.direction)
		for k, entry := range v.Values {
			if v.Index == nil {
				qp.Vector{Values: v.Values[:k+1]}.AddTo(p.matrix[k*n:], b.size*entry)
			} else {
				v.AddTo(p.matrix[v.Index[k]*n:], b.size*entry)
			}
		}
		p.slopes.reset()
	}
}

// factor adds the damping to the diagonal, and more if the matrix is singular.
func (p *subproblem) factor() bool {
	n := len(p.free)
	var largest float64
	for i := range n {
		largest = max(largest, p.matrix[i*n+i])
	}
	p.ridge = 0
	for extra, tries := p.limits.Damping, 0; tries < 12; tries++ {
		for i := range n {
			p.matrix[i*n+i] += extra
		}
		if p.ridge += extra; p.metric.Factor(p.matrix, n) {
			return true
		}
		extra = max(100*p.ridge, 1e-14*largest)
	}
	return false
}

// bending returns ½ sᵀHs for the step, without the ridge.
func (p *subproblem) bending() float64 {
	n, s := len(p.free), p.inner[:0]
	var sum float64
	for row, i := range p.free {
		entries := p.matrix[row*n:]
		sum += p.step[i] * (floats.Dot(entries[:row], s) + (entries[row]-p.ridge)*p.step[i]/2)
		s = append(s, p.step[i])
	}
	return sum
}

// restrict returns the slope, in the free variables, of an outer slope.
func (m *Model) restrict(outer qp.Vector) qp.Vector {
	p := &m.sub
	m.jacobian.pullSparse(p.scatter, 1, outer)
	if m.jacobian.pattern == nil && slices.ContainsFunc(outer.Index, func(i int) bool { return i < m.outputs }) {
		for _, i := range p.free {
			p.slopes.values = append(p.slopes.values, p.scatter[i])
		}
		clear(p.scatter)
		return p.slopes.finish()
	}
	for _, row := range outer.Index {
		for _, i := range m.jacobian.row(row).Index {
			if p.position[i] != fixed {
				p.slopes.push(p.position[i], p.scatter[i])
			}
			p.scatter[i] = 0
		}
	}
	return p.slopes.finish()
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
		if bias := m.rise(s, p.trial) - s.slope.Dot(p.expected); finite(bias) {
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
	for k, i := range p.free {
		p.step[i] = p.program.Step()[k]
	}
	for i := range m.samples {
		s := &m.samples[i]
		if s.weight = 0; s.number != fixed {
			s.weight = p.program.Weight(s.number)
		}
	}
	clear(p.wallWeights)
	for _, w := range p.walls {
		p.wallWeights[2*w.variable+w.side] = p.program.Weight(w.number)
	}
	length := floats.Norm(p.step, math.Inf(1))
	p.scale = min(max(p.scale, length, floats.Norm(m.x, math.Inf(1))), 100)
	p.noise = 1e-11*length + 1e-14*p.scale
	return finite(floats.Dot(p.step, p.step)) && (p.limits.Abandon == nil || !p.limits.Abandon())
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
