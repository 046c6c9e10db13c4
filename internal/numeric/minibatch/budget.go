package minibatch

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/piecewise"
)

// WeakLambda is a strength too weak to change a network. Steering starts from it if no other is given.
const WeakLambda = 1e-7

// CheckBudget returns an error unless the penalty is a sum of norms that has a kink at zero.
func CheckBudget(penalty piecewise.Function) error {
	kinked := func(block piecewise.Block) bool { return block.Weight*slopeAtZero(block) > 0 }
	if !penalty.AllRadial() || !slices.ContainsFunc(penalty, kinked) {
		return errNoZeros
	}
	return nil
}

var errNoZeros = errors.New("a limit on the weights needs a penalty that sets them to zero, singly or in groups, such as lq or l1 at a λ above 0")

// CheckJoins returns an error if the named budget is too small for a network of so many
// layers and outputs.
func CheckJoins(name string, most, layers, outputs int) error {
	if least := layers - 1 + outputs; most < least {
		return fmt.Errorf("%s is %d, but joining an input to the outputs takes %d weights: one in each layer, and in the last one for each output; "+
			"allow more, or use fewer layers", name, most, least)
	}
	return nil
}

func (d *Descent) binds() bool { return d.MaxWeights > 0 && d.MaxWeights < d.weights }

// wanted returns how many weights there should be after a share of the steps. Their
// logarithm falls fast at first, while most are useless, and reaches the budget in time for
// the last of them to be exchanged for better ones.
func (d *Descent) wanted(done float64) float64 {
	const thinning = 2.0 / 3 // of the steering
	way := min(max(done-growing, 0)/(thinning*(settling-growing)), 1)
	return float64(d.weights) * math.Pow(float64(d.MaxWeights)/float64(d.weights), math.Sqrt(way))
}

// hastening returns the factor on the rate. The fewer the weights, the larger each must become.
func (d *Descent) hastening(done float64) float64 {
	const mostRate = 0.05
	return max(min(math.Cbrt(float64(d.weights)/d.wanted(done)), mostRate/d.Rate), 1)
}

// steer raises the penalty if there are too many weights, and lowers it if there are too few.
// One that is smaller than a step does not count.
func (d *Descent) steer(done, rate float64) {
	const gain, mostChange = 0.3, 1.25
	wanted := d.wanted(done)
	change := math.Pow(float64(max(d.Count(rate)+d.spared, 1))/wanted, gain)
	d.steered = max(d.steered*min(max(change, 1/mostChange), mostChange), 1)
	d.narrow(wanted)
}

// narrow drops variables once there are many more than so many weights need. The spare
// ones may still come back, and the others cost no more time.
func (d *Descent) narrow(weights float64) {
	const spare, worthDropping, leastRoom = 2, 1.2, 100
	if room := max(spare*weights, leastRoom); d.narrows && worthDropping*room < float64(d.terms.weights) {
		d.cut(int(room))
	}
}

// SparePath takes the penalty off the best few weights that still join an input to an output,
// and keeps them to the end. A penalty that is to leave hardly more than one such path would take
// all the weights at once. joins is given all of so many variables, some of them set to zero.
func (d *Descent) SparePath(size int, joins func(all []float64) bool) {
	var ranked []int
	for i, charged := range d.terms.charged {
		if charged && d.X[i] != 0 {
			ranked = append(ranked, i)
		}
	}
	slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Compare(d.worth(a), d.worth(b)) })
	trial, all, spared := Point{X: slices.Clone(d.X), Live: d.Live}, make([]float64, size), map[int]bool{}
	for _, i := range ranked {
		trial.X[i] = 0
		if trial.Store(all); !joins(all) {
			trial.X[i], spared[i] = d.X[i], true
		}
	}
	if len(spared) > d.MaxWeights { // They were not joined to begin with.
		return
	}
	d.spared = len(spared)
	d.penalty = Renumbered(d.penalty, func(i int) int {
		if spared[i] {
			return -1
		}
		return i
	})
	d.terms, _ = split(d.penalty, len(d.X)) // What is left of it still has a proximal map.
}

// budget returns how many weights under the penalty there may be at the end.
func (d *Descent) budget() int { return d.MaxWeights - d.spared }

func (d *Descent) overBudget() bool { return d.MaxWeights > 0 && d.terms.weights > d.budget() }

// Finish meets the budget at once, as a run that is cut short must.
func (d *Descent) Finish() {
	if d.overBudget() {
		d.cut(d.budget())
	}
}

// DropZeros holds at zero the penalised variables that are there now.
func (d *Descent) DropZeros() {
	d.cut(d.Count(0))
	d.weights = d.terms.weights
}

// StoreFinal is Store for the point that Finish would leave.
func (d *Descent) StoreFinal(all []float64) {
	p := d.Point
	if d.overBudget() {
		p.Keep(Best(d.terms.charged, d.budget(), d.worth))
	}
	p.Store(all)
}

func (d *Descent) cut(weights int) {
	kept := Best(d.terms.charged, weights, d.worth)
	d.Stepper.Keep(kept)
	d.Point.Keep(kept)
}

// worth ranks a variable by the loss that removing it would add, with the size of its
// gradient for the curvature. Zeros come last, by how steadily the gradient pulls at them.
func (d *Descent) worth(i int) float64 {
	size := math.Sqrt(d.square[i]) + epsilon
	if d.X[i] == 0 {
		return -size / math.Abs(d.long[i])
	}
	return size * d.X[i] * d.X[i]
}

// Keep drops all but the listed entries of X.
func (p *Point) Keep(entries []int) {
	if p.X = vec.Pick(p.X, entries); p.Live != nil {
		entries = vec.Pick(p.Live, entries)
	}
	p.Live = entries
}

// Best lists, in rising order, the variables that are not weights, and at most so many
// of the weights that are worth most.
func Best(isWeight []bool, most int, worth func(i int) float64) []int {
	var worths []float64
	for i, weight := range isWeight {
		if weight {
			worths = append(worths, worth(i))
		}
	}
	least, ties := math.Inf(1), 0
	if sorted := slices.Sorted(slices.Values(worths)); min(most, len(sorted)) > 0 {
		top := sorted[max(len(sorted)-most, 0):]
		for least = top[0]; ties < len(top) && top[ties] == least; {
			ties++
		}
	}
	kept := []int{}
	for i, weight := range isWeight {
		if weight {
			own := worths[0]
			if worths = worths[1:]; own == least && ties > 0 {
				ties--
			} else if !(own > least) {
				continue
			}
		}
		kept = append(kept, i)
	}
	return kept
}

// Charged marks which of so many variables a penalty has in its blocks.
func Charged(penalty piecewise.Function, size int) []bool {
	charged := make([]bool, size)
	for _, block := range penalty {
		for _, i := range block.Index {
			charged[i] = true
		}
	}
	return charged
}

// Largest is Best by the size of x, which is magnitude pruning.
func Largest(isWeight []bool, most int, x []float64) []int {
	return Best(isWeight, most, func(i int) float64 { return math.Abs(x[i]) })
}
