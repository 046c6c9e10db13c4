package search

import (
	"math"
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
	moves := []func() error{e.trySimple, e.tryFirstNetwork, e.tryClipping, e.tryPlainPenalty, e.trySteps, e.tryDense, e.tryWider, e.tryReLU, e.tryMoreSteps, e.tryFewerColumns}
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
	c.Hidden = nil
	if e.OpenSteps || c.Steps == 0 {
		c.Steps = 0
		p, err := e.trace(c, e.firstStep(c), nil)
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
	p, err := e.trace(c, e.firstStep(c), nil)
	if p != nil && (e.simple == nil || p.best().loss.mean < e.simple.loss.mean) {
		e.simple = p.best()
	}
	return err
}

// tryFirstNetwork traces a small network. Its path starts lower where the simple
// models have shown that there is little noise.
func (e *explorer) tryFirstNetwork() error {
	c := e.Candidate
	c.Hidden = []int{firstWidth}
	if e.OpenPenalty && losses.IsSmooth(e.loss) {
		c.Regularizer = regularizers.GatedL1{}
	}
	if e.columns() > wideColumns {
		c = confined(c, shortlistColumns, e.simple.path)
	}
	step := e.firstStep(c)
	if left := e.simple.loss.mean / e.constant.mean; left > 0 && left < 1 {
		step += stepNear(math.Sqrt(left))
	}
	for c.Hidden[0] > 2 && !e.affordable(c) {
		c.Hidden = []int{c.Hidden[0] / 2}
	}
	if !e.affordable(c) {
		return nil
	}
	p, err := e.trace(c, step, nil)
	if p != nil {
		e.network = p.best()
	}
	return err
}

// try traces a change of the best network, and reports whether it paid.
func (e *explorer) try(change func(c *Candidate)) (paid bool, err error) {
	if e.network == nil || e.work > e.budget(searchWork) {
		return false, nil
	}
	before := e.network
	c := before.path.candidate
	if change(&c); c.sameAs(before.path.candidate) || !e.affordable(c) {
		return false, nil
	}
	p, err := e.trace(c, before.step+gateShift(before.path.candidate)-gateShift(c), before)
	if p == nil || !e.pays(p.best(), before) {
		return false, err
	}
	e.network = p.best()
	return true, nil
}

func (e *explorer) tryClipping() error {
	_, err := e.try(func(c *Candidate) { c.clipsTargets = e.network.path.learners[0].HasWildTargets() })
	return err
}

// tryPlainPenalty does without gates, which suits a table whose columns all help a little.
func (e *explorer) tryPlainPenalty() error {
	_, err := e.try(func(c *Candidate) { c.Regularizer = e.Candidate.Regularizer })
	return err
}

func (e *explorer) trySteps() error {
	_, err := e.try(func(c *Candidate) {
		if e.OpenSteps {
			c.Steps = e.affordableSteps(*c, defaultSteps)
		}
	})
	return err
}

func (e *explorer) tryMoreSteps() error {
	_, err := e.try(func(c *Candidate) {
		if e.OpenSteps && e.Thorough {
			c.Steps = e.affordableSteps(*c, 2*max(c.Steps, defaultSteps))
		}
	})
	return err
}

// tryDense tries what suits few rows with many weak columns: a network that
// shrinks its weights more than it removes them.
func (e *explorer) tryDense() error {
	if !e.OpenPenalty || len(e.rows.Train) > fewRowsPerColumn*e.columns() {
		return nil
	}
	_, err := e.try(func(c *Candidate) {
		c.Hidden, c.Activation, c.Steps = []int{2 * firstWidth}, nn.ReLU, e.Candidate.Steps
		c.Regularizer = regularizers.ElasticNet{L1Ratio: denseL1Ratio}
	})
	return err
}

// tryWider adds a layer and then doubles both, while that pays. The last layer is
// always wider than the outputs are many, so that classes need not share units.
func (e *explorer) tryWider() error {
	for width := max(2*firstWidth, 1<<bitsFor(2*e.Task.Outputs())); ; width *= 2 {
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

func bitsFor(n int) int { return int(math.Ceil(math.Log2(float64(n)))) }

func (e *explorer) tryReLU() error {
	_, err := e.try(func(c *Candidate) {
		if e.Thorough {
			c.Activation = nn.ReLU
		}
	})
	return err
}

// tryFewerColumns drops the columns that the best model barely uses, for as long
// as the model stays as good.
func (e *explorer) tryFewerColumns() error {
	for at := e.choose(); at != nil; {
		columns := e.naturalColumns(at)
		if columns == 0 {
			return nil
		}
		p, err := e.traceFewer(at, columns, at)
		if p == nil || !e.equals(p.best(), at) {
			return err
		}
		at = p.best()
	}
	return nil
}

func (e *explorer) columns() int { return len(e.whole.encoding.Features) }

// budget returns an amount of work, or several times that for a thorough search.
func (v *validator) budget(work float64) float64 {
	if v.Thorough {
		return thoroughFactor * work
	}
	return work
}

// affordableSteps returns how many steps the candidate's columns can have.
func (e *explorer) affordableSteps(c Candidate, steps int) int {
	inputs := e.inputs(c)
	if inputs > wideColumns {
		steps = wideSteps
	}
	// The model's first layer is stored whole, however few weights it has.
	for steps >= wideSteps && (inputs*(steps+1)*len(e.rows.Train) > mostSteppedCells || inputs*(steps+1)*len(e.whole.encoding.Inputs) > nn.MaxParams/2) {
		steps /= 2
	}
	if steps < wideSteps {
		return 0
	}
	return steps
}

// inputs returns about how many encoded inputs a candidate takes.
func (e *explorer) inputs(c Candidate) int {
	all := len(e.whole.encoding.Inputs)
	if c.Columns == 0 {
		return all
	}
	return min(all, c.Columns*all/e.columns()+1)
}

// affordable reports whether the run's methods can take a candidate's model to
// the end in reasonable time.
func (e *explorer) affordable(c Candidate) bool {
	widths := slices.Concat([]int{e.inputs(c) * (c.Steps + 1)}, c.Hidden, []int{e.Task.Outputs()})
	params := (&nn.Network{Widths: widths}).Offset(len(widths) - 1)
	penalty, err := regularizers.Build(c.Regularizer, regularizers.Layout{Widths: []int{2, 2, 1}}, 1)
	if err != nil || !losses.IsSmooth(e.loss) || !penalty.AllRadial() {
		return params <= mostDenseParams && params*e.Task.Outputs()*len(e.rows.Train) <= nn.MaxJacobian
	}
	return params <= mostParams
}

func (c Candidate) sameAs(other Candidate) bool {
	return slices.Equal(c.Hidden, other.Hidden) && c.Activation == other.Activation && c.Steps == other.Steps &&
		c.Regularizer.Name() == other.Regularizer.Name() && c.Columns == other.Columns && c.clipsTargets == other.clipsTargets
}
