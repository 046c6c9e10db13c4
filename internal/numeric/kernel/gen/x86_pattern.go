package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// patterns emits the products with a sparse matrix. Each keeps a strip of one row in
// registers, while the rows that its entries name pass by.
func (s isa) patterns() {
	s.function("sparseBlock", "func(dst, a, b *T, starts *int32, entries *uint64, rows, groups, stride int, add bool)", "is a sparseBlock.")
	s.eachStripWidth("dst", func(label string, row reg.Register, strip grid, eachEntry func(entryVisitor)) {
		a, add := integer("a"), build.Load(build.Param("add"), build.GP8())
		strip.each(func(_, _ int, r reg.VecVirtual) { build.VXORPD(r, r, r) })
		build.TESTB(add, add)
		build.JZ(operand.LabelRef(label + "start"))
		strip.each(func(_, j int, r reg.VecVirtual) { build.VMOVUPD(operand.Mem{Base: row, Disp: j * s.bytes}, r) })
		build.Label(label + "start")
		eachEntry(func(other operand.Mem, place reg.Register) {
			factor := s.broadcast(operand.Mem{Base: a, Index: place, Scale: uint8(s.size)})
			strip.each(func(_, j int, r reg.VecVirtual) { s.addProduct(other.Offset(j*s.bytes), factor, r) })
		})
		strip.each(func(_, j int, r reg.VecVirtual) { build.VMOVUPD(r, operand.Mem{Base: row, Disp: j * s.bytes}) })
	})

	s.function("sparseDotsBlock", "func(dst *float64, a, b *T, starts *int32, entries *uint64, rows, groups, stride int)", "is a sparseDotsBlock.")
	s.eachStripWidth("a", func(_ string, row reg.Register, strip grid, eachEntry func(entryVisitor)) {
		dst := integer("dst")
		strip.each(func(_, j int, r reg.VecVirtual) { build.VMOVUPD(operand.Mem{Base: row, Disp: j * s.bytes}, r) })
		eachEntry(func(other operand.Mem, place reg.Register) {
			sum := s.zero()
			strip.each(func(_, j int, r reg.VecVirtual) { s.addProduct(other.Offset(j*s.bytes), r, sum) })
			s.addTotals(operand.Mem{Base: dst, Index: place, Scale: 8}, []reg.VecVirtual{sum})
		})
	})
}

// An entryVisitor emits the work on one entry, given the strip of its row of b and its place.
type entryVisitor func(other operand.Mem, place reg.Register)

// eachStripWidth emits a loop over the rows of the named matrix for each number of groups.
func (s isa) eachStripWidth(matrix string, body func(label string, row reg.Register, strip grid, eachEntry func(entryVisitor))) {
	for groups := stripVectors / s.perGroup(); groups >= 1; groups-- {
		label := fmt.Sprint("groups", groups)
		if groups > 1 {
			build.CMPQ(integer("groups"), operand.U8(groups))
			build.JNE(operand.LabelRef(label + "end"))
		}
		row, b, starts, entries, stride := integer(matrix), integer("b"), integer("starts"), integer("entries"), s.byteCount("stride")
		repeat(label+"row", integer("rows"), func() {
			body(label, row, newGrid(1, groups*s.perGroup(), s.vector), func(visit entryVisitor) {
				at, other, place := build.GP64(), build.GP64(), build.GP64()
				build.MOVLQSX(operand.Mem{Base: starts}, at)
				build.JMP(operand.LabelRef(label + "test"))
				build.Label(label)
				build.MOVLQSX(operand.Mem{Base: entries, Index: at, Scale: 8}, other)
				build.MOVLQSX(operand.Mem{Base: entries, Index: at, Scale: 8, Disp: 4}, place)
				build.IMULQ(stride, other)
				build.ADDQ(b, other)
				visit(operand.Mem{Base: other}, place)
				build.INCQ(at)
				build.Label(label + "test")
				build.CMPL(at.As32(), operand.Mem{Base: starts, Disp: 4})
				build.JLT(operand.LabelRef(label))
			})
			build.ADDQ(operand.U8(4), starts)
			build.ADDQ(stride, row)
		})
		if leave(); groups > 1 {
			build.Label(label + "end")
		}
	}
}
