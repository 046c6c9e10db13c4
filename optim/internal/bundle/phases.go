package bundle

import (
	"cmp"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/core"
)

// BeginNewton starts the bundle Newton method.
func BeginNewton(r *core.Run) (func() error, error) {
	s, err := newSampler(r, "bundle-newton", 1000)
	if s == nil {
		return nil, err
	}
	s.strict = true
	t := &twoPhases{sampler: s, first: newCuttingPhase(s), handover: max(1e-4, r.Settings.Tolerance)}
	return t.iterate, nil
}

// A firstPhase is a global method that brings the samples near a minimiser.
type firstPhase interface {
	iterate() error
	// recentre moves it to the best sample, which another phase may have found.
	recentre()
}

type twoPhases struct {
	*sampler
	first    firstPhase
	spent    bool         // the first phase has stalled
	newton   *newtonPhase // nil during the first phase
	handover float64      // the stationarity at which to try Newton steps next
}

func (t *twoPhases) iterate() error {
	err := t.advance()
	// Newton steps do not stop on reaching the tolerance: the Hessians are paid
	// for, and the rest of the sweep doubles the digits.
	for err == nil && t.newton != nil && t.State.Stationarity <= t.Settings.Tolerance && !t.newton.finished() {
		err = t.advance()
	}
	return err
}

func (t *twoPhases) advance() error {
	if t.newton == nil {
		return t.approach()
	}
	if err := t.newton.iterate(); err != core.ErrStalled && err != core.ErrNoCurvature {
		return err
	}
	t.handover = max(t.State.Stationarity/10, t.Settings.Tolerance)
	if !t.newton.exact && t.State.Evaluations >= t.newton.deadline {
		t.handover = 0 // First-order steps are too slow, and would be so again.
	}
	if t.newton = nil; t.spent {
		return core.ErrStalled
	}
	t.first.recentre()
	return nil
}

// approach takes a step of the first phase. Cutting planes give way to BFGS if
// f proves nonconvex, or too ill-conditioned for them.
func (t *twoPhases) approach() error {
	err := t.first.iterate()
	if err != nil && err != core.ErrStalled {
		return err
	}
	if cutting, ok := t.first.(*cuttingPhase); ok && (err != nil || cutting.nonconvexity > 0 || cutting.iterations > 100+20*len(t.best.X)) {
		t.first, err = newBFGSPhase(t.sampler), nil
	}
	if t.spent = err != nil; t.spent || t.State.Stationarity <= t.handover {
		t.newton = newNewtonPhase(t.sampler)
	}
	return nil
}

// A newtonPhase works in sweeps. Each builds the bundle's Lagrangian, and then
// replaces the bundle's points, one by one, with Newton points.
type newtonPhase struct {
	*sampler
	bundle    Certificate
	latest    *Sample
	model     *Lagrangian
	exact     bool    // the model has true Hessians
	stiffness float64 // ρ, which otherwise stands in for them
	convexity float64 // η

	steps int     // taken in this sweep
	goal  float64 // the stationarity that would be progress
	// First-order steps must make progress within this many evaluations, about
	// as fast as the first phase did, or make way for it.
	allowance, deadline int
}

func newNewtonPhase(s *sampler) *newtonPhase {
	p := &newtonPhase{sampler: s, bundle: Initial(s.certificate.Samples, s.State.Stationarity), latest: s.best}
	p.goal, p.allowance = s.State.Stationarity/4, max(s.State.Evaluations/4, 60)
	p.deadline = s.State.Evaluations + p.allowance
	p.stiffness = p.bundle.Theta() / max(s.State.Stationarity, 1e-100)
	for _, member := range p.bundle.Samples {
		// Some convexity is needed even between flat pieces: it pushes each new
		// point to the side of the oldest, so that all are replaced in turn.
		p.convexity = max(p.convexity, 1e-3*floats.Norm(member.Gradient, 2))
		p.allowFor(member)
	}
	return p
}

// allowFor raises η well above the nonconvexity that a sample shows.
func (p *newtonPhase) allowFor(s *Sample) {
	p.convexity = max(p.convexity, 2*Nonconvexity(p.bundle.Samples, s))
}

// finished reports whether a sweep has just ended far within the tolerance.
func (p *newtonPhase) finished() bool {
	return p.State.Stationarity == 0 || p.steps == 0 && p.model != nil && p.State.Stationarity <= p.Settings.Tolerance/100
}

func (p *newtonPhase) iterate() error {
	if p.steps == 0 {
		if err := p.beginSweep(); err != nil {
			return err
		}
	}
	subspace, ok := Active(p.bundle.Samples, p.latest, p.convexity)
	if !ok {
		return core.ErrStalled
	}
	trial, err := p.sample(p.model.Newton(subspace))
	if trial == nil {
		return cmp.Or(err, core.ErrStalled)
	}
	p.allowFor(trial)
	p.latest, p.bundle = trial, p.bundle.Exchange(trial)
	p.offer(p.bundle)
	p.steps++
	// Once the bundle is tight, what is left of Θ needs a new Lagrangian.
	size := len(p.bundle.Samples)
	if p.steps >= 5*size || !p.exact && p.State.Evaluations >= p.deadline || p.steps >= size && p.bundle.Diameter(trial) <= p.bundle.Theta()/100 {
		return p.endSweep()
	}
	return nil
}

func (p *newtonPhase) beginSweep() (err error) {
	n, size := len(p.best.X), len(p.bundle.Samples)
	affordable := size*(n+1) <= 2*(p.Settings.MaxEvaluations-p.State.Evaluations)/3
	if p.exact = p.Problem.HasHessian() && size <= n && affordable; p.exact {
		if p.model, err = p.bundle.SecondOrder(p.Hessian); err == nil {
			p.convexity = max(p.convexity, 2*p.model.Nonconvexity)
		}
		return err
	}
	if p.model != nil {
		if secant := p.bundle.FirstOrder(0).Secant(p.model); secant > 0 && finite.Is(secant) {
			p.stiffness = secant
		}
	}
	p.model = p.bundle.FirstOrder(p.stiffness)
	return nil
}

// endSweep gives up after one poor sweep with true Hessians. Without them
// sweeps are cheap and their progress is uneven, so it waits for the deadline.
func (p *newtonPhase) endSweep() error {
	p.steps = 0
	if measure := p.bundle.Measure(p.latest); measure < p.goal {
		p.goal, p.deadline = measure/4, p.State.Evaluations+p.allowance
		kinks := len(p.bundle.Samples) - 1
		p.State.Subspaces = &core.Subspaces{V: kinks, U: len(p.best.X) - kinks}
	} else if p.exact || p.State.Evaluations >= p.deadline {
		return core.ErrStalled
	}
	return nil
}
