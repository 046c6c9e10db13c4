package qp

import "math"

// A Metric is a positive definite matrix H, held as its Cholesky factor L.
// In the whitened variable Lᵀs the quadratic term is a plain sum of squares.
type Metric struct {
	n     int
	lower []float64 // L, row after row
}

// Factor sets the metric to the symmetric n×n matrix h, of which it reads the
// lower triangle. It reports whether h is positive definite; if not, the metric
// must not be used.
func (m *Metric) Factor(h []float64, n int) bool {
	m.n, m.lower = n, append(m.lower[:0], h[:n*n]...)
	for i := range n {
		row := m.lower[i*n : i*n+i+1]
		m.whiten(row[:i])
		pivot := row[i] - dot(row[:i], row[:i])
		if !(pivot > epsilon*row[i]) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

// whiten overwrites a slope v with L⁻¹v.
func (m *Metric) whiten(v []float64) {
	if m == nil {
		return
	}
	first := 0
	for first < len(v) && v[first] == 0 {
		first++
	}
	for i := first; i < len(v); i++ {
		row := m.lower[i*m.n:]
		v[i] = (v[i] - dot(row[first:i], v[first:i])) / row[i]
	}
}

// unwhiten overwrites a whitened step v with L⁻ᵀv.
func (m *Metric) unwhiten(v []float64) {
	if m == nil {
		return
	}
	for i := len(v) - 1; i >= 0; i-- {
		row := m.lower[i*m.n:]
		v[i] /= row[i]
		addScaled(v[:i], -v[i], row[:i])
	}
}
