package ms

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/ms/difference"
	"github.com/crease/crease/optim/internal/ms/sampling"
	"github.com/crease/crease/optim/internal/ms/scale"
	"github.com/crease/crease/optim/internal/ms/surrogate"
)

const (
	// The radius is a share of each variable's scale.
	firstRadius, leastRadius, greatestRadius = 0.3, 1e-15, 100
	// Long first steps lead least squares into merged terms, and violate constraints.
	cautiousFirstRadius = 0.2
	// probeShare is the distance of a probe, as a share of the radius. Near probes
	// give slopes; the steps themselves give the curvature.
	probeShare = 0.05
	// doubtLimit is the error of a slope that a fully linear model may have, in
	// units of that slope's change over the radius.
	doubtLimit = 3
)

// interpolationRoute is a trust-region method on quadratic models of F's
// components. Most iterations cost one evaluation. When the models promise no
// more, differences check them.
type interpolationRoute struct {
	*valuesSearch
	model     *surrogate.Model
	minimiser *surrogate.Minimiser
	radius    float64
	units     []float64
	yardstick yardstick
	side      *sampling.HalfSpace // of the edge

	record visited // the lowest point under random noise
	idle   int     // steps since that fell by much

	next     sampling.Step
	estimate float64 // of the stationarity
	noise    float64 // of f
	doubtful []int   // the variables whose slopes are not fully linear
	erratic  bool    // whether the models missed most of F's change over the last step
	poor     bool    // whether the last thing done was a poor step

	// verified is the Jacobian at the best point by checked differences, or nil.
	verified     []float64
	order        difference.Order   // of verified
	tooRough     bool               // its errors exceed the tolerance, and much of its slopes
	needsCentral bool               // forward differences have proved too rough
	watch        core.ProgressWatch // of the verified points
}

func newInterpolationRoute(s *valuesSearch) *interpolationRoute {
	p, n := s.Problem, len(s.best.X)
	model := surrogate.NewModel(n, len(s.best.Values))
	m := &interpolationRoute{
		valuesSearch: s, model: model, minimiser: surrogate.NewMinimiser(structureOf(p, n), model),
		radius: firstRadius, watch: core.NewProgressWatch(2),
	}
	if leastSquares(p) || p.Constraints > 0 {
		m.radius = cautiousFirstRadius
	}
	// Probes at a scale that proved far too wide would only mislead.
	m.fresh = slices.DeleteFunc(m.fresh, func(s surrogate.Sample) bool { return m.distance(s.X) > 0.1 })
	return m
}

func (m *interpolationRoute) evidence() (jacobian, weights []float64) {
	return m.verified, m.next.Weights
}

func (m *interpolationRoute) iterate() error {
	if m.units == nil {
		if m.random {
			if err := m.measureNoise(); err != nil {
				return err
			}
		}
		if len(m.fresh) < len(m.free()) {
			if err := m.probe(m.free()); err != nil {
				return err
			}
		}
		m.plan()
	}
	err := m.act()
	if err == core.ErrStalled {
		if m.State.Stationarity = m.estimate; m.verified == nil {
			m.State.Stationarity = unverified(m.estimate, m.Settings.Tolerance)
		}
	} else {
		m.plan()
	}
	return err
}

// act spends evaluations on what is most needed.
func (m *interpolationRoute) act() error {
	switch {
	case m.random:
		return m.regress()
	case m.poor && m.radius < m.coarseness():
		return core.ErrStalled // The steps are down to those of a rounded variable.
	case m.verified != nil && m.order == difference.Forward && m.tooRough:
		m.needsCentral = true
		return m.verify()
	case m.verified != nil:
		err := m.polish()
		if err != core.ErrStalled || m.order == difference.Central || m.estimate <= m.Settings.Tolerance {
			return err
		}
		m.needsCentral = true
		m.watch.Reset()
		return m.verify()
	case m.poor && m.radius < m.estimator.Resolution():
		return m.verify()
	case m.poor && m.erratic && m.radius < 1e-4 && !m.estimator.Measured():
		return m.measureNoise()
	case m.poor && len(m.doubtful) > 0:
		// The steps to come are samples too, so the worst third will do.
		return m.probe(m.doubtful[:(len(m.doubtful)+2)/3])
	case m.finished(), m.next.Decrease <= m.noise, m.distance(m.next.X) < 1e-15:
		return m.verify()
	}
	_, err := m.try(0)
	return err
}

// plan fits the models to all that is known, and finds their step.
func (m *interpolationRoute) plan() {
	m.model.Add(m.fresh...)
	m.fresh = m.fresh[:0]
	m.model.Fit(m.best.Sample, m.region())
	copy(m.model.Jacobian, m.verified)
	m.units = m.scales.Units(make([]float64, len(m.best.X)), m.best.X)
	m.minimiser.SetUnits(m.units)
	m.State.Scales = m.units
	m.doubtful, m.side = m.model.Doubtful(doubtLimit), m.edge.halfSpace(m.best.X, m.units)

	z := m.inner(m.best)
	replan := func() sampling.Step {
		m.minimiser.Reweigh(m.Problem.H)
		m.show(m.best)
		m.next = m.minimiser.Minimise(m.side)
		return m.next
	}
	rows := m.Problem.F.Rows(m.model.Jacobian[:len(z)*len(m.units)])
	m.constraints.observe(scale.Slopes{X: m.best.X, Values: z, Rows: rows}, m.best.Values[len(z):], m.units)
	if m.constraints.steer(z, replan(), replan) {
		m.watch.Reset()
	}
	m.scales.SnapAll(m.next.X)
	m.noise = core.RoundingError(m.State.Objective) + m.noiseOfH(z, m.next.Weights)
	m.measure()
}

// region takes curvature to hold over many steps, and a few scales at the least.
func (m *interpolationRoute) region() surrogate.Region {
	reach := make([]float64, len(m.best.X))
	for j, v := range m.best.X {
		reach[j] = min(m.radius*m.scales.Of(j, v), m.Problem.Upper[j]-m.Problem.Lower[j])
	}
	return surrogate.Region{Reach: reach, Horizon: 20 + 3/m.radius, Resolution: m.estimator.Resolution() / m.radius}
}

// finished reports whether, by the models, nothing is left to do.
func (m *interpolationRoute) finished() bool {
	return m.estimate <= m.Settings.Tolerance && (m.next.Decrease <= m.noise || m.yardstick.negligible(m.Problem, m.next.Decrease, m.Settings.Tolerance))
}

// distance returns the largest move from the best point to x, as a share of the scales.
func (m *interpolationRoute) distance(x []float64) float64 {
	var length float64
	for j, v := range m.best.X {
		if move := math.Abs(x[j] - v); move > 0 {
			length = max(length, move/m.scales.Of(j, v))
		}
	}
	return length
}

// probe samples F along variables whose slopes are in doubt, and on the other
// side where it fails.
func (m *interpolationRoute) probe(variables []int) error {
	m.poor = false
	share := max(probeShare*m.radius, m.estimator.Resolution())
	if m.random {
		share = m.radius / 2
	}
	for _, side := range []float64{1, -1} {
		points := make([][]float64, len(variables))
		for k, j := range variables {
			points[k] = m.scales.Neighbour(m.best.X, j, side*share*m.scales.Of(j, m.best.X[j]))
		}
		seen, err := m.visit(points)
		if err != nil {
			return err
		}
		var failed []int
		for k, v := range seen {
			if v.X == nil {
				failed = append(failed, variables[k])
			}
		}
		variables = failed
	}
	return nil
}

// try evaluates the next step, and moves there unless f rises by slack or more.
func (m *interpolationRoute) try(slack float64) (moved bool, err error) {
	seen, err := m.look([][]float64{m.next.X})
	if err != nil {
		return false, err
	}
	there := seen[0]
	gain := m.State.Objective - m.objective(there)
	if held := m.edge.judge(m.side, m.best.X, m.next.X, there.X != nil); held && (there.X == nil || gain > m.next.Decrease/10) {
		// The edge limited the step, and has learnt from it: the models are not at fault.
		if m.radius *= edgeShrink; there.X != nil {
			m.radius = min(max(m.radius, 1.5*m.distance(there.X)), greatestRadius)
			m.fresh, m.verified = append(m.fresh, there.Sample), nil
			m.moveTo(there)
		}
		m.poor = m.radius < m.estimator.Resolution()
		return there.X != nil, nil
	}
	// A failure, or a value so far out of proportion that it would spoil the
	// models everywhere, says only that the step was too long.
	wild := -gain > 1000*max(m.next.Decrease, math.Abs(m.State.Objective), m.noise)
	if !wild {
		z := m.inner(there)
		m.erratic = floats.Distance(z, m.next.Z, 2) > floats.Distance(z, m.inner(m.best), 2)/3
		m.fresh = append(m.fresh, there.Sample)
	}
	m.resize((gain+slack)/(m.next.Decrease+slack), wild || m.verified != nil || len(m.doubtful) == 0)
	if moved = gain > -slack; moved {
		m.moveTo(there)
		m.verified = nil
	}
	return moved, nil
}

// resize sets the radius by the ratio of a step's gain to its promise. A poor
// step that may be the fault of the models, and not of its length, costs little.
func (m *interpolationRoute) resize(ratio float64, blameLength bool) {
	length := m.distance(m.next.X)
	switch m.poor = !(ratio > 0.1); {
	case math.Abs(ratio-1) < 0.01 && !m.random:
		m.radius = max(m.radius/2, 10*length)
	case ratio > 0.7:
		m.radius = max(m.radius/2, 2*length)
	case !m.poor:
		m.radius = max(m.radius/2, length)
	case blameLength:
		m.radius = max(m.radius/10, length/2)
	default:
		m.radius = max(m.radius/4, 0.9*length)
	}
	m.radius = min(max(m.radius, leastRadius), greatestRadius)
}
