package main

import (
	"fmt"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// dispatch emits block once for each size up to the limits, behind a jump on the
// two parameters that hold the size. The largest is tested first.
func dispatch(first string, firstLimit int, second string, secondLimit int, block func(label string, m, n int)) {
	label := func(m, n int) string { return fmt.Sprintf("block%dx%d", m, n) }
	jumpUnless := func(parameter string, value int, target string) {
		build.CMPQ(integer(parameter), operand.U8(value))
		build.JNE(operand.LabelRef(target))
	}
	for m := firstLimit; m >= 1; m-- {
		if m > 1 {
			jumpUnless(first, m, label(m-1, secondLimit))
		}
		for n := secondLimit; n >= 1; n-- {
			if n > 1 {
				jumpUnless(second, n, label(m, n-1))
			}
			block(label(m, n), m, n)
			leave()
			if n > 1 {
				build.Label(label(m, n-1))
			}
		}
		if m > 1 {
			build.Label(label(m-1, secondLimit))
		}
	}
}

// A cursor addresses several rows of a matrix, with one pointer for every three.
type cursor struct {
	pointers []reg.Register
	stride   reg.Register
}

func newCursor(start, stride reg.Register, rows int) cursor {
	c := cursor{[]reg.Register{copyOf(start)}, stride}
	for i := 3; i < rows; i += 3 {
		next := build.GP64()
		build.LEAQ(c.row(i-1), next)
		build.ADDQ(stride, next)
		c.pointers = append(c.pointers, next)
	}
	return c
}

func (c cursor) row(i int) operand.Mem {
	if i%3 == 0 {
		return operand.Mem{Base: c.pointers[i/3]}
	}
	return operand.Mem{Base: c.pointers[i/3], Index: c.stride, Scale: uint8(i % 3)}
}

func (c cursor) advance(bytes operand.Op) {
	for _, p := range c.pointers {
		build.ADDQ(bytes, p)
	}
}

// A grid is a block of accumulators.
type grid [][]reg.VecVirtual

func newGrid(rows, cols int, register func() reg.VecVirtual) grid {
	g := make(grid, rows)
	for i := range g {
		for range cols {
			g[i] = append(g[i], register())
		}
	}
	return g
}

func (g grid) each(f func(i, j int, r reg.VecVirtual)) {
	for i, row := range g {
		for j, r := range row {
			f(i, j, r)
		}
	}
}

// repeat emits a loop that runs body count ≥ 1 times, and uses up count.
func repeat(label string, count reg.Register, body func()) {
	build.Label(label)
	body()
	build.DECQ(count)
	build.JNZ(operand.LabelRef(label))
}

func (s isa) multiply() {
	s.function("multiplyBlock",
		"func(dst, a, b *T, rows, groups, panels, depth, stride, rowStep, colStep, ahead int, add bool)",
		"is a productBlock.")
	dispatch("rows", s.productRows, "groups", s.productGroups, s.multiplyBlock)
}

func (s isa) multiplyBlock(label string, rows, groups int) {
	dst, b := integer("dst"), integer("b")
	stride, rowStep, colStep := s.byteCount("stride"), s.byteCount("rowStep"), s.byteCount("colStep")
	ahead, vectors := s.byteCount("ahead"), groups*s.perGroup()
	repeat(label+"panel", integer("panels"), func() {
		sums := newGrid(rows, vectors, s.zero)
		add := build.Load(build.Param("add"), build.GP8())
		build.TESTB(add, add)
		build.JZ(operand.LabelRef(label + "start"))
		in := newCursor(dst, stride, rows)
		sums.each(func(i, j int, r reg.VecVirtual) { build.VMOVUPD(in.row(i).Offset(j*s.bytes), r) })
		build.Label(label + "start")

		weights, samples := newCursor(integer("a"), rowStep, rows), copyOf(b)
		repeat(label+"step", integer("depth"), func() {
			loaded := newGrid(1, vectors, s.vector)
			loaded.each(func(_, j int, r reg.VecVirtual) { build.VMOVUPD(operand.Mem{Base: samples, Disp: j * s.bytes}, r) })
			build.PREFETCHT1(operand.Mem{Base: samples, Index: ahead, Scale: 1})
			for i := range rows {
				weight := s.broadcast(weights.row(i))
				loaded.each(func(_, j int, r reg.VecVirtual) { s.addProduct(r, weight, sums[i][j]) })
			}
			weights.advance(colStep)
			build.ADDQ(stride, samples)
		})

		out := newCursor(dst, stride, rows)
		sums.each(func(i, j int, r reg.VecVirtual) { build.VMOVUPD(r, out.row(i).Offset(j*s.bytes)) })
		build.ADDQ(operand.U32(groups*groupBytes), dst)
		build.ADDQ(operand.U32(groups*groupBytes), b)
	})
}

func (s isa) dots() {
	s.function("dotsBlock", "func(dst *float64, a, b *T, rows, cols, blocks, length, dstStride, aheadStep int)", "is a dotsBlock.")
	dispatch("rows", s.dotRows, "cols", s.dotCols, s.dotsBlock)
}

func (s isa) dotsBlock(label string, rows, cols int) {
	dst, b, stride, aheadStep := integer("dst"), integer("b"), s.byteCount("length"), integer("aheadStep")
	ahead := build.GP64()
	build.IMUL3Q(operand.U32(rows), stride, ahead)
	build.ADDQ(integer("a"), ahead)
	repeat(label+"next", integer("blocks"), func() {
		sums := newGrid(rows, cols, s.zero)
		left, right := newCursor(integer("a"), stride, rows), newCursor(b, stride, cols)
		steps := integer("length")
		// The totals' places arrive while the sums are formed.
		soon := newCursor(dst, double.byteCount("dstStride"), rows)
		for i := range rows {
			build.PREFETCHT0(soon.row(i).Offset(8 * (cols - 1)))
		}
		build.SHRQ(log2(groupBytes/s.size), steps)
		repeat(label+"step", steps, func() {
			for part := range s.perGroup() {
				s.accumulateDots(sums, left, right, part*s.bytes)
			}
			build.PREFETCHT1(operand.Mem{Base: ahead})
			build.ADDQ(aheadStep, ahead)
			left.advance(operand.U8(groupBytes))
			right.advance(operand.U8(groupBytes))
		})
		out := newCursor(dst, double.byteCount("dstStride"), rows)
		for i, row := range sums {
			step := 16 / s.size // totals in a quarter of a group
			for j := 0; j < cols; j += step {
				s.addTotals(out.row(i).Offset(8*j), row[j:min(j+step, cols)])
			}
		}
		build.ADDQ(operand.U8(8*cols), dst)
		for range cols {
			build.ADDQ(stride, b)
		}
	})
}

// accumulateDots adds one vector's products to sums. The side with fewer rows
// waits in registers while the other passes through one.
func (s isa) accumulateDots(sums grid, left, right cursor, offset int) {
	held, passing, heldRows, passingRows := right, left, len(sums[0]), len(sums)
	sum := func(h, p int) reg.VecVirtual { return sums[p][h] }
	if passingRows < heldRows {
		held, passing, heldRows, passingRows = passing, held, passingRows, heldRows
		sum = func(h, p int) reg.VecVirtual { return sums[h][p] }
	}
	loaded := newGrid(1, heldRows, s.vector)
	loaded.each(func(_, h int, r reg.VecVirtual) { build.VMOVUPD(held.row(h).Offset(offset), r) })
	for p := range passingRows {
		other := s.vector()
		build.VMOVUPD(passing.row(p).Offset(offset), other)
		loaded.each(func(_, h int, r reg.VecVirtual) { s.addProduct(r, other, sum(h, p)) })
	}
}

// addTotals adds the totals of up to two vectors of float64, or four of float32,
// to as many float64 values at dst.
func (s isa) addTotals(dst operand.Mem, vectors []reg.VecVirtual) {
	// fold interleaves the halves of two vectors and adds them, into the first.
	fold := func(low, high instruction, a, b reg.VecVirtual) reg.VecVirtual {
		other := s.vector()
		high(b, a, other)
		low(b, a, a)
		s.instruction(add)(other, a, a)
		return a
	}
	count := len(vectors)
	if s.precision == single {
		var pairs []reg.VecVirtual
		for pair := range slices.Chunk(vectors, 2) {
			pairs = append(pairs, fold(build.VUNPCKLPS, build.VUNPCKHPS, pair[0], pair[len(pair)-1]))
		}
		vectors = pairs
	}
	total, other := fold(build.VUNPCKLPD, build.VUNPCKHPD, vectors[0], vectors[len(vectors)-1]), s.vector()
	if s.wide() {
		build.VEXTRACTF64X4(operand.U8(1), total, other.AsY())
		s.instruction(add)(other.AsY(), total.AsY(), total.AsY())
	}
	upperHalf := func() {
		if s.wide() {
			build.VEXTRACTF64X2(operand.U8(1), total.AsY(), other.AsX())
		} else {
			build.VEXTRACTF128(operand.U8(1), total, other.AsX())
		}
	}
	upperHalf()
	s.instruction(add)(other.AsX(), total.AsX(), total.AsX())
	if s.precision == single {
		build.VCVTPS2PD(total.AsX(), total.AsY())
	}
	if count == 3 {
		upperHalf()
		build.VADDSD(dst.Offset(16), other.AsX(), other.AsX())
		build.VMOVSD(other.AsX(), dst.Offset(16))
	}
	switch count {
	case 1:
		build.VADDSD(dst, total.AsX(), total.AsX())
		build.VMOVSD(total.AsX(), dst)
	case 2, 3:
		build.VADDPD(dst, total.AsX(), total.AsX())
		build.VMOVUPD(total.AsX(), dst)
	case 4:
		build.VADDPD(dst, total.AsY(), total.AsY())
		build.VMOVUPD(total.AsY(), dst)
	}
}

func (s isa) outer() {
	s.function("outerBlock", "func(dst, a, b *float64, rows, groups, dstStride, aStride int)", "is an outerBlock.")
	dst, a, dstStride, aStride := integer("dst"), integer("a"), double.byteCount("dstStride"), s.byteCount("aStride")
	repeat("row", integer("rows"), func() {
		factor, b, out := s.vector(), integer("b"), copyOf(dst)
		build.VBROADCASTSD(operand.Mem{Base: a}, factor)
		repeat("group", integer("groups"), func() {
			for offset := 0; offset < groupBytes; offset += s.bytes {
				product := s.vector()
				build.VMULPD(operand.Mem{Base: b, Disp: offset}, factor, product)
				build.VMOVUPD(product, operand.Mem{Base: out, Disp: offset})
			}
			build.ADDQ(operand.U8(groupBytes), b)
			build.ADDQ(operand.U8(groupBytes), out)
		})
		build.ADDQ(dstStride, dst)
		build.ADDQ(aStride, a)
	})
	leave()
}

// spin keeps enough independent sums going to hide the latency of an FMA.
func (s isa) spin() {
	const chains = 12
	s.function("spin", "func(rounds int) int", "")
	sums, factor := newGrid(1, chains, s.zero), s.zero()
	repeat("round", integer("rounds"), func() {
		sums.each(func(_, _ int, r reg.VecVirtual) { s.addProduct(factor, factor, r) })
	})
	operations := build.GP64()
	build.IMUL3Q(operand.U32(2*chains*s.lanes()), integer("rounds"), operations)
	build.Store(operations, build.ReturnIndex(0))
	leave()
}
