package optim

import "github.com/crease/crease/internal/radial"

// A phiPoint is an evaluated point of a problem that has no F.
type phiPoint struct {
	x, grad        []float64 // grad is that of φ
	phi, objective float64
}

func newPhiPoint(n int) phiPoint {
	return phiPoint{x: make([]float64, n), grad: make([]float64, n)}
}

// evaluatePoint spends one evaluation at p.x. Unless it is nil, norms is the
// problem's Penalty in its faster form.
func (r *run) evaluatePoint(p *phiPoint, norms *radial.Sum) error {
	if err := r.spend(); err != nil {
		return err
	}
	p.phi = r.phi(p.grad, p.x)
	if norms != nil {
		p.objective = p.phi + norms.Value(p.x)
	} else {
		p.objective = p.phi + r.problem.Penalty.Value(p.x)
	}
	return nil
}
