// Package minibatch is proximal Adam with its schedule and its budget of weights. It is the
// one mechanism behind crease.Fit's epochs, optim.ProxAdam and nn.Solver.
//
// A Stepper takes one step (step.go), a Descent sets each step's rate and penalty and drops
// the weights that have died (descent.go, budget.go), and a Feed draws the batches (feed.go).
package minibatch

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/piecewise"
)

// The schedule, in shares of a run's steps. docs/sparse-networks.md has what each part gains.
const (
	// A new network grows for so long before its penalty is steered.
	growing = 0.03
	// Without a budget the penalty rises for so long, lest units die before they have found their use.
	rising = 0.6
	// From here on, the weights that a budget has left train under the stated penalty alone.
	settling = 0.9
	// Over this last share, the rate falls to zero.
	annealing = 0.3
	// looks is how often a run counts its weights, to steer the penalty and drop the dead.
	looks = 235
)

// A Plan says how a Descent goes.
type Plan struct {
	// Steps is its length. Any after those go on at the last one's rate.
	Steps int
	// Rate is the learning rate at the start, or 0 for StartingRate.
	Rate float64
	// MaxWeights, unless 0, is the most penalised variables that are not zero at the end.
	// The penalty is raised for as long as that takes, so it must pass CheckBudget.
	MaxWeights int
	// Unpenalised says that the penalty is only for meeting MaxWeights.
	Unpenalised bool
}

// A Descent is a run of proximal Adam with a known length.
type Descent struct {
	*Stepper
	Plan
	Point

	done, pace float64 // the shares of the run that lie behind, and that a step takes
	weights    int     // the penalised variables at the start
	spared     int     // see SparePath
	steered    float64 // the Stretch at which they thin out on schedule
	narrows    bool    // dropping a variable leaves a penalty of the same kind
}

// A Point holds the variables that still move. All others are zero for good.
type Point struct {
	X []float64
	// Live gives each one's place among all the variables, and is nil until some have been dropped.
	Live []int
}

// At returns the point. It lets a type that embeds one be a Rule.
func (p *Point) At() *Point { return p }

// Store overwrites all the variables.
func (p *Point) Store(all []float64) {
	if p.Live == nil {
		copy(all, p.X)
		return
	}
	clear(all)
	vec.Scatter(all, p.Live, p.X)
}

// New starts from a copy of x. The error says that the penalty has no proximal map.
func New(penalty piecewise.Function, x []float64, plan Plan) (*Descent, error) {
	s, err := NewStepper(penalty, len(x))
	if err != nil {
		return nil, err
	}
	plan.Rate = cmp.Or(plan.Rate, StartingRate(x))
	return &Descent{Stepper: s, Plan: plan, Point: Point{X: slices.Clone(x)}, weights: s.terms.weights, steered: 1, pace: 1 / float64(plan.Steps), narrows: penalty.AllRadial()}, nil
}

// StartingRate returns a learning rate for variables that start at x. Each of Adam's steps
// moves all of a unit's weights by about the rate, so it should fall as one over their number. So
// does the mean square of a new layer's weights.
func StartingRate(x []float64) float64 {
	const share, least, most = 1.4, 0.002, 0.02
	nonzero := vec.CountNonzero(x)
	if nonzero == 0 {
		return most
	}
	return min(max(share*floats.Dot(x, x)/float64(nonzero), least), most)
}

// Annealed returns the share of its rate that a run of so many steps has after taking some.
func Annealed(taken, steps int) float64 {
	return annealed(float64(taken)/float64(steps), 1/float64(steps))
}

func annealed(done, pace float64) float64 { return min(max(1-done, pace)/annealing, 1) }

// EndWithin hurries through what is left of the schedule, if that has more than so many steps.
func (d *Descent) EndWithin(steps float64) {
	d.pace = max((1-d.done)/max(steps, 1), 1/float64(d.Steps))
}

// Done returns the share of the schedule that lies behind.
func (d *Descent) Done() float64 { return min(d.done, 1) }

// Ended reports whether that is all of it.
func (d *Descent) Ended() bool { return d.done+0.5/float64(d.Steps) > 1 }

// Step moves X, given an estimate of φ's gradient there. It may drop some variables.
func (d *Descent) Step(grad []float64) {
	factor, stretch := d.Factor, d.Stretch
	done, rate := d.done, d.Rate*annealed(d.done, d.pace)
	steering := d.binds() && done >= growing && done < settling
	if d.binds() {
		rate *= d.hastening(done)
	}
	switch {
	case steering:
		d.Stretch *= d.steered
	case d.Unpenalised:
		d.Factor = 0
	default:
		d.Factor *= math.Pow(min(done/rising, 1), 2)
	}
	// While steering, weights that come back for a trial are how the best are found.
	d.Cautious = !steering
	d.Stepper.Step(d.X, grad, rate)
	d.Factor, d.Stretch = factor, stretch

	d.done += d.pace
	switch look := int(d.done*looks) > int(done*looks); {
	case d.done >= settling && d.MaxWeights > 0:
		d.Finish()
	case look && steering:
		d.steer(done, rate)
	case look && done > growing:
		d.narrow(float64(d.Count(0)))
	}
}

// Count returns how many penalised variables are larger than a size.
func (d *Descent) Count(size float64) (count int) {
	for i, charged := range d.terms.charged {
		if charged && math.Abs(d.X[i]) > size {
			count++
		}
	}
	return count
}
