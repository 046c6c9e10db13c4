package main

import "fmt"

// A block has up to 24 sums, in the first vector registers. Its operands pass
// through the other eight.
const (
	neonRows, neonCols = 6, 4
	firstHeld          = neonRows * neonCols
	firstPassing       = firstHeld + neonCols
)

// sizes emits block once for each value of a parameter from limit down to 1.
func (n *neon) sizes(label, parameter string, limit int, block func(label string, size int)) {
	const scratch = 0
	for size := limit; size >= 1; size-- {
		own := fmt.Sprint(label, parameter, size)
		if size > 1 {
			n.load(parameter, scratch)
			n.line("CMP $%d, R%d", size, scratch)
			n.line("BNE after%s", own)
		}
		block(own, size)
		if size > 1 {
			n.label("after" + own)
		}
	}
}

// pointers sets count general registers from first to the rows that begin at start.
func (n *neon) pointers(first, count, start, stride int) {
	n.line("MOVD R%d, R%d", start, first)
	for r := first + 1; r < first+count; r++ {
		n.line("ADD R%d, R%d, R%d", stride, r-1, r)
	}
}

// multiply emits a productBlock whose panels are one group wide.
func (n *neon) multiply() {
	const dst, a, b, panels, depth, stride, rowStep, colStep, adding, samples, weights = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10
	n.function("multiplyBlock", "dst *T", "a *T", "b *T", "rows int", "groups int", "panels int", "depth int",
		"stride int", "rowStep int", "colStep int", "ahead int", "add bool")
	n.sizes("", "rows", neonRows, func(label string, rows int) {
		n.load("dst", dst)
		n.load("a", a)
		n.load("b", b)
		n.load("panels", panels)
		n.loadBytes("stride", n.precision, stride)
		n.loadBytes("rowStep", n.precision, rowStep)
		n.loadBytes("colStep", n.precision, colStep)
		n.line("MOVBU add+%d(FP), R%d", n.offsets["add"], adding)
		n.repeat(label+"panel", panels, func() {
			for sum := range rows * neonGroup {
				n.clear(sum)
			}
			n.line("CBZ R%d, %sstart", adding, label)
			n.line("MOVD R%d, R%d", dst, samples)
			for i := range rows {
				n.line("VLD1.P (R%d)(R%d), %s", samples, stride, n.group(i*neonGroup))
			}
			n.label(label + "start")

			n.pointers(weights, rows, a, rowStep)
			n.line("MOVD R%d, R%d", b, samples)
			n.load("depth", depth)
			n.repeat(label+"step", depth, func() {
				n.line("VLD1.P (R%d)(R%d), %s", samples, stride, n.group(firstHeld))
				for i := range rows {
					weight := firstPassing + i%4
					n.line("VLD1R.P (R%d)(R%d), [%s]", weights+i, colStep, n.vector(weight))
					for j := range neonGroup {
						n.addProduct(i*neonGroup+j, weight, firstHeld+j)
					}
				}
			})

			n.line("MOVD R%d, R%d", dst, samples)
			for i := range rows {
				n.line("VST1.P %s, (R%d)(R%d)", n.group(i*neonGroup), samples, stride)
			}
			n.line("ADD $%d, R%d", groupBytes, dst)
			n.line("ADD $%d, R%d", groupBytes, b)
		})
		n.line("RET")
	})
}

// dots emits a dotsBlock.
func (n *neon) dots() {
	n.function("dotsBlock", "dst *float64", "a *T", "b *T", "rows int", "cols int", "blocks int", "length int",
		"dstStride int", "aheadStep int")
	n.sizes("", "rows", neonRows, func(label string, rows int) {
		n.sizes(label, "cols", neonCols, func(label string, cols int) { n.dotsBlock(label, rows, cols) })
	})
}

func (n *neon) dotsBlock(label string, rows, cols int) {
	const dst, a, b, blocks, stride, dstStride, steps, left = 0, 1, 2, 3, 4, 5, 6, 7
	const right = left + neonRows
	n.load("dst", dst)
	n.load("a", a)
	n.load("b", b)
	n.load("blocks", blocks)
	n.loadBytes("length", n.precision, stride)
	n.loadBytes("dstStride", double, dstStride)
	n.repeat(label+"next", blocks, func() {
		for sum := range rows * cols {
			n.clear(sum)
		}
		n.pointers(left, rows, a, stride)
		n.pointers(right, cols, b, stride)
		n.line("LSR $%d, R%d, R%d", log2(neonBytes), stride, steps)
		n.repeat(label+"step", steps, func() {
			for j := range cols {
				n.line("VLD1.P %d(R%d), [%s]", neonBytes, right+j, n.vector(firstHeld+j))
			}
			for i := range rows {
				passing := firstPassing + i%4
				n.line("VLD1.P %d(R%d), [%s]", neonBytes, left+i, n.vector(passing))
				for j := range cols {
					n.addProduct(i*cols+j, passing, firstHeld+j)
				}
			}
		})
		n.line("MOVD R%d, R%d", right+cols-1, b) // The last row's end is the next block's start.
		n.pointers(left, rows, dst, dstStride)
		for i := range rows {
			for j := 0; j < cols; j += 2 {
				n.addTotals(left+i, 8*j, i*cols+j, min(2, cols-j))
			}
		}
		n.line("ADD $%d, R%d", 8*cols, dst)
	})
	n.line("RET")
}

// addTotals adds the totals of one or two vectors from first to as many float64
// values, at an offset from a pointer.
func (n *neon) addTotals(pointer, offset, first, count int) {
	const other = firstHeld
	n.encode(addPairs, n.precision, first, first, first+count-1)
	if n.precision == single {
		n.encode(addPairs, single, first, first, first)
		n.encode(widenLower, single, first, first, 0)
	}
	move := map[int]string{1: "FMOVD", 2: "FMOVQ"}[count]
	n.line("%s %d(R%d), F%d", move, offset, pointer, other)
	n.encode(neonOperations[add], double, first, first, other)
	n.line("%s F%d, %d(R%d)", move, first, offset, pointer)
}

// spin emits rounds of 48 multiply-adds of float64, in independent sums.
func (n *neon) spin() {
	const rounds = 0
	n.function("spin", "rounds int")
	n.load("rounds", rounds)
	for register := range firstHeld + 1 {
		n.clear(register)
	}
	n.repeat("round", rounds, func() {
		for sum := range firstHeld {
			n.addProduct(sum, firstHeld, firstHeld)
		}
	})
	n.line("RET")
}
