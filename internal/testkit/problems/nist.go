package problems

import (
	"fmt"
	"maps"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// A curve is a model's prediction from its parameters b at the inputs t.
type curve func(b complexes, t ...complex128) complex128

// nistCurves holds the models of NIST's Statistical Reference Datasets for nonlinear
// regression, by the names of their files.
var nistCurves = map[string]curve{
	"Bennett5": func(b complexes, t ...complex128) complex128 { return b[0] * cmplx.Pow(b[1]+t[0], -1/b[2]) },
	"BoxBOD":   saturation, "Misra1a": saturation, "Chwirut1": chwirut, "Chwirut2": chwirut,
	"Gauss1": twoPeaks, "Gauss2": twoPeaks, "Gauss3": twoPeaks, "Hahn1": rational, "Kirby2": rational, "Thurber": rational,
	"Lanczos1": threeDecays, "Lanczos2": threeDecays, "Lanczos3": threeDecays,
	"DanWood": func(b complexes, t ...complex128) complex128 { return b[0] * cmplx.Pow(t[0], b[1]) },
	"ENSO": func(b complexes, t ...complex128) complex128 {
		wave := func(period, c, s complex128) complex128 {
			return c*cmplx.Cos(2*math.Pi*t[0]/period) + s*cmplx.Sin(2*math.Pi*t[0]/period)
		}
		return b[0] + wave(12, b[1], b[2]) + wave(b[3], b[4], b[5]) + wave(b[6], b[7], b[8])
	},
	"Eckerle4": func(b complexes, t ...complex128) complex128 {
		return b[0] / b[1] * cmplx.Exp(-square((t[0]-b[2])/b[1])/2)
	},
	"MGH09": func(b complexes, t ...complex128) complex128 {
		return b[0] * t[0] * (t[0] + b[1]) / (t[0]*(t[0]+b[2]) + b[3])
	},
	"MGH10": func(b complexes, t ...complex128) complex128 { return b[0] * cmplx.Exp(b[1]/(t[0]+b[2])) },
	"MGH17": func(b complexes, t ...complex128) complex128 {
		return b[0] + b[1]*cmplx.Exp(-t[0]*b[3]) + b[2]*cmplx.Exp(-t[0]*b[4])
	},
	"Misra1b": func(b complexes, t ...complex128) complex128 { return b[0] * (1 - 1/square(1+b[1]*t[0]/2)) },
	"Misra1c": func(b complexes, t ...complex128) complex128 { return b[0] * (1 - 1/cmplx.Sqrt(1+2*b[1]*t[0])) },
	"Misra1d": func(b complexes, t ...complex128) complex128 { return b[0] * b[1] * t[0] / (1 + b[1]*t[0]) },
	// Nelson's model is of the logarithm of the response.
	"Nelson": func(b complexes, t ...complex128) complex128 { return b[0] - b[1]*t[0]*cmplx.Exp(-b[2]*t[1]) },
	"Rat42":  func(b complexes, t ...complex128) complex128 { return b[0] / (1 + cmplx.Exp(b[1]-b[2]*t[0])) },
	"Rat43": func(b complexes, t ...complex128) complex128 {
		return b[0] / cmplx.Pow(1+cmplx.Exp(b[1]-b[2]*t[0]), 1/b[3])
	},
	"Roszman1": func(b complexes, t ...complex128) complex128 {
		// cmplx.Atan would lose the tiny imaginary part.
		r := b[2] / (t[0] - b[3])
		return b[0] - b[1]*t[0] - complex(math.Atan(real(r)), imag(r)/(1+real(r)*real(r)))/math.Pi
	},
}

func saturation(b complexes, t ...complex128) complex128 { return b[0] * (1 - cmplx.Exp(-b[1]*t[0])) }

func chwirut(b complexes, t ...complex128) complex128 {
	return cmplx.Exp(-b[0]*t[0]) / (b[1] + b[2]*t[0])
}

func twoPeaks(b complexes, t ...complex128) complex128 {
	return b[0]*cmplx.Exp(-b[1]*t[0]) + b[2]*cmplx.Exp(-square((t[0]-b[3])/b[4])) + b[5]*cmplx.Exp(-square((t[0]-b[6])/b[7]))
}

func threeDecays(b complexes, t ...complex128) complex128 {
	return b[0]*cmplx.Exp(-b[1]*t[0]) + b[2]*cmplx.Exp(-b[3]*t[0]) + b[4]*cmplx.Exp(-b[5]*t[0])
}

// rational is the ratio of two polynomials of one degree, the second with a constant of 1.
func rational(b complexes, t ...complex128) complex128 {
	degree := len(b) / 2
	above, below, power := b[0], complex(1, 0), t[0]
	for k := 1; k <= degree; k++ {
		above, below, power = above+b[k]*power, below+b[degree+k]*power, power*t[0]
	}
	return above / below
}

// NIST reads the 27 files NAME.dat of that collection from a folder. It returns each as
// least squares from its first start and from its second, with the certified minimum.
func NIST(folder string) (instances []Instance, err error) {
	for _, name := range slices.Sorted(maps.Keys(nistCurves)) {
		text, err := os.ReadFile(filepath.Join(folder, name+".dat"))
		if err != nil {
			return nil, err
		}
		starts, minimum, rows := parseNIST(string(text))
		if len(starts[0]) == 0 || len(rows) == 0 || minimum == 0 {
			return nil, fmt.Errorf("%s.dat lacks its starts, its certified sum or its data", name)
		}
		if name == "Nelson" {
			for _, row := range rows {
				row[0] = cmplx.Log(row[0])
			}
		}
		model := nistCurves[name]
		var residuals formula = func(z, b complexes) {
			for i, row := range rows {
				z[i] = model(b, row[1:]...) - row[0]
			}
		}
		for k, start := range starts {
			p := optim.Problem{F: residuals.asMap(len(rows)), H: piecewise.Squares(len(rows))}
			instances = append(instances, Instance{Name: fmt.Sprintf("%s/%d", name, k+1), Problem: p, Start: start, Minimum: minimum})
		}
	}
	return instances, nil
}

// parseNIST returns the starts, the certified sum, and rows of the response and the inputs.
func parseNIST(text string) (starts [2][]float64, minimum float64, rows []complexes) {
	var inData bool
	for line := range strings.Lines(text) {
		words := strings.Fields(line)
		var numbers []float64
		for _, word := range words {
			if v, err := strconv.ParseFloat(word, 64); err == nil {
				numbers = append(numbers, v)
			}
		}
		switch {
		case len(words) > 1 && words[0] == "Data:" && words[1] == "y":
			inData = true
		case inData && len(numbers) > 1:
			rows = append(rows, tabulate(len(numbers), func(k int) complex128 { return complex(numbers[k-1], 0) }))
		case len(words) == 6 && words[1] == "=" && len(numbers) == 4:
			starts[0], starts[1] = append(starts[0], numbers[0]), append(starts[1], numbers[1])
		case strings.HasPrefix(line, "Residual Sum of Squares:") && len(numbers) == 1:
			minimum = numbers[0]
		}
	}
	return starts, minimum, rows
}
