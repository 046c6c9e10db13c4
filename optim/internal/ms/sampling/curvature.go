package sampling

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/qp"
)

// A curvatureTerm is one term size·vvᵀ of the Hessian of H + Penalty.
type curvatureTerm struct {
	direction qp.Vector // v
	size      float64
	// reach is how far along v a concave term can be trusted.
	reach float64
}

// pieceCurvature is the curvature of the pieces in use, which costs no evaluation. The
// convex part enters the program; the concave part is left to the secant.
type pieceCurvature struct {
	convex, concave []curvatureTerm
	directions      arena

	hessian  map[[2]int]float64 // of one block, by its components
	involved []int
	base     []float64
}

func (m *Model) findPieceCurvature() {
	c := &m.pieceCurvature
	c.convex, c.concave = c.convex[:0], c.concave[:0]
	c.directions.reset()
	for k := range m.blocks {
		b := &m.blocks[k]
		if b.profile != nil {
			m.addConeCurvature(b)
			continue
		}
		if b.onAxes() {
			continue
		}
		m.differentiate(b, b.active, m.activeWeight(b))
		for _, s := range b.samples {
			m.differentiate(b, m.samples[s].piece, m.samples[s].weight)
		}
		if len(c.hessian) > 0 {
			c.split(b)
			c.hessian = nil
		}
	}
}

// add files the direction just built under the sign of its size.
func (c *pieceCurvature) add(size, reach float64) {
	switch b := (curvatureTerm{c.directions.finish(), size, reach}); {
	case !finite.Is(size):
	case size > 0:
		c.convex = append(c.convex, b)
	case size < 0:
		c.concave = append(c.concave, b)
	}
}

// addConeCurvature adds the curvature of ρ(‖z‖): ρ″ along z, and ρ′/‖z‖ across it.
func (m *Model) addConeCurvature(b *block) {
	c := &m.pieceCurvature
	_, slope, along := b.profile.At(b.radius)
	along *= b.Weight
	across := max(along, 0)
	if b.active != apex && !b.faceted && len(b.Index) > 1 {
		across = b.Weight * slope / b.radius
	}
	if across > 0 {
		for _, i := range b.Index {
			c.directions.push(i, 1)
			c.add(across, 0)
		}
	}
	if b.active == apex || along == across {
		return
	}
	for _, i := range b.Index {
		c.directions.push(i, m.argument[i]/b.radius)
	}
	radial := c.directions.finish()
	if correction := max(along, 0) - across; correction != 0 && finite.Is(correction) {
		c.convex = append(c.convex, curvatureTerm{direction: radial, size: correction})
	}
	if along < 0 && finite.Is(along) {
		c.concave = append(c.concave, curvatureTerm{radial, along, b.radius / 4})
	}
}

// differentiate adds weight times a piece's Hessian to that of its block, by
// differences of its gradient. One probe in all components at once shows which
// of them are curved at all; most pieces are linear.
func (m *Model) differentiate(b *block, piece int, weight float64) {
	if weight == 0 || piece == apex {
		return
	}
	c := &m.pieceCurvature
	spacing := func(k int, z float64) float64 { return 1e-6 * (math.Abs(z) + 0.1*m.OuterUnit(b.Index[k])) }
	local := m.gather(b, m.argument)
	b.Selection.Piece(m.localSlope, piece, local)
	c.base = append(c.base[:0], m.localSlope...)
	for k, z := range local {
		local[k] += spacing(k, z) * (1 + 1/float64(k+2))
	}
	b.Selection.Piece(m.localSlope, piece, local)
	c.involved = c.involved[:0]
	for k, slope := range m.localSlope {
		if slope != c.base[k] {
			c.involved = append(c.involved, k)
		}
	}
	if len(c.involved) == 0 {
		return
	}
	if c.hessian == nil {
		c.hessian = map[[2]int]float64{}
	}
	local = m.gather(b, m.argument)
	for _, k := range c.involved {
		z := local[k]
		local[k] += spacing(k, z)
		b.Selection.Piece(m.localSlope, piece, local)
		for _, l := range c.involved {
			if entry := (m.localSlope[l] - c.base[l]) / (local[k] - z); l >= k && entry != 0 && finite.Is(entry) {
				c.hessian[[2]int{k, l}] += b.Weight * weight * entry
			}
		}
		local[k] = z
	}
}

// split turns a block's Hessian into terms along its eigenvectors.
func (c *pieceCurvature) split(b *block) {
	components, diagonal := c.involved[:0], true
	for at := range c.hessian {
		components, diagonal = append(components, at[0], at[1]), diagonal && at[0] == at[1]
	}
	slices.Sort(components)
	components = slices.Compact(components)
	c.involved = components
	if diagonal {
		for _, k := range components {
			c.directions.push(b.Index[k], 1)
			c.add(c.hessian[[2]int{k, k}], math.Inf(1))
		}
		return
	}
	hessian := mat.NewSymDense(len(components), nil)
	for row, k := range components {
		for column := row; column < len(components); column++ {
			hessian.SetSym(row, column, c.hessian[[2]int{k, components[column]}])
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(hessian, true) {
		return
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for column, size := range eigen.Values(nil) {
		for row, k := range components {
			c.directions.push(b.Index[k], vectors.At(row, column))
		}
		c.add(size, math.Inf(1))
	}
}
