package main

import "math"

// A precision is a floating-point format, with what the formulas need to reach
// its accuracy.
type precision struct {
	size                       int // bytes in a number
	mantissaBits, exponentBias int

	// Below negligible, eˣ is lost when added to 1. Stopping there avoids
	// subnormal numbers, which are slow.
	negligible float64
	// Outside these bounds eˣ is 0 or infinite. At the upper one, x/ln 2 rounds
	// to one more than the largest exponent.
	underflow, overflow float64
	// The degrees of the series for eˣ and for atanh.
	expDegree, logDegree int
}

var (
	double = precision{8, 52, 1023, -40, -746, 709.9, 13, 9}
	single = precision{4, 23, 127, -18, -104.5, 88.9, 7, 3}
)

// pick returns the first for float64 and the second for float32.
func pick[T any](p precision, forDouble, forSingle T) T {
	if p == double {
		return forDouble
	}
	return forSingle
}

func (p precision) goType() string { return pick(p, "float64", "float32") }

// pattern returns the bits of the nearest number of this precision.
func (p precision) pattern(v float64) uint64 {
	return pick(p, math.Float64bits(v), uint64(math.Float32bits(float32(v))))
}

func (p precision) signBit() uint64 { return 1 << (8*p.size - 1) }

// Adding rounder leaves a number's nearest integer in the last bits of the sum.
func (p precision) rounder() float64 { return math.Ldexp(3, p.mantissaBits-1) }
