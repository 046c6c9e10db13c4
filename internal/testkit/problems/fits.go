package problems

import "math/cmplx"

// These formulas of Moré and Wild's set fit a model to measurements, which are
// as Moré, Garbow and Hillstrom (ACM TOMS 7, 1981) list them.

var bardData = [...]complex128{
	0.14, 0.18, 0.22, 0.25, 0.29, 0.32, 0.35, 0.39, 0.37, 0.58, 0.73, 0.96, 1.34, 2.10, 4.39,
}

func bard(z, x []complex128) {
	for i, y := range bardData {
		up, down := i+1, 15-i
		z[i] = y - (x[0] + number(up)/(number(down)*x[1]+number(min(up, down))*x[2]))
	}
}

// enzymeData holds concentrations and the reaction rates at them.
var enzymeData = [...][2]complex128{
	{4, 0.1957}, {2, 0.1947}, {1, 0.1735}, {0.5, 0.16}, {0.25, 0.0844}, {0.167, 0.0627},
	{0.125, 0.0456}, {0.1, 0.0342}, {0.0833, 0.0323}, {0.0714, 0.0235}, {0.0625, 0.0246},
}

func kowalikOsborne(z, x []complex128) {
	for i, point := range enzymeData {
		u, y := point[0], point[1]
		z[i] = y - x[0]*(u*u+u*x[1])/(u*u+u*x[2]+x[3])
	}
}

var thermistorData = [...]complex128{
	34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030, 6005, 5147, 4427, 3820, 3307, 2872,
}

func meyer(z, x []complex128) {
	for i, y := range thermistorData {
		z[i] = x[0]*cmplx.Exp(x[1]/(number(50+5*i)+x[2])) - y
	}
}

var osborneOneData = [...]complex128{
	0.844, 0.908, 0.932, 0.936, 0.925, 0.908, 0.881, 0.850, 0.818, 0.784, 0.751,
	0.718, 0.685, 0.658, 0.628, 0.603, 0.580, 0.558, 0.538, 0.522, 0.506, 0.490,
	0.478, 0.467, 0.457, 0.448, 0.438, 0.431, 0.424, 0.420, 0.414, 0.411, 0.406,
}

func osborneOne(z, x []complex128) {
	for i, y := range osborneOneData {
		t := number(10 * i)
		z[i] = y - (x[0] + x[1]*cmplx.Exp(-t*x[3]) + x[2]*cmplx.Exp(-t*x[4]))
	}
}

var osborneTwoData = [...]complex128{
	1.366, 1.191, 1.112, 1.013, 0.991, 0.885, 0.831, 0.847, 0.786, 0.725, 0.746, 0.679, 0.608,
	0.655, 0.616, 0.606, 0.602, 0.626, 0.651, 0.724, 0.649, 0.649, 0.694, 0.644, 0.624, 0.661,
	0.612, 0.558, 0.533, 0.495, 0.500, 0.423, 0.395, 0.375, 0.372, 0.391, 0.396, 0.405, 0.428,
	0.429, 0.523, 0.562, 0.607, 0.653, 0.672, 0.708, 0.633, 0.668, 0.645, 0.632, 0.591, 0.559,
	0.597, 0.625, 0.739, 0.710, 0.729, 0.720, 0.636, 0.581, 0.428, 0.292, 0.162, 0.098, 0.054,
}

// osborneTwo fits a decaying background and three Gaussian peaks.
func osborneTwo(z, x []complex128) {
	for i, y := range osborneTwoData {
		t := number(i) / 10
		z[i] = y - x[0]*cmplx.Exp(-t*x[4])
		for peak := range 3 {
			height, sharpness, centre := x[1+peak], x[5+peak], x[8+peak]
			z[i] -= height * cmplx.Exp(-sharpness*square(t-centre))
		}
	}
}
