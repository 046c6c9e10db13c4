package difference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/ms/scale"
)

// Verify overwrites values with a Jacobian at x whose Errors are known, and returns its
// order. It tries the cheapest way first. Given a guess at the second derivatives along
// the axes, laid out as the Jacobian, forward differences corrected by those may do. And
// most simulations are smooth to their last few digits: if a check of the differences
// shows that, the noise need not be measured by itself.
func (e *Estimator) Verify(evaluate scale.Evaluate, values, x, z, second []float64) (Order, error) {
	least := Forward
	if second == nil {
		least = Central
	}
	for order := least; e.precision < plainPrecision && e.fineness == 1 && !e.surprised; order++ {
		e.credit = 0 // No variables move together.
		err := e.Jacobian(evaluate, values, x, z, order)
		if err == nil && order == Forward {
			for j, v := range x {
				move := e.moved(x, []int{j}, 1, Forward)[j] - v
				for k := j; k < len(values); k += e.n {
					values[k] -= second[k] * move / 2
				}
			}
			err = e.check(evaluate, values, x)
		}
		if err != nil || e.noiseFromCheck(values, x, z, order) {
			return order, err
		}
		e.surprised = order == Central
	}
	if err := e.MeasureNoise(evaluate, x, z); err != nil {
		return Central, err
	}
	return Central, e.Jacobian(evaluate, values, x, z, Central)
}

// noiseFromCheck takes the noise to be that of floating-point arithmetic, if that explains
// the errors which the check of a Jacobian found. It reports whether it does.
func (e *Estimator) noiseFromCheck(jacobian, x, z []float64, order Order) bool {
	if e.bias == nil || floats.Max(e.unseen) > 0 {
		return false
	}
	// The check is wider than a forward difference, and magnifies its noise as much. Its
	// truncation is allowed as much again; Errors then counts that as noise.
	magnified := e.spacing(Central) / e.spacing(order)
	noise := make([]float64, len(z))
	for i, bias := range e.bias {
		size := math.Abs(z[i])
		for j, v := range x {
			unit := e.scales.Of(j, v)
			if size += math.Abs(jacobian[i*e.n+j]) * unit; e.second != nil {
				size += math.Abs(e.second[i*e.n+j]) * unit * unit
			}
		}
		if !(math.Abs(bias) <= magnified*magnified*plainPrecision*size) {
			return false
		}
		noise[i] = max(epsilon/4*math.Abs(z[i]), math.Abs(bias)/magnified/math.Sqrt(float64(8*e.n)))
	}
	e.noise, e.bias = noise, nil // The noise accounts for it.
	return true
}

// check compares a Jacobian with a central difference in all variables
// at once, of about twice the usual spacing. They part if the spacing is too wide for F's
// curvature. The widths are irregular, so that rounded values cannot agree by chance.
func (e *Estimator) check(evaluate scale.Evaluate, values, x []float64) error {
	ahead, behind := slices.Clone(x), slices.Clone(x)
	for j, v := range x {
		width := 2.0
		if e.scales.Steps()[j] == 0 {
			width = 1.5 + irregular(j)/2
		}
		move := width * (e.moved(x, []int{j}, 1, Central)[j] - v)
		if e.scales.Lower[j] <= v-math.Abs(move) && v+math.Abs(move) <= e.scales.Upper[j] {
			ahead[j], behind[j] = v+move, v-move
		}
	}
	if slices.Equal(ahead, behind) {
		return nil
	}
	ends, err := evaluate([][]float64{ahead, behind})
	if err != nil || ends[0] == nil || ends[1] == nil {
		return err
	}
	across := floats.SubTo(make([]float64, len(x)), ahead, behind)
	for i := range ends[0] {
		e.bias = append(e.bias, ends[0][i]-ends[1][i]-floats.Dot(values[i*len(x):(i+1)*len(x)], across))
	}
	return nil
}

// Errors estimates the error, from noise and from truncation, in each entry of
// Jᵀ·weights for the latest Jacobian. It is +Inf where failures left that incomplete.
func (e *Estimator) Errors(weights []float64) []float64 {
	noise, bias := e.Noise(weights), 0.0
	if e.bias != nil {
		// The check adds up the noise of every column.
		bias = max(math.Abs(floats.Dot(weights, e.bias))-3*noise*math.Sqrt(float64(e.n)), 0)
	}
	errors := slices.Clone(e.gain)
	for j, gain := range errors {
		if finite.Is(gain) {
			errors[j] *= noise + bias/8 // A column's truncation error shows in the check twelve spacings wide.
		}
	}
	return errors
}
