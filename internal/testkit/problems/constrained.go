package problems

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// A program is a problem of Hock and Schittkowski, Test Examples for Nonlinear
// Programming Codes (1981). Its function lists the objective and then the constraints,
// each of which must be at most 0.
type program struct {
	number       int
	minimum      float64
	start        []float64
	lower, upper []float64
	outputs      func(x []complex128) []complex128
}

type (
	reals     = []float64
	complexes = []complex128
)

var programs = []program{
	{10, -1, reals{-10, 10}, nil, nil, func(x complexes) complexes {
		return complexes{x[0] - x[1], 3*x[0]*x[0] - 2*x[0]*x[1] + x[1]*x[1] - 1}
	}},
	{11, -8.498464223, reals{4.9, 0.1}, nil, nil, func(x complexes) complexes {
		return complexes{square(x[0]-5) + x[1]*x[1] - 25, x[0]*x[0] - x[1]}
	}},
	{12, -30, reals{0, 0}, nil, nil, func(x complexes) complexes {
		return complexes{x[0]*x[0]/2 + x[1]*x[1] - x[0]*x[1] - 7*x[0] - 7*x[1], 4*x[0]*x[0] + x[1]*x[1] - 25}
	}},
	{18, 5, reals{2, 2}, reals{2, 0}, filled(2, 50), func(x complexes) complexes {
		return complexes{x[0]*x[0]/100 + x[1]*x[1], 25 - x[0]*x[1], 25 - x[0]*x[0] - x[1]*x[1]}
	}},
	{19, -6961.81381, reals{20.1, 5.84}, reals{13, 0}, filled(2, 100), func(x complexes) complexes {
		a, b := x[0]-10, x[1]-20
		return complexes{a*a*a + b*b*b, 100 - square(x[0]-5) - square(x[1]-5), square(x[0]-6) + square(x[1]-5) - 82.81}
	}},
	{22, 1, reals{2, 2}, nil, nil, func(x complexes) complexes {
		return complexes{square(x[0]-2) + square(x[1]-1), x[0] + x[1] - 2, x[0]*x[0] - x[1]}
	}},
	{23, 2, reals{3, 1}, filled(2, -50), filled(2, 50), func(x complexes) complexes {
		a, b := x[0]*x[0], x[1]*x[1]
		return complexes{a + b, 1 - x[0] - x[1], 1 - a - b, 9 - 9*a - b, x[1] - a, x[0] - b}
	}},
	{29, -16 * math.Sqrt2, filled(3, 1), nil, nil, func(x complexes) complexes {
		return complexes{-x[0] * x[1] * x[2], x[0]*x[0] + 2*x[1]*x[1] + 4*x[2]*x[2] - 48}
	}},
	{31, 6, filled(3, 1), reals{-10, 1, -10}, reals{10, 10, 1}, func(x complexes) complexes {
		return complexes{9*x[0]*x[0] + x[1]*x[1] + 9*x[2]*x[2], 1 - x[0]*x[1]}
	}},
	{34, -math.Log(math.Ln10), reals{0, 1.05, 2.9}, filled(3, 0), reals{100, 100, 10}, func(x complexes) complexes {
		return complexes{-x[0], cmplx.Exp(x[0]) - x[1], cmplx.Exp(x[1]) - x[2]}
	}},
	{35, 1.0 / 9, filled(3, 0.5), filled(3, 0), nil, func(x complexes) complexes {
		a, b, c := x[0], x[1], x[2]
		return complexes{9 - 8*a - 6*b - 4*c + 2*a*a + 2*b*b + c*c + 2*a*b + 2*a*c, a + b + 2*c - 3}
	}},
	{37, -3456, filled(3, 10), filled(3, 0), filled(3, 42), func(x complexes) complexes {
		girth := x[0] + 2*x[1] + 2*x[2]
		return complexes{-x[0] * x[1] * x[2], girth - 72, -girth}
	}},
	{43, -44, filled(4, 0), nil, nil, func(x complexes) complexes {
		a, b, c, d := x[0], x[1], x[2], x[3]
		return complexes{
			a*a + b*b + 2*c*c + d*d - 5*a - 5*b - 21*c + 7*d, a*a + b*b + c*c + d*d + a - b + c - d - 8,
			a*a + 2*b*b + c*c + 2*d*d - a - d - 10, 2*a*a + b*b + c*c + 2*a - b - d - 5,
		}
	}},
	{65, 0.9535288567, reals{-4.5, 4.5, 0}, reals{-4.5, -4.5, -5}, reals{4.5, 4.5, 5}, func(x complexes) complexes {
		return complexes{square(x[0]-x[1]) + square(x[0]+x[1]-10)/9 + square(x[2]-5), x[0]*x[0] + x[1]*x[1] + x[2]*x[2] - 48}
	}},
	{66, 0.5181632741, reals{0, 1.05, 2.9}, filled(3, 0), reals{100, 100, 10}, func(x complexes) complexes {
		return complexes{0.2*x[2] - 0.8*x[0], cmplx.Exp(x[0]) - x[1], cmplx.Exp(x[1]) - x[2]}
	}},
	{76, -103.0 / 22, filled(4, 0.5), filled(4, 0), nil, func(x complexes) complexes {
		a, b, c, d := x[0], x[1], x[2], x[3]
		return complexes{a*a + b*b/2 + c*c + d*d/2 - a*c + c*d - a - 3*b + c - d, a + 2*b + c + d - 5, 3*a + b + 2*c - d - 4, 1.5 - b - 4*c}
	}},
	{83, -30665.53867, reals{78, 33, 27, 27, 27}, reals{78, 33, 27, 27, 27}, reals{102, 45, 45, 45, 45}, func(x complexes) complexes {
		u := 85.334407 + 0.0056858*x[1]*x[4] + 0.0006262*x[0]*x[3] - 0.0022053*x[2]*x[4]
		v := 80.51249 + 0.0071317*x[1]*x[4] + 0.0029955*x[0]*x[1] + 0.0021813*x[2]*x[2]
		w := 9.300961 + 0.0047026*x[2]*x[4] + 0.0012547*x[0]*x[2] + 0.0019085*x[2]*x[3]
		return complexes{5.3578547*x[2]*x[2] + 0.8356891*x[0]*x[4] + 37.293239*x[0] - 40792.141, -u, u - 92, 90 - v, v - 110, 20 - w, w - 25}
	}},
	{100, 680.6300573, reals{1, 2, 0, 4, 0, 1, 1}, nil, nil, func(x complexes) complexes {
		a, b, c, d, e, f, g := x[0], x[1], x[2], x[3], x[4], x[5], x[6]
		return complexes{
			square(a-10) + 5*square(b-12) + square(c*c) + 3*square(d-11) + 10*square(e*e*e) + 7*f*f + square(g*g) - 4*f*g - 10*f - 8*g,
			2*a*a + 3*square(b*b) + c + 4*d*d + 5*e - 127, 7*a + 3*b + 10*c*c + d - e - 282,
			23*a + b*b + 6*f*f - 8*g - 196, 4*a*a + b*b - 3*a*b + 2*c*c + 5*f - 11*g,
		}
	}},
	// The book gives 7049.330923, at a point that is not quite optimal.
	{106, 7049.248021, reals{5000, 5000, 5000, 200, 350, 150, 225, 425}, reals{100, 1000, 1000, 10, 10, 10, 10, 10},
		reals{1e4, 1e4, 1e4, 1e3, 1e3, 1e3, 1e3, 1e3}, func(x complexes) complexes {
			return complexes{
				x[0] + x[1] + x[2], 0.0025*(x[3]+x[5]) - 1, 0.0025*(x[4]+x[6]-x[3]) - 1, 0.01*(x[7]-x[4]) - 1,
				833.33252*x[3] + 100*x[0] - x[0]*x[5] - 83333.333, 1250*(x[4]-x[3]) + x[1]*(x[3]-x[6]), 1250000 - 2500*x[4] + x[2]*(x[4]-x[7]),
			}
		}},
	{113, 24.3062091, reals{2, 3, 5, 5, 1, 2, 7, 3, 6, 10}, nil, nil, func(x complexes) complexes {
		a, b := x[0], x[1]
		return complexes{
			a*a + b*b + a*b - 14*a - 16*b + square(x[2]-10) + 4*square(x[3]-5) + square(x[4]-3) + 2*square(x[5]-1) + 5*x[6]*x[6] +
				7*square(x[7]-11) + 2*square(x[8]-10) + square(x[9]-7) + 45,
			4*a + 5*b - 3*x[6] + 9*x[7] - 105, 10*a - 8*b - 17*x[6] + 2*x[7], -8*a + 2*b + 5*x[8] - 2*x[9] - 12,
			3*square(a-2) + 4*square(b-3) + 2*x[2]*x[2] - 7*x[3] - 120, 5*a*a + 8*b + square(x[2]-6) - 2*x[3] - 40,
			square(a-8)/2 + 2*square(b-4) + 3*x[4]*x[4] - x[5] - 30, a*a + 2*square(b-2) - 2*a*b + 14*x[4] - 6*x[5],
			-3*a + 6*b + 12*square(x[8]-8) - 7*x[9],
		}
	}},
}

// Constrained names the problems of Hock and Schittkowski.
func Constrained() (names []string) {
	for _, p := range programs {
		names = append(names, fmt.Sprintf("hs-%d", p.number))
	}
	return names
}

func init() {
	for k, name := range Constrained() {
		p := programs[k]
		register(name, family{size: len(p.start), build: func(n int) Instance {
			outputs := len(p.outputs(make(complexes, n)))
			f := formula(func(z, x complexes) { copy(z, p.outputs(x)) }).asMap(outputs)
			problem := optim.Problem{F: f, H: piecewise.Max(1), Constraints: outputs - 1, Lower: slices.Clone(p.lower), Upper: slices.Clone(p.upper)}
			return Instance{Problem: problem, Start: slices.Clone(p.start), Minimum: p.minimum}
		}})
	}
}
