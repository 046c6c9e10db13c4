package qp

import (
	"cmp"
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/kernel"
)

// chooseReferences gives each new block its heaviest piece as the reference, or
// its highest if there are no guesses.
func (p *Program) chooseReferences() {
	for j, candidate := range p.pieces {
		if candidate.block == none {
			continue
		}
		reference := &p.references[candidate.block]
		if *reference == none {
			*reference = j
		} else if best := p.pieces[*reference]; !best.used &&
			(candidate.weight > best.weight || candidate.weight == best.weight && candidate.offset > best.offset) {
			*reference = j
		}
	}
	for _, j := range p.references {
		if reference := &p.pieces[j]; !reference.used {
			reference.used = true
			if reference.weight == 0 {
				reference.weight = 1
			}
		}
	}
}

// admitGuesses puts into the basis the pieces that have a guessed weight, and
// scales the weights onto the simplices.
func (p *Program) admitGuesses() {
	p.guesses = p.guesses[:0]
	for j, each := range p.pieces {
		if !each.used && each.weight > 0 {
			p.guesses = append(p.guesses, j)
		}
	}
	// Those most likely to leave go last, where a removal costs least.
	security := func(j int) float64 {
		if p.pieces[j].block == none {
			return p.pieces[j].weight
		}
		return min(p.pieces[j].weight, p.reference(j).weight)
	}
	slices.SortStableFunc(p.guesses, func(a, b int) int { return cmp.Compare(security(b), security(a)) })
	for guesses := range slices.Chunk(p.guesses, batchSize) {
		p.admitBatch(guesses)
	}
	totals := zeros(p.blockRates, len(p.references))
	p.blockRates = totals
	for _, each := range p.pieces {
		if each.block != none {
			totals[each.block] += each.weight
		}
	}
	for j, each := range p.pieces {
		if each.block != none {
			p.pieces[j].weight /= totals[each.block]
		}
	}
}

// admitBatch puts pieces into the basis, as far as they are well independent of
// it. The others lose their weight.
func (p *Program) admitBatch(guesses []int) {
	n, before, width := p.basis.n, p.basis.size(), kernel.Pad(len(guesses))
	if before == n {
		for _, j := range guesses {
			p.pieces[j].weight = 0
		}
		return
	}
	p.batch.Resize(n, width)
	p.batchCoordinates.Resize(before, width)
	clear(p.batch.Data)
	clear(p.batchCoordinates.Data)
	for c, j := range guesses {
		p.difference(p.entering, j)
		setColumn(p.batch, c, p.entering[:n])
	}
	p.metric.whitenBatch(p.batch)
	original := columnLengths(p.batch)
	p.basis.sweepBatch(p.batchCoordinates, p.batch)
	swept := columnLengths(p.batch)
	for c := range guesses {
		if swept[c] < cancelled*original[c] {
			p.basis.sweepBatch(p.batchCoordinates, p.batch)
			break
		}
	}
	for c, j := range guesses {
		p.coordinates = zeros(p.coordinates, p.basis.size())
		getColumn(p.coordinates[:before], p.batchCoordinates, c)
		getColumn(p.entering[:n], p.batch, c)
		length := p.basis.sweep(p.coordinates, p.entering, before)
		if length < cancelled*swept[c] && length > wellIndependent*original[c] {
			length = p.basis.sweep(p.coordinates, p.entering, 0)
		}
		if length > wellIndependent*original[c] && p.basis.size() < n {
			p.addColumn(j, length)
		} else {
			p.pieces[j].weight = 0
		}
	}
}

// wellIndependent is the share of its length that a guess must have outside the
// basis. Weaker ones can still enter one by one, when they are violated.
const wellIndependent = 1e-7

func columnLengths(m kernel.Matrix) (lengths [batchSize]float64) {
	for i := range m.Rows {
		for c, entry := range m.Row(i) {
			lengths[c] += entry * entry
		}
	}
	for c, squares := range lengths {
		lengths[c] = math.Sqrt(squares)
	}
	return lengths
}
