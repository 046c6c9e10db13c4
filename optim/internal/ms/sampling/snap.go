package sampling

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A link says that a variable equals sign times another.
type link struct {
	other int
	sign  float64
}

// snappedEnd returns the end of the step, put exactly on the kinks of Penalty and the
// bounds that the program met to within its rounding error.
func (m *Model) snappedEnd() []float64 {
	p := &m.sub
	end := floats.AddTo(make([]float64, m.n), m.x, p.step)
	near := func(i int, target float64) bool {
		return math.Abs(end[i]-target) <= p.noise*m.units[i]+4*epsilon*math.Abs(m.x[i])
	}
	for k := range m.blocks {
		b := &m.blocks[k]
		vanishes := b.penalty && b.kink > 0
		for _, i := range b.Index {
			vanishes = vanishes && near(i-m.outputs, 0)
		}
		if vanishes {
			for _, i := range b.Index {
				end[i-m.outputs] = 0
			}
		}
	}
	for _, w := range p.bounds {
		if limit := [2]float64{m.lower[w.variable], m.upper[w.variable]}[w.side]; near(w.variable, limit) {
			end[w.variable] = limit
		}
	}
	m.equalise(end, m.findLinks(end, near))
	for i := range end {
		end[i] = min(max(end[i], m.lower[i]), m.upper[i])
	}
	return end
}

// findLinks finds the kinks of Penalty of the form xᵢ = ±xⱼ that the step ends
// on. Those of the form xᵢ = 0 it sets at once.
func (m *Model) findLinks(end []float64, near func(i int, target float64) bool) (links [][]link) {
	join := func(pair []int, sign float64) {
		if i, j := pair[0]-m.outputs, pair[1]-m.outputs; near(i, sign*end[j]) {
			if links == nil {
				links = make([][]link, m.n)
			}
			links[i], links[j] = append(links[i], link{j, sign}), append(links[j], link{i, sign})
		}
	}
	for k := range m.blocks {
		b := &m.blocks[k]
		if !b.penalty || b.profile != nil {
			continue
		}
		if len(b.Index) == 2 { // Other kinks may imply this one, unsampled.
			join(b.Index, 1)
		}
		for _, s := range b.samples {
			switch slope := m.samples[s].slope; {
			case len(slope.Index) == 1 && near(slope.Index[0]-m.outputs, 0):
				end[slope.Index[0]-m.outputs] = 0
			case len(slope.Index) == 2 && math.Abs(slope.Values[0]) == math.Abs(slope.Values[1]):
				join(slope.Index, -slope.Values[0]/slope.Values[1])
			}
		}
	}
	return links
}

// equalise gives linked variables one magnitude: that of a member which is at
// zero or on a bound, if there is one.
func (m *Model) equalise(end []float64, links [][]link) {
	done := make([]bool, len(links))
	var spread func(i int)
	spread = func(i int) {
		done[i] = true
		for _, l := range links[i] {
			if !done[l.other] {
				end[l.other] = l.sign*end[i] + 0 // Adding 0 avoids −0.
				spread(l.other)
			}
		}
	}
	for _, anchored := range [...]bool{true, false} {
		for i := range links {
			if !done[i] && (!anchored || end[i] == 0 || end[i] == m.lower[i] || end[i] == m.upper[i]) {
				spread(i)
			}
		}
	}
}
