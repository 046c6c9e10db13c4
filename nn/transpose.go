package nn

import "github.com/crease/crease/internal/numeric/kernel"

// Rows of data go between a tensor and a tile in bands of so many.
const band = 8

// toTile copies a span of a tensor's rows into a tile. Each number of a row goes to the
// listed row of the tile.
func toTile[T kernel.Float](tile kernel.MatrixOf[T], tileRows []int, entries []T, s span) {
	size, i := len(tileRows), 0
	for entries = entries[s.first*size:]; i+band <= s.count; i += band {
		bandToTile(tile.Data[i:], tile.Cols, tileRows, entries[i*size:])
	}
	for ; i < s.count; i++ {
		for k, row := range tileRows {
			tile.Data[row*tile.Cols+i] = entries[i*size+k]
		}
	}
}

// fromTile is the inverse of toTile. A cache line of float32 holds two bands, so it
// takes both from a stretch of the tile while that is still in the cache.
func fromTile[T kernel.Float](entries []T, tile kernel.MatrixOf[T], tileRows []int, s span) {
	const stretch = 128
	size, line, i := len(tileRows), kernel.LanesOf[T](), 0
	for entries = entries[s.first*size:]; i+line <= s.count; i += line {
		for first := 0; first < size; first += stretch {
			for row := i; row < i+line; row += band {
				bandFromTile(tile.Data[row:], tile.Cols, tileRows[first:min(first+stretch, size)], entries[row*size+first:], size)
			}
		}
	}
	for ; i < s.count; i++ {
		for k, row := range tileRows {
			entries[i*size+k] = tile.Data[row*tile.Cols+i]
		}
	}
}

func bandToTile[T kernel.Float](tile []T, cols int, listed []int, x []T) {
	n := len(listed)
	r0, r1, r2, r3 := x[:n], x[n:][:n], x[2*n:][:n], x[3*n:][:n]
	r4, r5, r6, r7 := x[4*n:][:n], x[5*n:][:n], x[6*n:][:n], x[7*n:][:n]
	for k, row := range listed {
		to := (*[band]T)(tile[row*cols:])
		to[0], to[1], to[2], to[3], to[4], to[5], to[6], to[7] = r0[k], r1[k], r2[k], r3[k], r4[k], r5[k], r6[k], r7[k]
	}
}

func bandFromTile[T kernel.Float](tile []T, cols int, listed []int, x []T, size int) {
	n := len(listed)
	r0, r1, r2, r3 := x[:n], x[size:][:n], x[2*size:][:n], x[3*size:][:n]
	r4, r5, r6, r7 := x[4*size:][:n], x[5*size:][:n], x[6*size:][:n], x[7*size:][:n]
	for k, row := range listed {
		from := (*[band]T)(tile[row*cols:])
		r0[k], r1[k], r2[k], r3[k], r4[k], r5[k], r6[k], r7[k] = from[0], from[1], from[2], from[3], from[4], from[5], from[6], from[7]
	}
}
