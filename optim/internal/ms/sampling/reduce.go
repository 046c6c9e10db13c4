package sampling

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/qp"
)

// addRestricted adds an inner gradient to one in the program's variables.
func (m *Model) addRestricted(dst, gradient []float64) {
	for _, i := range m.sub.free {
		dst[m.sub.position[i]] += gradient[i] * m.units[i]
	}
}

// chooseFree numbers the variables of the program.
func (m *Model) chooseFree() {
	p := &m.sub
	m.findClusters()
	// The variables of a cluster follow its root.
	leader := func(i int) int {
		if place := m.forest.place[i]; place != fixed {
			return m.forest.nodes[m.forest.nodes[place].root].variable
		}
		return i
	}
	clear(p.position)
	p.free, p.order, p.faceted = p.free[:0], 0, 0
	for k := range m.blocks {
		if b := &m.blocks[k]; b.held && b.profile != nil {
			for _, i := range b.Index {
				p.position[leader(i-m.outputs)] = fixed
			}
		} else if b.faceted {
			p.faceted++
		}
	}
	for i := range p.position {
		if m.lower[i] == m.upper[i] {
			p.position[i] = fixed
		} else if leader(i) == i && p.position[i] != fixed {
			p.position[i] = p.order
			p.order++
		}
	}
	for i := range p.position {
		if p.position[i] = p.position[leader(i)]; p.position[i] != fixed {
			p.free = append(p.free, i)
		}
	}
}

// assemble adds up the given curvature and that of the pieces.
func (m *Model) assemble() {
	p := &m.sub
	n := p.order
	p.matrix = zeros(p.matrix, n*n)
	for _, i := range p.free {
		from, to := p.curvature.Row(i), p.matrix[p.position[i]*n:]
		for j, entry := range from.Values {
			if from.Index != nil {
				j = from.Index[j]
			}
			if column := p.position[j]; column != fixed {
				to[column] += entry
			}
		}
	}
	for _, b := range m.pieceCurvature.convex {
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
	n := p.order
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

// quadraticTerm returns ½ sᵀHs for the step, without the ridge.
func (p *subproblem) quadraticTerm() float64 {
	if p.sparse != nil {
		return p.sparse.quadraticTerm(p.ridge)
	}
	s := p.program.Step()
	var sum float64
	for row, distance := range s {
		entries := p.matrix[row*p.order:]
		sum += distance * (floats.Dot(entries[:row], s[:row]) + (entries[row]-p.ridge)*distance/2)
	}
	return sum
}

// restrict returns the slope, in the free variables, of an outer slope.
func (m *Model) restrict(outer qp.Vector) qp.Vector {
	p := &m.sub
	m.jacobian.pullSparse(p.scatter, 1, outer)
	if m.jacobian.pattern == nil && slices.ContainsFunc(outer.Index, func(i int) bool { return i < m.outputs }) {
		p.slopes.values = append(p.slopes.values, make([]float64, p.order)...)
		m.addRestricted(p.slopes.values[len(p.slopes.values)-p.order:], p.scatter)
		clear(p.scatter)
		return p.slopes.finish()
	}
	for _, row := range outer.Index {
		for _, i := range m.jacobian.row(row).Index {
			if p.position[i] != fixed {
				p.slopes.push(p.position[i], p.scatter[i]*m.units[i])
			}
			p.scatter[i] = 0
		}
	}
	return p.slopes.finish()
}
