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

// fromTile is the inverse of toTile.
func fromTile[T kernel.Float](entries []T, tile kernel.MatrixOf[T], tileRows []int, s span) {
	size, i := len(tileRows), 0
	for entries = entries[s.first*size:]; i+band <= s.count; i += band {
		bandFromTile(tile.Data[i:], tile.Cols, tileRows, entries[i*size:])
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

func bandFromTile[T kernel.Float](tile []T, cols int, listed []int, x []T) {
	n := len(listed)
	r0, r1, r2, r3 := x[:n], x[n:][:n], x[2*n:][:n], x[3*n:][:n]
	r4, r5, r6, r7 := x[4*n:][:n], x[5*n:][:n], x[6*n:][:n], x[7*n:][:n]
	for k, row := range listed {
		from := (*[band]T)(tile[row*cols:])
		r0[k], r1[k], r2[k], r3[k], r4[k], r5[k], r6[k], r7[k] = from[0], from[1], from[2], from[3], from[4], from[5], from[6], from[7]
	}
}
