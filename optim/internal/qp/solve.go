package qp

import (
	"math"
	"slices"
)

const (
	epsilon = 0x1p-52
	// maxRefreshes limits how often a Solve recomputes its solution to shed the
	// rounding error of the updates. Two are the rule; more only chase noise.
	maxRefreshes = 5
)

// Solve finds the minimiser and the weights. It reports false if the data are
// not finite, rounding error keeps it from ending, or it is abandoned. The
// weights are feasible even then, and the step is the one that they give.
func (p *Program) Solve() bool {
	if len(p.step) == 0 {
		p.evaluatePieces()
		return true
	}
	p.chooseReferences()
	p.admitGuesses()
	limit := p.pivots + 100 + 20*(len(p.pieces)+len(p.step))
	for refresh, entered := 1, true; entered; refresh++ {
		p.minimiseOnFace()
		entered = false
		for {
			worst, violation := p.mostViolated()
			if worst != none && p.Abandon != nil && p.Abandon() {
				return false
			}
			if worst == none || refresh == maxRefreshes || p.pivots >= limit || !p.enter(worst, violation) {
				break
			}
			entered = true
			p.updateStep()
		}
	}
	return p.pivots < limit && norm(p.step) < math.Inf(1)
}

// reference returns the piece that piece j is measured against: for a
// constraint, the zero function.
func (p *Program) reference(j int) *piece {
	if block := p.pieces[j].block; block != none {
		return &p.pieces[p.references[block]]
	}
	return &zeroPiece
}

var zeroPiece piece

// difference overwrites dst with the slope of piece j less its reference's.
func (p *Program) difference(dst []float64, j int) {
	clear(dst)
	p.pieces[j].slope.AddTo(dst, 1)
	p.reference(j).slope.AddTo(dst, -1)
}

// addColumn puts piece j, just projected, into the basis.
func (p *Program) addColumn(j int, length float64) {
	p.basis.add(p.coordinates, p.entering, length)
	p.columns = append(p.columns, j)
	p.pieces[j].used = true
}

// minimiseOnFace moves the weights to the dual optimum over the pieces in use,
// dropping those that reach zero on the way, and computes the step afresh.
func (p *Program) minimiseOnFace() {
	for {
		// The whitened step of the weights as they stand, corrected within the
		// span of the basis until the pieces in use are tied.
		copy(p.whiteStep, p.linear)
		for _, each := range p.pieces {
			if each.weight > 0 {
				each.slope.AddTo(p.whiteStep, each.weight)
			}
		}
		p.metric.whiten(p.whiteStep)
		for i := range p.whiteStep {
			p.whiteStep[i] = -p.whiteStep[i]
		}
		p.updateStep()
		if p.tie() {
			p.tie()
			return
		}
	}
}

// tie moves the weights and the step until the pieces in use have equal values
// within each block. It reports whether all of them stayed in use.
func (p *Program) tie() bool {
	if len(p.columns) == 0 {
		return true
	}
	gaps := p.coordinates[:0]
	for _, j := range p.columns {
		own, reference := &p.pieces[j], p.reference(j)
		gaps = append(gaps, (own.offset-reference.offset)+(own.slope.Dot(p.step)-reference.slope.Dot(p.step)))
	}
	p.basis.solveTransposed(gaps)
	p.coordinates = gaps
	for complete := true; ; complete = false {
		p.rates = append(p.rates[:0], p.coordinates...)
		p.basis.solve(p.rates)
		distance, blocking := p.moveWeights(none, 1)
		if blocking == none {
			for k, gap := range p.coordinates {
				addScaled(p.whiteStep, -gap, p.basis.direction(k))
			}
			p.updateStep()
			return complete
		}
		for k := range p.coordinates {
			p.coordinates[k] *= 1 - distance
		}
		p.drop(blocking)
	}
}

func (p *Program) updateStep() {
	copy(p.step, p.whiteStep)
	p.metric.unwhiten(p.step)
}

func (p *Program) evaluatePieces() {
	p.values = p.values[:0]
	for j := range p.pieces {
		p.values = append(p.values, p.pieces[j].offset+p.pieces[j].slope.Dot(p.step))
	}
}

// mostViolated returns the piece that lies furthest above its reference at the
// step, and by how much. It ignores what rounding error could explain, which it
// measures on the pieces that ought to be tied.
func (p *Program) mostViolated() (worst int, violation float64) {
	p.evaluatePieces()
	excess := func(j int) (above, length, offsets float64) {
		own, reference := &p.pieces[j], p.reference(j)
		above = p.values[j]
		if own.block != none {
			above -= p.values[p.references[own.block]]
		}
		return above, own.length + reference.length, math.Abs(own.offset) + math.Abs(reference.offset)
	}
	noise := 2 * epsilon * norm(p.step)
	for _, j := range p.columns {
		above, length, _ := excess(j)
		noise = max(noise, math.Abs(above)/length)
	}
	worst, furthest := none, 0.0
	for j := range p.pieces {
		if p.pieces[j].used {
			continue
		}
		if above, length, offsets := excess(j); above > 4*(noise*length+epsilon*offsets) && (worst == none || above/length > furthest) {
			worst, violation, furthest = j, above, above/length
		}
	}
	return worst, violation
}

// enter raises the weight of piece j until its violation is gone, keeping the
// pieces in use tied and dropping those whose weights reach zero. It reports
// false if that cannot be done, which only rounding error brings about.
func (p *Program) enter(j int, violation float64) bool {
	p.pivots++
	block := p.pieces[j].block
	length := p.projectColumn(j)
	for {
		p.rates = p.rates[:0]
		for _, coordinate := range p.coordinates {
			p.rates = append(p.rates, -coordinate)
		}
		p.basis.solve(p.rates)
		needed := math.Inf(1)
		if length > 0 {
			needed = max(violation, 0) / length / length
		}
		distance, blocking := p.moveWeights(j, needed)
		if !(distance < math.Inf(1)) {
			p.pieces[j].weight = 0
			return false
		}
		addScaled(p.whiteStep, -distance, p.entering)
		violation -= distance * length * length
		switch {
		case blocking == none:
			p.addColumn(j, length)
			return true
		case p.pieces[blocking].block != block || p.reference(j) != &p.pieces[blocking]:
			left, along := p.drop(blocking)
			addScaled(p.entering, along, left)
			length = math.Hypot(length, along)
		case p.firstColumn(block) == none:
			p.pieces[blocking].used, p.pieces[j].used, p.references[block] = false, true, j
			return true
		default:
			p.drop(blocking)
			length = p.projectColumn(j)
		}
	}
}

func (p *Program) projectColumn(j int) (length float64) {
	p.difference(p.entering, j)
	p.metric.whiten(p.entering)
	p.coordinates, length = p.basis.project(p.coordinates, p.entering)
	return length
}

// moveWeights changes the columns' weights at p.rates, and that of the entering
// piece, if any, at rate 1; the references make up the difference. It goes the
// given distance, or until the weight of the blocking piece is zero.
func (p *Program) moveWeights(entering int, distance float64) (gone float64, blocking int) {
	p.blockRates = zeros(p.blockRates, len(p.references))
	blocking = none
	meet := func(j int, rate float64) {
		if weight := p.pieces[j].weight; rate < 0 && weight < -rate*distance {
			distance, blocking = weight/-rate, j
		}
	}
	for k, j := range p.columns {
		meet(j, p.rates[k])
		if block := p.pieces[j].block; block != none {
			p.blockRates[block] -= p.rates[k]
		}
	}
	if entering != none && p.pieces[entering].block != none {
		p.blockRates[p.pieces[entering].block]--
	}
	for block, rate := range p.blockRates {
		meet(p.references[block], rate)
	}
	if !(distance < math.Inf(1)) {
		return distance, none
	}
	move := func(j int, rate float64) {
		if moved := p.pieces[j].weight + distance*rate; !math.IsNaN(moved) {
			p.pieces[j].weight = max(moved, 0)
		}
	}
	for k, j := range p.columns {
		move(j, p.rates[k])
	}
	for block, rate := range p.blockRates {
		move(p.references[block], rate)
	}
	if entering != none {
		move(entering, 1)
	}
	if blocking != none {
		p.pieces[blocking].weight = 0
	}
	return distance, blocking
}

func (p *Program) firstColumn(block int) int {
	return slices.IndexFunc(p.columns, func(j int) bool { return p.pieces[j].block == block })
}

// drop takes piece j out of use and shortens p.coordinates to the basis that
// remains. It returns the direction that left, and the coordinate along it.
func (p *Program) drop(j int) (left []float64, along float64) {
	p.pivots++
	p.pieces[j].used = false
	position := slices.Index(p.columns, j)
	if position == none {
		// A reference hands over to the block's first column, because
		// subtracting that from the later ones keeps R triangular.
		block := p.pieces[j].block
		position = p.firstColumn(block)
		p.references[block] = p.columns[position]
		for k := position + 1; k < len(p.columns); k++ {
			if p.pieces[p.columns[k]].block == block {
				addScaled(p.basis.r[k][:position+1], -1, p.basis.r[position])
			}
		}
	}
	p.columns = slices.Delete(p.columns, position, position+1)
	left = p.basis.remove(position, p.coordinates)
	last := len(p.columns)
	along, p.coordinates = p.coordinates[last], p.coordinates[:last]
	return left, along
}
