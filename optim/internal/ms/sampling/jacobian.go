package sampling

import "github.com/crease/crease/optim/internal/qp"

// A jacobian is the derivative of the argument (F(x), x): the rows of F's
// Jacobian, dense or sparse, and then those of the identity.
type jacobian struct {
	n, outputs int
	values     []float64
	pattern    [][]int
	starts     []int // of each sparse row in values
	variables  []int // 0, 1, …, n − 1
}

var one = []float64{1}

func newJacobian(s Structure) jacobian {
	j := jacobian{n: s.Variables, outputs: s.Outputs, pattern: s.Pattern, starts: []int{0}}
	for i, columns := range s.Pattern {
		j.starts = append(j.starts, j.starts[i]+len(columns))
	}
	for i := range j.n {
		j.variables = append(j.variables, i)
	}
	return j
}

func (j *jacobian) row(i int) qp.Vector {
	switch {
	case i >= j.outputs:
		return qp.Vector{Index: j.variables[i-j.outputs:][:1], Values: one}
	case j.pattern == nil:
		return qp.Vector{Values: j.values[i*j.n : (i+1)*j.n]}
	}
	return qp.Vector{Index: j.pattern[i], Values: j.values[j.starts[i]:j.starts[i+1]]}
}

// push overwrites dst with the change of the argument along step.
func (j *jacobian) push(dst, step []float64) {
	for i := range j.outputs {
		dst[i] = j.row(i).Dot(step)
	}
	copy(dst[j.outputs:], step)
}

// pull adds to dst the first rows, weighted.
func (j *jacobian) pull(dst, weights []float64) {
	for i, weight := range weights {
		if weight != 0 {
			j.row(i).AddTo(dst, weight)
		}
	}
}

// pullSparse adds to dst scale times the rows, weighted by a sparse vector.
func (j *jacobian) pullSparse(dst []float64, scale float64, weights qp.Vector) {
	for k, i := range weights.Index {
		j.row(i).AddTo(dst, scale*weights.Values[k])
	}
}
