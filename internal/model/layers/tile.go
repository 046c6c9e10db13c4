package layers

import "github.com/crease/crease/internal/numeric/kernel"

// TileRows returns how many of the given rows go through the network at once.
// It depends on shapes alone, because it fixes the order of summation.
func TileRows[T kernel.Float](n *Network, rows int) int {
	const (
		most = 992
		// The entries of all units over a tile. They should stay in the L2 cache,
		// unless fetching the parameters for each tile would cost more.
		cachedEntries, uncachedEntries = 1 << 16, 1 << 19
		// Extremely wide networks give up speed to bound their memory.
		maxEntries = 1 << 24
	)
	units := n.Units()
	entries := min(max(cachedEntries, 4*n.Size()), uncachedEntries)
	// Odd multiples of four cache lines spread a tile's rows evenly over the cache's sets.
	step := 4 * kernel.LanesOf[T]()
	least := 3 * step
	// Filters use each weight often enough within one step of rows. Such tiles are as fast,
	// in a third of the memory, and a mini-batch has enough of them for several threads.
	if n.Products() > 2*n.Size() {
		least = step
	}
	fits := (min(max(entries/units, least), most)-step)/(2*step)*(2*step) + step
	fits = min(fits, kernel.PadOf[T](maxEntries/units+1))
	if rows <= fits+fits/4 {
		return max(rows, 1)
	}
	// A few tiles are made somewhat smaller if two threads then share them more
	// evenly, but not those of a large network, which would lose speed.
	busier := func(tile int) int { return min((rows+2*tile-1)/(2*tile)*tile, rows-rows/(2*tile)*tile) }
	for tile := fits; entries == cachedEntries && 2*tile > fits && tile > step; tile -= 2 * step {
		if busier(tile) <= rows/2+rows/32 {
			return tile
		}
	}
	return fits
}
