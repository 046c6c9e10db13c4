package search

import (
	"math"
	"math/bits"
	"slices"

	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/regularizers"
)

// An explorer is a search over candidates. It fits the models without hidden
// layers, and then improves a small network one change at a time. A change is
// tried at the λ that was best before it, and is kept if it validates better.
type explorer struct {
	*validator
	// simple is the best point without hidden layers, and network the best with them.
	simple, network *point
}

func (v *validator) explore() error {
	e := &explorer{validator: v}
	v.stage = "searching"
	e.allow(1)
	moves := []func() error{
		e.trySimple, e.tryFirstNetwork,
		e.trySteps, e.tryWider, e.tryPlainPenalty, e.tryReLU, e.trySmallerLambda,
		e.tryDense, e.tryFewerColumns, e.tryPlainOnFewer,
	}
	if v.monotone() {
		moves = []func() error{e.trySimple, e.tryFewerColumns}
	}
	for k, move := range moves {
		v.done = float64(k) / float64(len(moves))
		if err := move(); err != nil || v.cutShort(1) {
			return err
		}
	}
	return nil
}

// trySimple traces the linear model and the additive one, which has steps.
func (e *explorer) trySimple() error {
	c := e.Candidate
	c.Hidden, c.steady = nil, true
	if e.OpenSteps || c.Steps == 0 {
		c.Steps = 0
		p, err := e.trace(c, e.firstStep(c))
		if p == nil {
			return err
		}
		e.simple = p.best()
		if e.columns() > mostSteppedColumns {
			c = confined(c, mostSteppedColumns, p)
		}
	}
	if e.OpenSteps {
		c.Steps = e.affordableSteps(c, defaultSteps)
	}
	if c.Steps == 0 || e.simple != nil && !e.affordable(c) {
		return nil
	}
	step := e.firstStep(c)
	if e.simple != nil {
		step = max(e.simple.step, stepNear(e.chance)-strideLinearInSearch)
	}
	p, err := e.trace(c, step)
	if p != nil && (e.simple == nil || p.best().loss.mean < e.simple.loss.mean) {
		e.simple = p.best()
	}
	return err
}

// shortlisted confines a network on a wide table to the best simple model's columns.
func (e *explorer) shortlisted(c Candidate) Candidate {
	if e.columns() <= wideColumns {
		return c
	}
	return confined(c, shortlistColumns, e.simple.path)
}

// networkStep returns where a network's path starts: the lower, the less noise the
// simple models have left.
func (e *explorer) networkStep(c Candidate) int {
	if left := e.simple.loss.mean / e.constant.mean; left > 0 && left < 1 {
		return e.firstStep(c) + stepNear(math.Sqrt(left))
	}
	return e.firstStep(c)
}

// tryFirstNetwork traces a small network.
func (e *explorer) tryFirstNetwork() error {
	c := e.Candidate
	c.Hidden = []int{max(firstWidth, e.Task.Outputs())}
	e.allow(1)
	if e.OpenPenalty && losses.IsSmooth(e.loss) {
		c.Regularizer = regularizers.GatedL1{}
	}
	c = e.shortlisted(c)
	for c.Hidden[0] > 2 && !e.affordable(c) {
		c.Hidden = []int{c.Hidden[0] / 2}
	}
	if !e.affordable(c) {
		return nil
	}
	p, err := e.trace(c, e.networkStep(c))
	if p != nil && gateShift(c) > 0 && !e.beatsConstant(p.best()) {
		// Where no column says anything alone, a network begins on a plateau. Gates, or
		// a penalty of the usual strength, can empty it before it has found anything.
		c.Regularizer = e.Candidate.Regularizer
		p, err = e.trace(c, e.networkStep(c)-2*strideDown)
	}
	if p != nil {
		e.network = e.smallestOfBest(p.points)
	}
	return err
}

// try fits a change of the best network, and reports whether it paid.
func (e *explorer) try(change func(c *Candidate)) (paid bool, err error) {
	before := e.network
	if before == nil || !e.hasSignal() || e.work > e.workLimit || e.cutShort(1+e.reserve()) {
		return false, nil
	}
	c := before.path.candidate
	if change(&c); c.sameAs(before.path.candidate) || !e.affordable(c) {
		return false, nil
	}
	p, err := e.newPath(c)
	if err != nil || !e.canAfford(p) {
		return false, err
	}
	latest, err := e.visitAfresh(p, before.step+gateShift(before.path.candidate)-gateShift(c))
	if latest != nil && !e.equals(latest, before) {
		err = e.correctLambda(latest, before)
	}
	if err != nil || len(p.points) == 0 || !e.pays(p.best(), before) {
		return false, err
	}
	e.network = p.best()
	return true, nil
}

// correctLambda gives a fit that lost more λs, for as long as each improves on the
// last without winning. Its λ was too small if it has learned its own rows better than
// the winner has, and otherwise too large.
func (e *explorer) correctLambda(latest, winner *point) (err error) {
	p := latest.path
	worthAnother := func() bool {
		return latest == p.best() && !e.pays(latest, winner) && e.canAfford(p) && len(p.points) < mostCorrections
	}
	if !worthAnother() {
		return nil
	}
	var gains [2]float64
	eachBrief(e.Threads, len(gains), func(k int) { gains[k] = e.trainGain([]*point{latest, winner}[k]) })
	for latest != nil && worthAnother() {
		switch {
		case gains[0] > gains[1]:
			latest, err = e.visitNext(latest, strideDown)
		case e.isHopeless(latest, winner) && latest.Nonzero > winner.Nonzero/2:
			return nil
		default:
			latest, err = e.visitAfresh(p, latest.step-strideDown)
		}
	}
	return err
}

// hasSignal reports whether anything has beaten the constant. If not, more candidates
// would only be more chances to fit noise.
func (e *explorer) hasSignal() bool { return e.beatsConstant(leastLoss(e.allPoints())) }

// trainGain returns a point's gain on the first fold's own rows.
func (e *explorer) trainGain(at *point) float64 {
	l := *at.path.learners[0]
	l.Network = at.fits[0].network()
	return e.gain(&l)
}

// trySmallerLambda lowers the best network's λ while that pays, unless the network
// is far behind.
func (e *explorer) trySmallerLambda() error {
	for e.network != nil && !e.isHopeless(e.network, e.simple) && e.network == e.network.path.points[0] && e.canAfford(e.network.path) {
		next, err := e.visitAfresh(e.network.path, e.network.step-strideDown)
		if next == nil || !e.pays(next, e.network) {
			return err
		}
		e.network = next
	}
	return nil
}

// tryPlainPenalty does without gates, which suits a table whose columns all help a little.
func (e *explorer) tryPlainPenalty() error {
	_, err := e.try(func(c *Candidate) { c.Regularizer = e.Candidate.Regularizer })
	return err
}

// trySteps adds as many steps as the rows can support, and a thorough search then
// doubles them while that pays.
func (e *explorer) trySteps() error {
	if !e.OpenSteps {
		return nil
	}
	steps := defaultSteps
	for steps < mostFirstSteps && 2*steps*rowsPerStep*e.columns() <= len(e.rows.Train) {
		steps *= 2
	}
	for ; ; steps *= 2 {
		paid, err := e.try(func(c *Candidate) { c.Steps = e.affordableSteps(*c, steps) })
		if !paid || !e.Thorough {
			return err
		}
	}
}

// tryDense traces what suits few rows: small networks under a penalty that shrinks
// weights more than it removes them. Steps suit most such tables, and ReLU units on
// the columns themselves suit those with many weak columns.
func (e *explorer) tryDense() error {
	if !e.OpenPenalty || len(e.rows.Train) > fewRows || !e.hasSignal() {
		return nil
	}
	c := e.shortlisted(e.Candidate)
	c.Hidden, c.Regularizer = []int{max(denseWidth, e.Task.Outputs())}, regularizers.ElasticNet{L1Ratio: denseL1Ratio}
	stepped, plain := c, c
	if stepped.steady = c.Columns == 0; e.OpenSteps {
		stepped.Steps = e.affordableSteps(c, defaultSteps)
	}
	candidates := []Candidate{stepped}
	if len(e.rows.Train) <= fewRowsPerColumn*e.columns() {
		plain.Hidden, plain.Activation = []int{2 * firstWidth}, nn.ReLU
		candidates = append(candidates, plain)
	}
	for _, c := range candidates {
		if e.allow(denseShare); !e.affordable(c) {
			continue
		}
		if _, err := e.trace(c, e.networkStep(c)+denseSteps); err != nil {
			return err
		}
	}
	return nil
}

// tryWider adds a layer and then doubles both, while that pays. The last layer is
// at least as wide as the outputs, so that classes need not share units.
func (e *explorer) tryWider() error {
	for width := max(2*firstWidth, 1<<bits.Len(uint(2*e.Task.Outputs()-1))); ; width *= 2 {
		// A network that is no better than a simple model has no use for more units.
		if e.network == nil || !e.equals(e.network, e.simple) {
			return nil
		}
		paid, err := e.try(func(c *Candidate) { c.Hidden = []int{width, width / 2} })
		if !paid {
			return err
		}
	}
}

// tryReLU is for a thorough search alone, since such a network seldom converges.
func (e *explorer) tryReLU() error {
	if !e.Thorough {
		return nil
	}
	_, err := e.try(func(c *Candidate) { c.Activation = nn.ReLU })
	return err
}

// tryFewerColumns drops the columns that the best model barely uses, for as long
// as the model stays as good.
func (e *explorer) tryFewerColumns() error {
	e.allow(fewerShare)
	at, tooFew := e.choose(), 0
	for range mostCuts {
		if at == nil {
			return nil
		}
		columns := e.naturalColumns(at, tooFew)
		if columns == 0 {
			return nil
		}
		first, err := e.visitFewer(at, columns)
		if first == nil {
			return err
		}
		// With less noise to keep out, a smaller λ may do.
		p := first.path
		if !e.isHopeless(first, at) && (p.convex || e.canAfford(p)) {
			if err := e.descend(p); err != nil {
				return err
			}
		}
		if e.equals(p.best(), at) {
			at = p.best()
		} else {
			tooFew = columns
		}
	}
	return nil
}

// tryPlainOnFewer goes back to the first network once columns have been cut: steps
// and width may have won only because noise held the small network back. So may a
// simple model under a loss with kinks, where the network had no gates.
func (e *explorer) tryPlainOnFewer() error {
	at := e.choose()
	if at == nil || e.network == nil {
		return nil
	}
	was := at.path.candidate
	c := was
	if c.Hidden, c.Activation = []int{max(firstWidth, e.Task.Outputs())}, nn.Tanh; e.OpenSteps {
		c.Steps = 0
	}
	c.steady = false
	if was.Columns == 0 || !was.hasHiddenLayers() && losses.IsSmooth(e.loss) || c.sameAs(was) || !e.affordable(c) {
		return nil
	}
	e.allow(fewerShare)
	_, err := e.trace(c, at.step)
	return err
}

func (c Candidate) sameAs(other Candidate) bool {
	return slices.Equal(c.Hidden, other.Hidden) && c.Activation == other.Activation && c.Steps == other.Steps &&
		c.Regularizer.Name() == other.Regularizer.Name() && c.Columns == other.Columns
}
