package sampling

import (
	"cmp"
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/qp"
)

// A sample is a piece in the model besides its block's active one. All its
// numbers are differences from that piece, times the block's weight.
type sample struct {
	block, piece int
	// height is the difference at the point. The model lowers a piece that lies
	// above a nonconvex block to −height, so that it never exceeds f there.
	height float64
	slope  qp.Vector // outer
	weight float64   // its dual weight, or a guess at it
	number int       // in the program
}

func (s *sample) offset() float64 { return -math.Abs(s.height) }

// A usedPiece is a piece to which the last step gave weight.
type usedPiece struct {
	block, piece int
	weight       float64
}

// A candidate is a piece that the step runs into at this fraction of its length.
type candidate struct {
	block, piece int
	fraction     float64
}

// activePiece is Piece for the active one.
func (b *block) activePiece(grad, local []float64) float64 {
	if b.active == apex {
		clear(grad)
		return 0
	}
	return b.Selection.Piece(grad, b.active, local)
}

// sample adds a piece of block k to the model, unless it is not finite here.
func (m *Model) sample(k, piece int, weight float64) {
	b := &m.blocks[k]
	if b.profile != nil {
		m.sampleSide(k, piece, weight)
		return
	}
	if b.onAxes() {
		m.sampleAxis(k, piece, weight)
		return
	}
	local := m.gather(b, m.argument)
	height := -b.activePiece(m.localSlope, local)
	active := append(m.sub.localSpare[:0], m.localSlope...)
	m.sub.localSpare = active
	height += b.Selection.Piece(m.localSlope, piece, local)
	for c, i := range b.Index {
		m.outerSlopes.push(i, b.Weight*(m.localSlope[c]-active[c]))
	}
	m.keep(sample{block: k, piece: piece, height: b.Weight * height, slope: m.outerSlopes.finish(), weight: weight})
}

func (m *Model) keep(s sample) {
	if !finite.Is(s.height) || !finite.Is(s.slope.Norm()) {
		return
	}
	b := &m.blocks[s.block]
	if len(b.samples) == 0 {
		m.sampled = append(m.sampled, s.block)
	}
	b.samples = append(b.samples, len(m.samples))
	m.samples = append(m.samples, s)
}

func (m *Model) hasSample(b *block, piece int) bool {
	return piece == b.active || slices.ContainsFunc(b.samples, func(s int) bool { return m.samples[s].piece == piece })
}

// activeWeight returns the weight that a block's samples leave to its active piece.
func (m *Model) activeWeight(b *block) float64 {
	weight := 1.0
	for _, s := range b.samples {
		weight -= m.samples[s].weight
	}
	if weight < 1e-14 {
		return 0
	}
	return weight
}

// rememberPieces records the pieces in use, for resample.
func (m *Model) rememberPieces() {
	used := m.last.pieces[:0]
	for _, k := range m.sampled {
		b := &m.blocks[k]
		if b.profile != nil && len(b.Index) > 1 {
			continue // The pieces of a cone belong to one point.
		}
		for _, s := range b.samples {
			if s := &m.samples[s]; s.weight > 0 {
				used = append(used, usedPiece{k, s.piece, s.weight})
			}
		}
		if weight := m.activeWeight(b); weight > 0 && b.active != apex {
			used = append(used, usedPiece{k, b.active, weight})
		}
	}
	m.last.pieces = used
}

// sampleIf is sample, undone unless the new sample is wanted.
func (m *Model) sampleIf(k, piece int, weight float64, wanted func(*sample) bool) {
	m.addIf(k, func() { m.sample(k, piece, weight) }, wanted)
}

// addIf lets add give block k a sample, and undoes that unless it is wanted.
func (m *Model) addIf(k int, add func(), wanted func(*sample) bool) {
	b := &m.blocks[k]
	samples, sampled, own, slopes := len(m.samples), len(m.sampled), len(b.samples), m.outerSlopes
	if add(); len(m.samples) > samples && !wanted(&m.samples[samples]) {
		m.samples, m.sampled, b.samples, m.outerSlopes = m.samples[:samples], m.sampled[:sampled], b.samples[:own], slopes
	}
}

// sampleAll samples the wanted pieces of block k.
func (m *Model) sampleAll(k int, wanted func(*sample) bool) {
	b := &m.blocks[k]
	if b.held || b.profile != nil && (len(b.Index) > 1 || b.kink == 0) {
		return
	}
	present := append(m.sub.present[:0], make([]bool, b.Selection.Pieces(len(b.Index)))...)
	m.sub.present = present
	for _, s := range b.samples {
		present[m.samples[s].piece] = true
	}
	for j := range present {
		if !present[j] && j != b.active {
			m.sampleIf(k, j, 0, wanted)
		}
	}
}

// resample starts the model at a new point from the pieces last in use. One
// that now lies above its block is across a concave kink, and no obstacle.
func (m *Model) resample() {
	for _, used := range m.last.pieces {
		if used.piece != m.blocks[used.block].active {
			m.sampleIf(used.block, used.piece, used.weight, func(s *sample) bool { return s.height <= 0 || m.within(s, 0) })
		}
	}
}

// sampleCrossed samples the pieces that take over on the way to the argument probe,
// and reports whether there were any. An early step can be far too long and
// cross most kinks, so it takes the nearest and at most doubles the samples.
func (m *Model) sampleCrossed(probe []float64, decrease float64) bool {
	before := len(m.samples)
	m.sub.candidates = m.sub.candidates[:0]
	for k := range m.blocks {
		switch b := &m.blocks[k]; {
		case b.held:
		case b.profile == nil:
			m.crossedInSelection(k, probe)
		default:
			m.crossedInCone(k, probe, decrease)
		}
	}
	found := m.sub.candidates
	if room := max(before, m.sub.order, 16); len(found) > room {
		slices.SortFunc(found, func(a, b candidate) int { return cmp.Compare(a.fraction, b.fraction) })
		found = found[:room]
	}
	// A token weight has the program take in a crowd at once, which is far
	// cheaper than one at a time.
	var guess float64
	if len(found) >= 16 {
		guess = 1e-9
	}
	for _, c := range found {
		m.sample(c.block, c.piece, guess)
	}
	return len(m.samples) > before
}

// crossedInSelection finds candidates if block k is higher at the probe than its
// samples allow: the pieces active there, and those that have risen through the
// samples from below, which may have been active on the way.
func (m *Model) crossedInSelection(k int, probe []float64) {
	b := &m.blocks[k]
	there := m.gather(b, probe)
	value, top := b.Selection.Value(there), b.activePiece(nil, there)
	for _, s := range b.samples {
		s := &m.samples[s]
		top = max(top, b.Selection.Piece(nil, s.piece, there)-2*max(s.height, 0)/b.Weight)
	}
	if !(value > top) {
		return
	}
	here := b.Gather(m.localSlope, m.argument)
	for j := range b.Selection.Pieces(len(there)) {
		reached := b.Selection.Piece(nil, j, there)
		if !(reached > top) || m.hasSample(b, j) {
			continue
		}
		height := b.Selection.Piece(nil, j, here) - b.value
		if height <= 0 || math.Abs(reached-value) <= 1e-14*math.Abs(value) {
			gap := math.Abs(height)
			m.sub.candidates = append(m.sub.candidates, candidate{k, j, gap / (gap + reached - top)})
		}
	}
}

// rise returns how much a sample has gained on its block's active piece between
// the point and another argument.
func (m *Model) rise(s *sample, argument []float64) float64 {
	b := &m.blocks[s.block]
	if b.profile != nil {
		return s.slope.Dot(argument) - s.slope.Dot(m.argument)
	}
	there := m.gather(b, argument)
	return b.Weight*(b.Selection.Piece(nil, s.piece, there)-b.activePiece(nil, there)) - s.height
}
