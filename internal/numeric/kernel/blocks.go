//go:build (amd64 || arm64) && !purego

package kernel

// A productBlock sets, or adds to, some rows of dst over several panels side by
// side, each of groups cache lines, summing over depth rows of b in order. dst
// and b share a stride. It prefetches what lies ahead entries beyond its reads of b.
type productBlock[T Float] func(dst, a, b *T, rows, groups, panels, depth, stride, rowStep, colStep, ahead int, add bool)

// A productKernel cuts a product into blocks that fit the registers.
type productKernel[T Float] struct {
	block  productBlock[T]
	groups int // the most in a panel
}

const (
	productRows = 6
	// A slab of b stays in the L1 cache while all the rows of a pass over it.
	slabLines = 320
	slabDepth = 80
)

// evenly returns how much of total to take next, up to limit. It splits the last
// two parts equally, because a small one would run slowly.
func evenly(total, limit int) int {
	switch {
	case total <= limit:
		return total
	case total < 2*limit:
		return (total + 1) / 2
	}
	return limit
}

func (p productKernel[T]) multiply(dst MatrixOf[T], a StridedOf[T], b MatrixOf[T], add bool) {
	lanes := LanesOf[T]()
	for k, depth := 0, 0; k < b.Rows; k += depth {
		depth = evenly(b.Rows-k, slabDepth)
		for col, width := 0, 0; col < b.Cols; col += width {
			groups := min(p.groups, (b.Cols-col)/lanes)
			panels := min(slabLines/depth, (b.Cols-col)/lanes) / groups
			width = panels * groups * lanes
			next := width
			if col+width == b.Cols {
				next = depth*b.Cols - col
			}
			for i, rows := 0, 0; i < dst.Rows; i += rows {
				rows = evenly(dst.Rows-i, productRows)
				// Each block of rows fetches one line of the next slab's panels.
				ahead := next + i/productRows&(p.groups-1)*lanes
				p.block(&dst.Data[i*b.Cols+col], &a.Data[i*a.RowStep+k*a.ColStep], &b.Data[k*b.Cols+col],
					rows, groups, panels, depth, b.Cols, a.RowStep, a.ColStep, ahead, add || k > 0)
			}
		}
	}
}

// A dotsBlock adds to dst the dot products of some rows of a with blocks·cols
// rows of b. It prefetches the rows of a that follow, moving on by aheadStep
// bytes for each cache line of a block.
type dotsBlock[T Float] func(dst *float64, a, b *T, rows, cols, blocks, length, dstStride, aheadStep int)

// A dotsKernel cuts dot products into blocks that fit the registers.
type dotsKernel[T Float] struct {
	block dotsBlock[T]
	rows  int // the most in a block
}

const (
	dotsCols = 4
	// A band of b's rows stays in the L2 cache while all the rows of a pass over it.
	bandLines = 1 << 13
)

func (d dotsKernel[T]) addDots(dst []float64, a, b MatrixOf[T]) {
	band := max(bandLines*LanesOf[T]()/b.Cols/dotsCols, 1) * dotsCols
	for j := 0; j < b.Rows; j += band {
		d.addBand(dst[j:], b.Rows, a, MatrixOf[T]{b.Data[j*b.Cols:], min(band, b.Rows-j), b.Cols})
	}
}

func (d dotsKernel[T]) addBand(dst []float64, stride int, a, b MatrixOf[T]) {
	blocks, rest := b.Rows/dotsCols, b.Rows%dotsCols
	aheadStep := min(cacheLine, d.rows*cacheLine/max(blocks, 1))
	for i, rows := 0, 0; i < a.Rows; i += rows {
		rows = evenly(a.Rows-i, d.rows)
		sums, left := dst[i*stride:], &a.Data[i*a.Cols]
		if blocks > 0 {
			d.block(&sums[0], left, &b.Data[0], rows, dotsCols, blocks, a.Cols, stride, aheadStep)
		}
		if j := b.Rows - rest; rest > 0 {
			d.block(&sums[j], left, &b.Data[j*b.Cols], rows, rest, 1, a.Cols, stride, cacheLine)
		}
	}
}
