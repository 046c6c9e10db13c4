package ms

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/ms/sampling"
	"github.com/crease/crease/optim/internal/qp"
)

// An edge remembers where F has failed and succeeded. From the points nearest the
// iterate it draws the plane that best parts the two, and steps keep to its good
// side. Each step that ends on the plane shows which way to tilt it, so the run
// slides along the edge of a region where F fails instead of stopping at it.
type edge struct {
	failures, successes [][]float64
	// streak counts the steps in a row that the plane held back and that succeeded.
	streak int
	// reach is the distance, in units, within which the edge was last found flat.
	reach float64
}

// maxEdgeVariables is the most variables for which a plane is worth learning.
const maxEdgeVariables = 200

// edgeShrink is the factor on a trust radius after a step on the plane fails. The plane
// has learnt from that, so the step need not be much shorter.
const edgeShrink = 0.8

// pointsPerSide is how many points of each kind are remembered in n variables.
func pointsPerSide(n int) int { return min(10*(n+1), 300) }

func (e *edge) note(x []float64, succeeded bool) {
	if len(x) > maxEdgeVariables {
		return
	}
	list := &e.failures
	if succeeded {
		list = &e.successes
	}
	*list = append((*list)[max(len(*list)-pointsPerSide(len(x)), 0):], slices.Clone(x))
}

// judge takes in the outcome of a step to x within a half-space, and reports whether
// that held it back.
func (e *edge) judge(side *sampling.HalfSpace, from, x []float64, succeeded bool) (held bool) {
	held = side != nil && side.Level-floats.Dot(side.Normal, x) < (side.Level-floats.Dot(side.Normal, from))/10
	if e.streak++; !held || !succeeded {
		e.streak = 0
	}
	return held
}

// halfSpace returns the side to keep to near centre, or nil if there is none. One
// failure is no edge, and nor is a plane that several steps in a row found harmless.
func (e *edge) halfSpace(centre, units []float64) *sampling.HalfSpace {
	if len(e.failures) < 2 || e.streak >= 4 {
		return nil
	}
	latest := nearest(e.failures[len(e.failures)-1:], centre, units)[0]
	if e.reach == 0 {
		e.reach = math.Inf(1)
	}
	bad, good := nearest(e.failures, centre, units), nearest(append(e.successes, centre), centre, units)
	// A curved edge is flat only nearby.
	for reach := max(8*e.reach, 4*floats.Norm(bad[0], 2)); ; {
		far := func(offset []float64) bool { return floats.Norm(offset, 2) > reach }
		if bad, good = slices.DeleteFunc(bad, far), slices.DeleteFunc(good, far); len(bad) == 0 {
			e.reach = reach
			return nil
		}
		if normal, level, ok := separate(bad, good, latest); ok {
			e.reach = reach
			floats.Div(normal, units)
			return &sampling.HalfSpace{Normal: normal, Level: level + floats.Dot(normal, centre)}
		}
		if reach = max(floats.Norm(bad[len(bad)-1], 2), floats.Norm(good[len(good)-1], 2)) / 2; !(reach > 0) || !finite.Is(reach) {
			return nil
		}
	}
}

// nearest returns the offsets from centre, in units, of the points, nearest first.
func nearest(points [][]float64, centre, units []float64) [][]float64 {
	offsets := make([][]float64, len(points))
	for k, x := range points {
		offsets[k] = floats.SubTo(make([]float64, len(x)), x, centre)
		floats.Div(offsets[k], units)
	}
	slices.SortStableFunc(offsets, func(a, b []float64) int { return cmp.Compare(floats.Dot(a, a), floats.Dot(b, b)) })
	return offsets
}

// separate returns the plane normalᵀs = level that has the bad offsets above it and the
// good ones below, by the widest angles as seen from near the centre. Far points then
// fix its tilt, and near ones its level. It reports false if there is no such plane. The next
// step should be like the latest failure.
func separate(bad, good [][]float64, latest []float64) (normal []float64, level float64, ok bool) {
	n, near := len(bad[0]), floats.Norm(bad[0], 2)
	var directions [][]float64
	for k, points := range [][][]float64{bad, good} {
		for _, point := range points {
			direction := append(slices.Clip(point), near)
			floats.Scale(float64(1-2*k)/floats.Norm(direction, 2), direction)
			directions = append(directions, direction)
		}
	}
	if !(near > 0) {
		return nil, 0, false
	}
	plane, _ := qp.LeastNorm(directions)
	margin, level := floats.Norm(plane, 2), -plane[n]*near
	// The tilt is uncertain by about the margin, so a long step along the plane keeps
	// that much further off it.
	across := floats.Dot(latest, plane[:n]) / floats.Norm(plane[:n], 2)
	stride := math.Sqrt(max(floats.Dot(latest, latest)-across*across, 0))
	return plane[:n], max(level-margin*margin*stride, level/100), margin > 1e-9
}
