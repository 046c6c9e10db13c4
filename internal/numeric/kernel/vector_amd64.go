//go:build !purego

package kernel

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// vectorPaths returns those that the processor and the system support, the
// fastest first. GODEBUG=cpu.avx512f=off and the like turn one off.
func vectorPaths() (supported []*path) {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL {
		supported = append(supported, &avx512)
	}
	return append(supported, &avx2)
}

var avx512 = path{
	name: "avx512",
	double: kernels[float64]{
		multiply: productKernel[float64]{multiplyBlockAVX512, 4}.multiply,
		addDots:  dotsKernel[float64]{dotsBlockAVX512, 6}.addDots,

		multiplySparse: sparseBlock[float64](sparseBlockAVX512).inStrips(8),
		addSparseDots:  sparseDotsBlock[float64](sparseDotsBlockAVX512).inStrips(8),

		sigmoid: sigmoidAVX512, tanh: tanhAVX512, softplus: softplusAVX512,
		relu: reluAVX512, exp: expAVX512, log1p: log1pAVX512,
		sigmoidSlope: sigmoidSlopeAVX512, tanhSlope: tanhSlopeAVX512,
		softplusSlope: softplusSlopeAVX512, reluSlope: reluSlopeAVX512,
		add: addAVX512, sub: subAVX512, mul: mulAVX512, max: maxAVX512, scale: scaleAVX512,
	},
	single: kernels[float32]{
		multiply: productKernel[float32]{multiplyBlockAVX512Single, 4}.multiply,
		addDots:  dotsKernel[float32]{dotsBlockAVX512Single, 6}.addDots,

		multiplySparse: sparseBlock[float32](sparseBlockAVX512Single).inStrips(8),
		addSparseDots:  sparseDotsBlock[float32](sparseDotsBlockAVX512Single).inStrips(8),

		sigmoid: sigmoidAVX512Single, tanh: tanhAVX512Single, softplus: softplusAVX512Single,
		relu: reluAVX512Single, exp: expAVX512Single, log1p: log1pAVX512Single,
		sigmoidSlope: sigmoidSlopeAVX512Single, tanhSlope: tanhSlopeAVX512Single,
		softplusSlope: softplusSlopeAVX512Single, reluSlope: reluSlopeAVX512Single,
		add: addAVX512Single, sub: subAVX512Single, mul: mulAVX512Single, max: maxAVX512Single, scale: scaleAVX512Single,
	},
	outer: outerBlock(outerBlockAVX512).outer,
	dot: func(a, b []float64) (total float64) {
		dotAVX512(&total, a, b)
		return total
	},
	addScaled: addScaledAVX512,

	addAbsSlopes: addAbsSlopesAVX512, shrinkAtKinks: shrinkAtKinksAVX512, stopAtKinks: stopAtKinksAVX512,
	replaceAtKinks: replaceAtKinksAVX512, adamSizes: adamSizesAVX512, stepAgainst: stepAgainstAVX512,
	blend: blendAVX512, blendSquares: blendSquaresAVX512,

	narrow: narrowAVX512, widen: widenAVX512,
	gather: stripKernel(gatherStripAVX2).eachStrip, scatter: stripKernel(scatterStripAVX2).eachStrip,
	sparseShare: 0.25,
	swapControl: swapControl,
	spin:        spinAVX512,
}

var avx2 = path{
	name: "avx2",
	double: kernels[float64]{
		multiply: productKernel[float64]{multiplyBlockAVX2, 1}.multiply,
		addDots:  dotsKernel[float64]{dotsBlockAVX2, 3}.addDots,

		multiplySparse: sparseBlock[float64](sparseBlockAVX2).inStrips(4),
		addSparseDots:  sparseDotsBlock[float64](sparseDotsBlockAVX2).inStrips(4),

		sigmoid: sigmoidAVX2, tanh: tanhAVX2, softplus: softplusAVX2,
		relu: reluAVX2, exp: expAVX2, log1p: log1pAVX2,
		sigmoidSlope: sigmoidSlopeAVX2, tanhSlope: tanhSlopeAVX2,
		softplusSlope: softplusSlopeAVX2, reluSlope: reluSlopeAVX2,
		add: addAVX2, sub: subAVX2, mul: mulAVX2, max: maxAVX2, scale: scaleAVX2,
	},
	single: kernels[float32]{
		multiply: productKernel[float32]{multiplyBlockAVX2Single, 1}.multiply,
		addDots:  dotsKernel[float32]{dotsBlockAVX2Single, 3}.addDots,

		multiplySparse: sparseBlock[float32](sparseBlockAVX2Single).inStrips(4),
		addSparseDots:  sparseDotsBlock[float32](sparseDotsBlockAVX2Single).inStrips(4),

		sigmoid: sigmoidAVX2Single, tanh: tanhAVX2Single, softplus: softplusAVX2Single,
		relu: reluAVX2Single, exp: expAVX2Single, log1p: log1pAVX2Single,
		sigmoidSlope: sigmoidSlopeAVX2Single, tanhSlope: tanhSlopeAVX2Single,
		softplusSlope: softplusSlopeAVX2Single, reluSlope: reluSlopeAVX2Single,
		add: addAVX2Single, sub: subAVX2Single, mul: mulAVX2Single, max: maxAVX2Single, scale: scaleAVX2Single,
	},
	outer: outerBlock(outerBlockAVX2).outer,
	dot: func(a, b []float64) (total float64) {
		dotAVX2(&total, a, b)
		return total
	},
	addScaled: addScaledAVX2,

	addAbsSlopes: addAbsSlopesAVX2, shrinkAtKinks: shrinkAtKinksAVX2, stopAtKinks: stopAtKinksAVX2,
	replaceAtKinks: replaceAtKinksAVX2, adamSizes: adamSizesAVX2, stepAgainst: stepAgainstAVX2,
	blend: blendAVX2, blendSquares: blendSquaresAVX2,

	narrow: narrowAVX2, widen: widenAVX2,
	gather: stripKernel(gatherStripAVX2).eachStrip, scatter: stripKernel(scatterStripAVX2).eachStrip,
	sparseShare: 0.25,
	swapControl: swapControl,
	spin:        spinAVX2,
}

// An outerBlock sets each of some rows of dst to an entry of a times b. It reads
// and writes whole groups of Lanes, so a row may spill into those that follow.
type outerBlock func(dst, a, b *float64, rows, groups, dstStride, aStride int)

func (block outerBlock) outer(dst []float64, a Strided, b []float64) {
	width, padded := len(b), Pad(len(b))
	rows := len(dst) / width
	safe := max(rows-(padded-1)/width, 0) // rows that spill only within dst
	if safe > 0 {
		block(&dst[0], &a.Data[0], &b[0], safe, padded/Lanes, width, a.RowStep)
	}
	if safe < rows {
		outerPortable(dst[safe*width:], Strided{Data: a.Data[safe*a.RowStep:], RowStep: a.RowStep}, b)
	}
}

// A stripKernel gathers or scatters up to stripLanes entries for each of lists ≥ 1.
// It stops, and returns false, at a row that does not start below the entry limit.
type stripKernel func(x, table *float64, starts *int, rows *int32, factors *float64, lists, vectors, stride, limit int) (ok bool)

const stripLanes = 32

func (strip stripKernel) eachStrip(x, table []float64, width int, l Lists) {
	for j := 0; j < width; j += stripLanes {
		vectors := min(width-j, stripLanes) / tableLanes
		require(strip(&x[j], &table[j], &l.Starts[0], unsafe.SliceData(l.Rows), unsafe.SliceData(l.Factors),
			len(l.Starts)-1, vectors, width, max(len(table)-width+1, 0)))
	}
}

// A sparseBlock is MultiplySparse for a strip of so many cache lines of dst and b, and a
// sparseDotsBlock is AddSparseDots for one of a and b.
type (
	sparseBlock[T Float]     func(dst, a, b *T, starts *int32, entries *uint64, rows, groups, stride int, add bool)
	sparseDotsBlock[T Float] func(dst *float64, a, b *T, starts *int32, entries *uint64, rows, groups, stride int)
)

func (p Pattern) firstEntry() *uint64 { return (*uint64)(unsafe.Pointer(&p.entries[0])) }

func (block sparseBlock[T]) inStrips(most int) func(MatrixOf[T], Pattern, []T, MatrixOf[T], bool) {
	return func(dst MatrixOf[T], p Pattern, a []T, b MatrixOf[T], add bool) {
		for col, groups := 0, 0; col < b.Cols; col += groups * LanesOf[T]() {
			groups = evenly((b.Cols-col)/LanesOf[T](), most)
			block(&dst.Data[col], unsafe.SliceData(a), &b.Data[col], &p.starts[0], p.firstEntry(), dst.Rows, groups, b.Cols, add)
		}
	}
}

func (block sparseDotsBlock[T]) inStrips(most int) func([]float64, Pattern, MatrixOf[T], MatrixOf[T]) {
	return func(dst []float64, p Pattern, a, b MatrixOf[T]) {
		for col, groups := 0, 0; col < b.Cols; col += groups * LanesOf[T]() {
			groups = evenly((b.Cols-col)/LanesOf[T](), most)
			block(unsafe.SliceData(dst), &a.Data[col], &b.Data[col], &p.starts[0], p.firstEntry(), a.Rows, groups, b.Cols)
		}
	}
}
