package vu

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/piecewise"
)

// A greyBox sees f as a sum of maxima, and knows the value of every piece at a
// point but no derivative. φ is a block of one piece.
type greyBox struct {
	*core.Run
	layout Layout
	// The cache has two generations. When the newer is full the older goes.
	newer, older map[string]*greyPoint
	// secondDerivatives holds each piece's second derivative along each axis, from the latest
	// central differences. With it forward differences are nearly as good.
	secondDerivatives [][]float64
}

// A greyPoint is an evaluated point. Where f fails it has no values, and its
// objective is +Inf.
type greyPoint struct {
	x, z, values []float64
	objective    float64
}

func newGreyBox(r *core.Run) *greyBox {
	smooth := piecewise.Max(1)
	layout := NewLayout(piecewise.Sum(smooth, r.Problem.H, r.Problem.Penalty))
	return &greyBox{Run: r, layout: layout, newer: map[string]*greyPoint{}}
}

// at evaluates one point.
func (g *greyBox) at(x []float64) (*greyPoint, error) {
	if !finite.All(x) {
		return &greyPoint{x: x, objective: math.Inf(1)}, nil
	}
	points, err := g.atEach([][]float64{x})
	if err != nil {
		return nil, err
	}
	return points[0], nil
}

// atEach evaluates those of the points that are not in the cache, several at
// once if F allows it.
func (g *greyBox) atEach(xs [][]float64) ([]*greyPoint, error) {
	if len(g.newer) > 4*len(g.State.X)+100 {
		g.older, g.newer = g.newer, map[string]*greyPoint{}
	}
	points := make([]*greyPoint, len(xs))
	var missing [][]float64
	var places []int
	for k, x := range xs {
		if points[k] = cmp.Or(g.newer[cacheKey(x)], g.older[cacheKey(x)]); points[k] == nil {
			missing, places = append(missing, x), append(places, k)
		}
	}
	fresh, err := g.evaluateEach(missing)
	if err != nil {
		return nil, err
	}
	for k, x := range missing {
		points[places[k]], g.newer[cacheKey(x)] = fresh[k], fresh[k]
	}
	return points, nil
}

func cacheKey(x []float64) string {
	key := make([]byte, 0, 8*len(x))
	for _, v := range x {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(v))
	}
	return string(key)
}

// evaluateEach spends an evaluation on each point.
func (g *greyBox) evaluateEach(xs [][]float64) ([]*greyPoint, error) {
	inner, err := xs, error(nil)
	if g.Problem.F != nil {
		if inner, err = g.InnerBatch(xs); err != nil {
			return nil, err
		}
	}
	points := make([]*greyPoint, len(xs))
	for k, x := range xs {
		// Without an F the cost lies in φ, so the budgets are consulted here.
		if g.Problem.F == nil {
			if err = g.Spend(); err != nil {
				return nil, err
			}
		}
		points[k] = g.complete(x, inner[k])
	}
	return points, nil
}

// complete makes the point x, at which F is z or has failed.
func (g *greyBox) complete(x, z []float64) *greyPoint {
	failed := &greyPoint{x: x, objective: math.Inf(1)}
	if z == nil {
		return failed
	}
	smooth := g.Phi(make([]float64, len(x)), x)
	p := &greyPoint{x: x, z: z, objective: smooth + g.Problem.H.Value(z) + g.Problem.Penalty.Value(x)}
	p.values = AppendPieces(AppendPieces([]float64{smooth}, g.Problem.H, z), g.Problem.Penalty, x)
	if !finite.Is(smooth) || !g.Usable(nil, append(p.values, p.objective)) {
		return failed
	}
	return p
}

// slopes returns the simplex gradient of every piece at p, from n points that
// lie about spacing along the axes, or from 2n if central. Where f fails
// on one side it uses the other, and where on both it returns nil.
func (g *greyBox) slopes(p *greyPoint, spacing float64, central bool) ([][]float64, error) {
	ahead, err := g.neighbours(p, spacing, func(int) bool { return true })
	if err != nil {
		return nil, err
	}
	behind, err := g.neighbours(p, -spacing, func(i int) bool { return central || ahead[i].values == nil })
	if err != nil {
		return nil, err
	}
	n := len(p.x)
	if g.secondDerivatives == nil {
		g.secondDerivatives = slices.Collect(slices.Chunk(make([]float64, len(g.layout)*n), n))
	}
	slopes := slices.Collect(slices.Chunk(make([]float64, len(g.layout)*n), n))
	for i := range n {
		one, other := ahead[i], behind[i]
		if one.values == nil {
			one, other = other, one
		}
		if one.values == nil {
			return nil, nil
		}
		step, back := one.x[i]-p.x[i], other.x[i]-p.x[i]
		for j, value := range p.values {
			chord := (one.values[j] - value) / step
			if other.values != nil {
				g.secondDerivatives[j][i] = 2 * (chord - (other.values[j]-value)/back) / (step - back)
			}
			slopes[j][i] = chord - g.secondDerivatives[j][i]*step/2
		}
	}
	return slopes, nil
}

// neighbours returns a point along each axis from p. Where none is wanted it
// returns p itself without its values.
func (g *greyBox) neighbours(p *greyPoint, spacing float64, wanted func(axis int) bool) ([]*greyPoint, error) {
	var xs [][]float64
	var axes []int
	for i, v := range p.x {
		if wanted(i) {
			x := slices.Clone(p.x)
			x[i] += spacing * axisScale(v)
			xs, axes = append(xs, x), append(axes, i)
		}
	}
	evaluated, err := g.atEach(xs)
	points := slices.Repeat([]*greyPoint{{x: p.x}}, len(p.x))
	for k, point := range evaluated {
		points[axes[k]] = point
	}
	return points, err
}

// axisScale stretches the spacing along an axis where x is large. It does so
// gently, since a large value may be a mere offset.
func axisScale(v float64) float64 { return max(1, math.Cbrt(math.Abs(v)), 1e-6*math.Abs(v)) }

// unseenSlope bounds the slope at p that differences of this spacing can miss in
// the pieces with weight. Along an axis where those do not change at all, F may
// have been rounded to a few digits, so it looks further out for a change.
func (g *greyBox) unseenSlope(p *greyPoint, spacing float64, weights []float64) (float64, error) {
	var unseen float64
	for j, weight := range weights {
		unseen += weight * 0x1p-54 * math.Abs(p.values[j]) / spacing
	}
	flat := slices.Repeat([]bool{true}, len(p.x))
	for width := spacing; width < 0.1; width *= 16 {
		points, err := g.neighbours(p, width, func(i int) bool { return flat[i] })
		if err != nil {
			return 0, err
		}
		for i, point := range points {
			var change float64
			for j, value := range point.values {
				change += weights[j] * math.Abs(value-p.values[j])
			}
			if flat[i] = point.values != nil && change == 0; width > spacing {
				unseen = max(unseen, change/width)
			}
		}
	}
	return unseen, nil
}
