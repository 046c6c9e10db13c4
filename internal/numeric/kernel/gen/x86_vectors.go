package main

import (
	"fmt"
	"log"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An x86Machine is a machine whose registers avo allocates.
type x86Machine struct {
	isa
	width     int // registers in a value
	registers []reg.VecVirtual
}

// constants holds each constant's symbol by its bits.
var constants = map[uint64]operand.Mem{}

func (m *x86Machine) bits(pattern uint64) value {
	if _, ok := constants[pattern]; !ok {
		constants[pattern] = build.ConstData(fmt.Sprintf("constant%d", len(constants)), operand.U64(pattern))
	}
	return m.repeated(constants[pattern])
}

// repeated returns the value that has one number in every lane.
func (m *x86Machine) repeated(source operand.Op) value {
	m.registers = append(m.registers, m.broadcast(source))
	return slices.Repeat(value{len(m.registers) - 1}, m.width)
}

// fresh returns a new value, after calling set on each of its registers.
func (m *x86Machine) fresh(set func(i int, result reg.VecVirtual)) (v value) {
	for i := range m.width {
		v, m.registers = append(v, len(m.registers)), append(m.registers, m.vector())
		set(i, m.registers[v[i]])
	}
	return v
}

type instruction = func(...operand.Op)

// x86Operations holds each operation for float64 and for float32.
var x86Operations = [...][2]instruction{
	add:         {build.VADDPD, build.VADDPS},
	sub:         {build.VSUBPD, build.VSUBPS},
	mul:         {build.VMULPD, build.VMULPS},
	div:         {build.VDIVPD, build.VDIVPS},
	and:         {build.VANDPD, build.VANDPS},
	or:          {build.VORPD, build.VORPS},
	xor:         {build.VXORPD, build.VXORPS},
	maximum:     {build.VMAXPD, build.VMAXPS},
	minimum:     {build.VMINPD, build.VMINPS},
	subIntegers: {build.VPSUBQ, build.VPSUBD},
}

func (s isa) instruction(op operation) instruction { return x86Operations[op][pick(s.precision, 0, 1)] }

func (m *x86Machine) binary(op operation, a, b value) value { return m.emit(m.instruction(op), a, b) }

// emit returns a ∘ b. Go's assembler takes the operands in reverse.
func (m *x86Machine) emit(do instruction, a, b value) value {
	return m.fresh(func(i int, result reg.VecVirtual) { do(m.registers[b[i]], m.registers[a[i]], result) })
}

func (m *x86Machine) fma(a, b, addend value) value {
	return m.fresh(func(i int, result reg.VecVirtual) {
		build.VMOVAPD(m.registers[a[i]], result)
		pick(m.precision, build.VFMADD213PD, build.VFMADD213PS)(m.registers[addend[i]], m.registers[b[i]], result)
	})
}

func (m *x86Machine) sqrt(x value) value {
	return m.fresh(func(i int, result reg.VecVirtual) {
		pick(m.precision, build.VSQRTPD, build.VSQRTPS)(m.registers[x[i]], result)
	})
}

func (m *x86Machine) shift(x value, places int) value {
	do := pick(m.precision, build.VPSLLQ, build.VPSLLD)
	if places < 0 {
		do, places = pick(m.precision, build.VPSRLQ, build.VPSRLD), -places
	}
	return m.fresh(func(i int, result reg.VecVirtual) { do(operand.U8(places), m.registers[x[i]], result) })
}

func (m *x86Machine) unlessZero(x, test value) value {
	const notEqual = operand.U8(4)
	zero, compare := m.zero(), pick(m.precision, build.VCMPPD, build.VCMPPS)
	return m.fresh(func(i int, result reg.VecVirtual) {
		if m.wide() {
			mask := build.K()
			compare(notEqual, zero, m.registers[test[i]], mask)
			pick(m.precision, build.VMOVAPD_Z, build.VMOVAPS_Z)(m.registers[x[i]], mask, result)
		} else {
			compare(notEqual, zero, m.registers[test[i]], result)
			build.VANDPD(m.registers[x[i]], result, result)
		}
	})
}

func (m *x86Machine) scaleByPower(x, n value) value {
	if !m.wide() {
		return nil
	}
	return m.emit(pick(m.precision, build.VSCALEFPD, build.VSCALEFPS), x, n)
}

func (s isa) elementwise() {
	for _, f := range formulas {
		s.loop(f.name, f.operands(), "", func(m *x86Machine, in []value) value { return f.apply(calculator{m, s.precision}, in) })
	}
	s.loop("scale", []string{"x"}, ", factor "+s.goType(), func(m *x86Machine, in []value) value {
		return m.binary(mul, in[0], m.repeated(address("factor")))
	})
}

// vectors emits the float64 kernels for an optimizer's long vectors.
func (s isa) vectors() {
	s.loop("addScaled", []string{"a", "b"}, ", factor float64", func(m *x86Machine, in []value) value {
		return m.fma(in[1], m.repeated(address("factor")), in[0])
	})

	for _, f := range kinkFormulas {
		s.loop(f.name, kinkOperands, "", func(m *x86Machine, in []value) value { return f.apply(calculator{m, double}, in[0], in[1], in[2]) })
	}

	const chains = 4 // hide the latency of an FMA
	s.function("dot", "func(total *float64, a, b []float64)", "")
	a, b, left, sums := base("a"), base("b"), length("a"), newGrid(1, chains, s.zero)[0]
	for _, width := range []int{chains, s.perGroup()} {
		whileLeft(fmt.Sprint("by", width), left, width*s.lanes(), func() {
			for i, sum := range sums[:width] {
				factor := s.vector()
				build.VMOVUPD(operand.Mem{Base: a, Disp: i * s.bytes}, factor)
				s.addProduct(operand.Mem{Base: b, Disp: i * s.bytes}, factor, sum)
			}
			build.ADDQ(operand.U32(width*s.bytes), a)
			build.ADDQ(operand.U32(width*s.bytes), b)
		})
	}
	for _, sum := range sums[1:] {
		build.VADDPD(sum, sums[0], sums[0])
	}
	s.addTotals(operand.Mem{Base: integer("total")}, sums[:1])
	leave()
}

// address returns where a parameter is. avo would load a number with an SSE
// instruction, which stalls amid AVX ones.
func address(parameter string) operand.Mem {
	resolved, err := build.Param(parameter).Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return resolved.Addr
}

// loop emits a kernel that sets the slice dst to a formula of the operand
// slices. extra continues its list of parameters.
func (s isa) loop(name string, operands []string, extra string, formula func(m *x86Machine, in []value) value) {
	s.function(name, fmt.Sprintf("func(dst, %s []T%s)", strings.Join(operands, ", "), extra), "")
	dst, left := base("dst"), length("dst")
	var sources []reg.Register
	for _, slice := range operands {
		sources = append(sources, base(slice))
	}
	for _, width := range slices.Compact([]int{s.interleave, s.perGroup()}) {
		m := &x86Machine{isa: s, width: width}
		whileLeft(fmt.Sprint("by", width), left, width*s.lanes(), func() {
			var in []value
			for _, source := range sources {
				in = append(in, m.fresh(func(i int, r reg.VecVirtual) { build.VMOVUPD(operand.Mem{Base: source, Disp: i * s.bytes}, r) }))
			}
			for i, r := range formula(m, in) {
				build.VMOVUPD(m.registers[r], operand.Mem{Base: dst, Disp: i * s.bytes})
			}
			for _, pointer := range append(sources, dst) {
				build.ADDQ(operand.U32(width*s.bytes), pointer)
			}
		})
	}
	leave()
}

// whileLeft emits a loop whose body uses up step of left, while it has that much.
func whileLeft(label string, left reg.Register, step int, body func()) {
	build.Label(label)
	build.CMPQ(left, operand.U8(step))
	build.JLT(operand.LabelRef(label + "end"))
	body()
	build.SUBQ(operand.U8(step), left)
	build.JMP(operand.LabelRef(label))
	build.Label(label + "end")
}

// conversions emits the kernels between float32 and float64, which take eight
// numbers at a time.
func (s isa) conversions() {
	half := func(r reg.VecVirtual) reg.Register {
		if s.wide() {
			return r.AsY()
		}
		return r.AsX()
	}
	convert := func(name, signature string, dstSize, srcSize int, one func(dst, src operand.Mem, r reg.VecVirtual)) {
		s.function(name, signature, "")
		dst, src, lanes := base("dst"), base("x"), s.bytes/double.size
		whileLeft("next", length("dst"), 8, func() {
			for i := 0; i < 8; i += lanes {
				one(operand.Mem{Base: dst, Disp: i * dstSize}, operand.Mem{Base: src, Disp: i * srcSize}, s.vector())
			}
			build.ADDQ(operand.U8(8*dstSize), dst)
			build.ADDQ(operand.U8(8*srcSize), src)
		})
		leave()
	}
	convert("narrow", "func(dst []float32, x []float64)", single.size, double.size, func(dst, src operand.Mem, r reg.VecVirtual) {
		if s.wide() {
			build.VCVTPD2PS(src, half(r))
		} else {
			build.VCVTPD2PSY(src, half(r))
		}
		build.VMOVUPS(half(r), dst)
	})
	convert("widen", "func(dst []float64, x []float32)", double.size, single.size, func(dst, src operand.Mem, r reg.VecVirtual) {
		build.VCVTPS2PD(src, r)
		build.VMOVUPD(r, dst)
	})
}

// control emits the access to the register that says how to treat subnormal numbers.
func control() {
	build.TEXT("swapControl", build.NOSPLIT, "func(word uint32) (before uint32)")
	build.Doc("swapControl sets the thread's MXCSR register.")
	before, err := build.Return("before").Resolve()
	if err != nil {
		log.Fatal(err)
	}
	build.VSTMXCSR(before.Addr)
	build.VLDMXCSR(address("word"))
	build.RET()
}
