package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A value is one quantity for several vectors of samples. Emitting each
// instruction for all of them in turn hides its latency.
type value []reg.VecVirtual

// A calculator emits arithmetic on values. No method changes its operands.
type calculator struct {
	isa
	width int // registers in a value
}

// constants holds each constant's symbol by its bits.
var constants = map[uint64]operand.Mem{}

func (c calculator) bits(pattern uint64) value {
	if _, ok := constants[pattern]; !ok {
		constants[pattern] = build.ConstData(fmt.Sprintf("constant%d", len(constants)), operand.U64(pattern))
	}
	return c.broadcast(constants[pattern])
}

func (c calculator) number(v float64) value { return c.bits(math.Float64bits(v)) }

func (c calculator) broadcast(source operand.Op) value {
	r := c.vector()
	build.VBROADCASTSD(source, r)
	v := make(value, c.width)
	for i := range v {
		v[i] = r
	}
	return v
}

// fresh returns a new value, after calling set on each of its registers.
func (c calculator) fresh(set func(i int, result reg.VecVirtual)) value {
	v := make(value, c.width)
	for i := range v {
		v[i] = c.vector()
		set(i, v[i])
	}
	return v
}

// binary emits a ∘ b. Go's assembler takes the operands in reverse.
func (c calculator) binary(instruction func(...operand.Op), a, b value) value {
	return c.fresh(func(i int, result reg.VecVirtual) { instruction(b[i], a[i], result) })
}

func (c calculator) add(a, b value) value { return c.binary(build.VADDPD, a, b) }
func (c calculator) sub(a, b value) value { return c.binary(build.VSUBPD, a, b) }
func (c calculator) mul(a, b value) value { return c.binary(build.VMULPD, a, b) }
func (c calculator) div(a, b value) value { return c.binary(build.VDIVPD, a, b) }
func (c calculator) and(a, b value) value { return c.binary(build.VANDPD, a, b) }
func (c calculator) or(a, b value) value  { return c.binary(build.VORPD, a, b) }

// max and min return b if either is NaN.
func (c calculator) max(a, b value) value { return c.binary(build.VMAXPD, a, b) }
func (c calculator) min(a, b value) value { return c.binary(build.VMINPD, a, b) }

const signBit = 1 << 63

func (c calculator) negate(x value) value      { return c.binary(build.VXORPD, x, c.bits(signBit)) }
func (c calculator) negativeAbs(x value) value { return c.or(x, c.bits(signBit)) }
func (c calculator) withSignOf(x, y value) value {
	return c.or(c.and(x, c.bits(signBit-1)), c.and(y, c.bits(signBit)))
}

func (c calculator) shift(instruction func(...operand.Op), x value, places uint8) value {
	return c.fresh(func(i int, result reg.VecVirtual) { instruction(operand.U8(places), x[i], result) })
}

// fma returns a·b + addend, rounded once.
func (c calculator) fma(a, b, addend value) value {
	return c.fresh(func(i int, result reg.VecVirtual) {
		build.VMOVAPD(a[i], result)
		build.VFMADD213PD(addend[i], b[i], result)
	})
}

// polynomial returns the sum of coefficient(k)·xᵏ for k up to degree.
func (c calculator) polynomial(x value, degree int, coefficient func(k int) float64) value {
	sum := c.fma(x, c.number(coefficient(degree)), c.number(coefficient(degree-1)))
	for k := degree - 2; k >= 0; k-- {
		for i, term := range c.number(coefficient(k)) {
			build.VFMADD213PD(term, x[i], sum[i])
		}
	}
	return sum
}

// unlessZero returns x where test is not zero, and 0 where it is.
func (c calculator) unlessZero(x, test value) value {
	const notEqual = operand.U8(4)
	zero := c.number(0)
	return c.fresh(func(i int, result reg.VecVirtual) {
		if c.lanes == 8 {
			mask := build.K()
			build.VCMPPD(notEqual, zero[i], test[i], mask)
			build.VMOVAPD_Z(x[i], mask, result)
		} else {
			build.VCMPPD(notEqual, zero[i], test[i], result)
			build.VANDPD(x[i], result, result)
		}
	})
}

// loop emits a kernel that sets the slice dst to a formula of the operand
// slices. extra continues its list of parameters.
func (s isa) loop(name string, operands []string, extra string, formula func(c calculator, in []value) value) {
	s.function(name, fmt.Sprintf("func(dst, %s []float64%s)", strings.Join(operands, ", "), extra), "")
	dst, left := base("dst"), build.Load(build.Param("dst").Len(), build.GP64())
	var sources []reg.Register
	for _, slice := range operands {
		sources = append(sources, base(slice))
	}
	for _, width := range slices.Compact([]int{s.interleave, s.perGroup()}) {
		c, top, end := calculator{s, width}, fmt.Sprint("by", width), fmt.Sprint("after", width)
		build.Label(top)
		build.CMPQ(left, operand.U8(width*s.lanes))
		build.JLT(operand.LabelRef(end))
		var in []value
		for _, source := range sources {
			in = append(in, c.fresh(func(i int, r reg.VecVirtual) { build.VMOVUPD(operand.Mem{Base: source, Disp: i * s.bytes()}, r) }))
		}
		for i, r := range formula(c, in) {
			build.VMOVUPD(r, operand.Mem{Base: dst, Disp: i * s.bytes()})
		}
		for _, pointer := range append(sources, dst) {
			build.ADDQ(operand.U32(width*s.bytes()), pointer)
		}
		build.SUBQ(operand.U8(width*s.lanes), left)
		build.JMP(operand.LabelRef(top))
		build.Label(end)
	}
	leave()
}
