package main

import (
	"log"
	"slices"
)

// A neonMachine records the steps of a formula on one group, and then gives
// them registers.
type neonMachine struct {
	*neon
	steps []step // step k sets virtual register k
}

// A step is given the real registers of its result and operands. The result's
// is that of no operand.
type step struct {
	operands []int
	emit     func(result int, in []int)
}

// The general registers of an elementwise kernel.
const dstPointer, groupsLeft, constantsPointer, firstSource = 0, 1, 2, 3

// each records a step for each register of a value.
func (m *neonMachine) each(emit func(result int, in []int), operands ...value) (v value) {
	for i := range neonGroup {
		s := step{emit: emit}
		for _, operand := range operands {
			s.operands = append(s.operands, operand[i])
		}
		v, m.steps = append(v, len(m.steps)), append(m.steps, s)
	}
	return v
}

// repeated records one step whose result stands for all of a value's registers.
func (m *neonMachine) repeated(emit func(result int, _ []int)) value {
	m.steps = append(m.steps, step{emit: emit})
	return slices.Repeat(value{len(m.steps) - 1}, neonGroup)
}

func (m *neonMachine) bits(pattern uint64) value {
	pattern = pick(m.precision, pattern, pattern<<32|pattern)
	if !slices.Contains(m.constants, pattern) {
		m.constants = append(m.constants, pattern)
	}
	return m.repeated(func(result int, _ []int) {
		m.line("FMOVQ %d(R%d), F%d", neonBytes*slices.Index(m.constants, pattern), constantsPointer, result)
	})
}

func (m *neonMachine) binary(op operation, a, b value) value {
	return m.apply(neonOperations[op], a, b)
}

func (m *neonMachine) apply(op opcode, a, b value) value {
	return m.each(func(result int, in []int) { m.encode(op, m.precision, result, in[0], in[1]) }, a, b)
}

func (m *neonMachine) fma(a, b, addend value) value {
	return m.each(func(result int, in []int) {
		m.line("VMOV V%d.B16, V%d.B16", in[2], result)
		m.addProduct(result, in[0], in[1])
	}, a, b, addend)
}

func (m *neonMachine) sqrt(x value) value {
	// The instruction has one operand, and its opcode fills the second's place.
	return m.each(func(result int, in []int) { m.encode(opcode{"fsqrt", 0x6ea1f800, true}, m.precision, result, in[0], 0) }, x)
}

func (m *neonMachine) shift(x value, places int) value {
	name := "VSHL"
	if places < 0 {
		name, places = "VUSHR", -places
	}
	return m.each(func(result int, in []int) { m.line("%s $%d, %s, %s", name, places, m.vector(in[0]), m.vector(result)) }, x)
}

func (m *neonMachine) unlessZero(x, test value) value {
	return m.apply(andNot, x, m.apply(equal, test, m.bits(0)))
}

func (*neonMachine) scaleByPower(_, _ value) value { return nil }

// allocate emits the steps. A register is free again after its last use.
func (m *neonMachine) allocate() {
	lastUse, assigned := make([]int, len(m.steps)), make([]int, len(m.steps))
	for k, s := range m.steps {
		for _, operand := range s.operands {
			lastUse[operand] = k
		}
	}
	busyUntil := slices.Repeat([]int{-1}, neonRegisters)
	for k, s := range m.steps {
		free := slices.IndexFunc(busyUntil, func(until int) bool { return until < k })
		if free < 0 {
			log.Fatal("a NEON kernel needs more than 32 registers")
		}
		assigned[k], busyUntil[free] = free, lastUse[k]
		var in []int
		for _, operand := range s.operands {
			in = append(in, assigned[operand])
		}
		s.emit(free, in)
	}
}

func (n *neon) elementwise() {
	for _, f := range formulas {
		n.loop(f.name, f.operands(), nil, func(m *neonMachine, in []value) value { return f.apply(calculator{m, n.precision}, in) })
	}
	n.loop("scale", []string{"x"}, []string{"factor T"}, func(m *neonMachine, in []value) value {
		return m.binary(mul, in[0], m.factor())
	})
	if n.precision == double {
		n.loop("addScaled", []string{"a", "b"}, []string{"factor T"}, func(m *neonMachine, in []value) value {
			return m.fma(in[1], m.factor(), in[0])
		})
		for _, f := range kinkFormulas {
			n.loop(f.name, kinkOperands, nil, func(m *neonMachine, in []value) value { return f.apply(calculator{m, double}, in[0], in[1], in[2]) })
		}
	}
}

// factor returns the parameter of that name.
func (m *neonMachine) factor() value {
	return m.repeated(func(result int, _ []int) {
		m.line("%s factor+%d(FP), F%d", pick(m.precision, "FMOVD", "FMOVS"), m.offsets["factor"], result)
		m.line("VDUP V%d.%s[0], %s", result, pick(m.precision, "D", "S"), m.vector(result))
	})
}

// loop emits a kernel that sets the slice dst to a formula of the operand
// slices. extra continues its list of parameters.
func (n *neon) loop(name string, operands, extra []string, formula func(m *neonMachine, in []value) value) {
	parameters := []string{"dst []T"}
	for _, slice := range operands {
		parameters = append(parameters, slice+" []T")
	}
	n.function(name, append(parameters, extra...)...)
	n.line("MOVD dst_base+0(FP), R%d", dstPointer)
	n.line("MOVD dst_len+8(FP), R%d", groupsLeft)
	n.line("LSR $%d, R%d", log2(groupBytes/n.size), groupsLeft)
	n.line("CBZ R%d, done", groupsLeft)
	n.line("MOVD $constants<>(SB), R%d", constantsPointer)
	m := &neonMachine{neon: n}
	var in []value
	for k, slice := range operands {
		n.line("MOVD %s_base+%d(FP), R%d", slice, n.offsets[slice], firstSource+k)
		in = append(in, m.each(func(result int, _ []int) { n.line("FMOVQ.P %d(R%d), F%d", neonBytes, firstSource+k, result) }))
	}
	m.each(func(_ int, in []int) { n.line("FMOVQ.P F%d, %d(R%d)", in[0], neonBytes, dstPointer) }, formula(m, in))
	n.repeat("next", groupsLeft, m.allocate)
	n.label("done")
	n.line("RET")
}
