package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A strip is up to so many vectors of each of a table's rows.
const stripVectors = 8

// sparse emits the kernels between a vector and some rows of a table. Their time
// goes to memory, so AVX-512 would add nothing.
func (s isa) sparse() {
	s.strip("gatherStrip", func(x reg.Register, vector grid, eachRow func(rowVisitor)) {
		vector.each(func(_, _ int, r reg.VecVirtual) { build.VXORPD(r, r, r) })
		eachRow(func(entries operand.Mem, factor, own reg.VecVirtual) { s.addProduct(entries, factor, own) })
		vector.each(func(_, j int, r reg.VecVirtual) { build.VMOVUPD(r, operand.Mem{Base: x, Disp: j * s.bytes}) })
	})
	s.strip("scatterStrip", func(x reg.Register, vector grid, eachRow func(rowVisitor)) {
		vector.each(func(_, j int, r reg.VecVirtual) { build.VMOVUPD(operand.Mem{Base: x, Disp: j * s.bytes}, r) })
		eachRow(func(entries operand.Mem, factor, own reg.VecVirtual) {
			sum := s.vector()
			build.VMOVUPD(entries, sum)
			s.addProduct(factor, own, sum)
			build.VMOVUPD(sum, entries)
		})
	})
}

// A rowVisitor emits the work on one vector of a row, given the row's factor and
// the register of x at the same place.
type rowVisitor func(entries operand.Mem, factor, own reg.VecVirtual)

func (s isa) strip(name string, body func(x reg.Register, vector grid, eachRow func(rowVisitor))) {
	s.function(name, "func(x, table *float64, starts *int, rows *int32, factors *float64, lists, vectors, stride, limit int) (ok bool)", "is a stripKernel.")
	finish := func(ok uint8) {
		result := build.GP8()
		build.MOVB(operand.U8(ok), result)
		build.Store(result, build.ReturnIndex(0))
		leave()
	}
	for vectors := 1; vectors <= stripVectors; vectors++ {
		label := fmt.Sprint("strip", vectors)
		build.CMPQ(integer("vectors"), operand.U8(vectors))
		build.JNE(operand.LabelRef(label + "end"))
		x, table, starts, rows, factors := integer("x"), integer("table"), integer("starts"), integer("rows"), integer("factors")
		stride, limit := s.byteCount("stride"), s.byteCount("limit")
		repeat(label+"list", integer("lists"), func() {
			vector := newGrid(1, vectors, s.vector)
			body(x, vector, func(visit rowVisitor) {
				at, row := build.GP64(), build.GP64()
				build.MOVQ(operand.Mem{Base: starts}, at)
				build.JMP(operand.LabelRef(label + "test"))
				build.Label(label)
				build.MOVLQSX(operand.Mem{Base: rows, Index: at, Scale: 4}, row)
				build.IMULQ(stride, row)
				build.CMPQ(row, limit)
				build.JCC(operand.LabelRef("outside"))
				build.ADDQ(table, row)
				factor := s.broadcast(operand.Mem{Base: factors, Index: at, Scale: 8})
				vector.each(func(_, j int, r reg.VecVirtual) { visit(operand.Mem{Base: row, Disp: j * s.bytes}, factor, r) })
				build.INCQ(at)
				build.Label(label + "test")
				build.CMPQ(at, operand.Mem{Base: starts, Disp: 8})
				build.JLT(operand.LabelRef(label))
			})
			build.ADDQ(operand.U8(8), starts)
			build.ADDQ(stride, x)
		})
		finish(1)
		build.Label(label + "end")
	}
	build.Label("outside")
	finish(0)
}
