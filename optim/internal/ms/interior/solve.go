package interior

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
)

const (
	maxIterations = 60
	// accuracy is the share of the decrease that a solution may leave unclaimed.
	accuracy = 1e-9
	// stiffest limits how much stiffer than H a piece may make the equations. The
	// limit slows the last digits, and keeps H from being lost in rounding.
	stiffest = 1e12
	// toBoundary is how far an iteration may go towards a weight or slack of zero.
	toBoundary = 0.995
)

// An iterate is the state of the method. Vectors over the pieces come first in
// those over the system's vectors.
type iterate struct {
	x, dx            []float64 // the step, and then the levels of the blocks
	weights, dWeight []float64
	slacks, dSlack   []float64 // how far each piece lies below its level
	// give is how far a unit of weight on each piece would move it, were H diagonal.
	give []float64

	regularised, sizes []float64 // of the system
	dual, primal       []float64 // the residuals
	targets            []float64
}

// Solve finds the minimiser and the weights. It reports false, and the step is not
// finite, if it is abandoned or the factor would be too large.
func (p *Program) Solve() bool {
	typical := p.start()
	solved := p.analyse()
	for k := 0; solved && k < maxIterations; k++ {
		gap, decrease := p.measure()
		// The first step of a program without pieces is exact.
		if k > 0 && gap <= max(accuracy*decrease, 1e-22*typical*float64(len(p.pieces))) || !p.advance(gap) {
			break
		}
		solved = !p.abandoned()
	}
	p.dropIdle()
	if !solved && len(p.x) > 0 {
		p.x[0] = math.NaN()
	}
	return solved
}

// start puts the step at zero, and the levels above the pieces by the change that
// a typical piece may see, which it returns.
func (p *Program) start() (typical float64) {
	n, count := len(p.linear), len(p.pieces)
	p.x, p.dx, p.dual = zeros(p.x, n+p.blocks), zeros(p.dx, n+p.blocks), zeros(p.dual, n+p.blocks)
	for _, v := range []*[]float64{&p.weights, &p.slacks, &p.dSlack, &p.give, &p.primal, &p.targets} {
		*v = zeros(*v, count)
	}
	p.dWeight, p.sizes = zeros(p.dWeight, count+len(p.terms)), zeros(p.sizes, count)
	curvature := slices.Clone(p.diagonal)
	for _, term := range p.terms {
		if p.sizes = append(p.sizes, term.Size); !long(term.Direction) {
			term.Direction.Each(func(j int, entry float64) { curvature[j] += max(term.Size, 0) * entry * entry })
		}
	}
	levels, levelGive := p.x[n:], make([]float64, p.blocks)
	for j, slope := range p.linear {
		typical += slope * slope / curvature[j]
	}
	for b := range levels {
		levels[b] = math.Inf(-1)
	}
	for r, each := range p.pieces {
		each.slope.Each(func(j int, entry float64) { p.give[r] += entry * entry / curvature[j] })
		if each.block != none {
			levels[each.block], levelGive[each.block] = max(levels[each.block], each.offset), max(levelGive[each.block], p.give[r])
		}
	}
	typical = max((typical+floats.Sum(levelGive))/float64(max(count, 1))/10, 1e-300)
	p.regularised = append(append(p.regularised[:0], p.diagonal...), make([]float64, p.blocks)...)
	totals := make([]float64, p.blocks)
	for r, each := range p.pieces {
		if each.block == none {
			p.slacks[r] = max(-each.offset, 0) + math.Sqrt(typical)*math.Sqrt(p.give[r])
			p.weights[r] = typical / p.slacks[r]
			continue
		}
		p.slacks[r] = levels[each.block] + typical - each.offset
		p.weights[r], p.give[r] = typical/p.slacks[r], cmp.Or(levelGive[each.block], typical)
		if totals[each.block] += p.weights[r]; long(each.slope) {
			// Without its long pieces, which the factor lacks, the level may be nearly free.
			p.regularised[n+each.block] = 1e-4 / p.give[r]
		}
	}
	floats.AddConst(typical, levels)
	for r, each := range p.pieces {
		if each.block != none {
			p.weights[r] /= totals[each.block]
		}
	}
	return typical
}

// measure computes the residuals. It returns the duality gap, which bounds what
// is left to gain, and the fall of the objective so far.
func (p *Program) measure() (gap, decrease float64) {
	n := len(p.linear)
	step := p.x[:n]
	floats.MulTo(p.dual[:n], p.diagonal, step)
	for _, term := range p.terms {
		term.Direction.AddTo(p.dual, term.Size*term.Direction.Dot(step))
	}
	decrease = -floats.Dot(p.linear, step) - floats.Dot(p.dual[:n], step)/2 - floats.Sum(p.x[n:])
	floats.Add(p.dual[:n], p.linear)
	for b := range p.blocks {
		p.dual[n+b] = 1
	}
	for r, v := range p.system.vectors[:len(p.pieces)] {
		v.AddTo(p.dual, p.weights[r])
		p.primal[r] = p.pieces[r].offset + v.Dot(p.x) + p.slacks[r]
	}
	return floats.Dot(p.weights, p.slacks), math.Abs(decrease)
}

// advance takes one step of predictor and corrector, unless that is not finite.
func (p *Program) advance(gap float64) bool {
	for r, weight := range p.weights {
		p.sizes[r] = 1 / (p.slacks[r]/weight + p.give[r]/stiffest)
	}
	p.system.factorise(p.regularised, p.sizes)
	clear(p.targets)
	length := min(p.direction(), 1)
	if len(p.pieces) > 0 {
		var reached float64
		for r, weight := range p.weights {
			reached += (weight + length*p.dWeight[r]) * (p.slacks[r] + length*p.dSlack[r])
		}
		centre := math.Pow(reached/gap, 3) * gap / float64(len(p.pieces))
		for r := range p.targets {
			p.targets[r] = centre - length*p.dWeight[r]*p.dSlack[r]
		}
		length = min(toBoundary*p.direction(), 1)
	}
	if !finite.Is(length + floats.Sum(p.dx) + floats.Sum(p.dWeight) + floats.Sum(p.dSlack)) {
		return false
	}
	floats.AddScaled(p.x, length, p.dx)
	floats.AddScaled(p.weights, length, p.dWeight[:len(p.weights)])
	floats.AddScaled(p.slacks, length, p.dSlack)
	return true
}

// direction finds the Newton step towards weight·slack = target in every piece. It
// returns the length at which a weight or a slack would reach zero.
func (p *Program) direction() (longest float64) {
	floats.ScaleTo(p.dx, -1, p.dual)
	clear(p.dWeight)
	for r, weight := range p.weights {
		p.dWeight[r] = p.slacks[r] - p.primal[r] - p.targets[r]/weight
	}
	p.system.solve(p.dx, p.dWeight, p.sizes)
	longest = math.Inf(1)
	for r, weight := range p.weights {
		p.dSlack[r] = (p.targets[r]-p.slacks[r]*p.dWeight[r])/weight - p.slacks[r]
		if weight < -longest*p.dWeight[r] {
			longest = -weight / p.dWeight[r]
		}
		if p.slacks[r] < -longest*p.dSlack[r] {
			longest = -p.slacks[r] / p.dSlack[r]
		}
	}
	return longest
}

// dropIdle makes exactly zero the weights of the pieces that are plainly not in use.
func (p *Program) dropIdle() {
	for r, weight := range p.weights {
		if weight*p.give[r] < 1e-6*p.slacks[r] && (weight < 1e-9 || p.pieces[r].block == none) {
			p.weights[r] = 0
		}
	}
}
