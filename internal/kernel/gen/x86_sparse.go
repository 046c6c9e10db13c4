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
	s.strip("gatherStrip", func(vector grid, eachRow func(rowVisitor)) {
		vector.each(func(_, _ int, r reg.VecVirtual) { build.VXORPD(r, r, r) })
		eachRow(func(entries operand.Mem, factor, own reg.VecVirtual) { s.addProduct(entries, factor, own) })
		x := integer("x")
		vector.each(func(_, j int, r reg.VecVirtual) { build.VMOVUPD(r, operand.Mem{Base: x, Disp: j * s.bytes}) })
	})
	s.strip("scatterStrip", func(vector grid, eachRow func(rowVisitor)) {
		x := integer("x")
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

func (s isa) strip(name string, body func(vector grid, eachRow func(rowVisitor))) {
	s.function(name, "func(x, table *float64, rows *int32, factors *float64, count, vectors, stride, limit int) (ok bool)", "is a stripKernel.")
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
		vector := newGrid(1, vectors, s.vector)
		body(vector, func(visit rowVisitor) {
			table, rows, factors, stride, limit := integer("table"), integer("rows"), integer("factors"), s.byteCount("stride"), integer("limit")
			repeat(label, integer("count"), func() {
				row := build.GP64()
				build.MOVLQSX(operand.Mem{Base: rows}, row)
				build.CMPQ(row, limit)
				build.JCC(operand.LabelRef("outside"))
				build.IMULQ(stride, row)
				build.ADDQ(table, row)
				factor := s.broadcast(operand.Mem{Base: factors})
				vector.each(func(_, j int, r reg.VecVirtual) { visit(operand.Mem{Base: row, Disp: j * s.bytes}, factor, r) })
				build.ADDQ(operand.U8(4), rows)
				build.ADDQ(operand.U8(8), factors)
			})
		})
		finish(1)
		build.Label(label + "end")
	}
	build.Label("outside")
	finish(0)
}
