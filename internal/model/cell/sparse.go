package cell

import "slices"

// Sparse reports whether the column lists only some of its rows.
func (c *Column) Sparse() bool { return c.Length > 0 }

// Len returns the number of rows.
func (c *Column) Len() int { return max(c.Length, len(c.Cells)) }

// At returns the cell of a row.
func (c *Column) At(row int) Cell {
	if !c.Sparse() {
		return c.Cells[row]
	}
	if i, found := slices.BinarySearch(c.Rows, int32(row)); found {
		return c.Cells[i]
	}
	return c.Rest
}

// Dense returns the column with a cell for every row.
func (c *Column) Dense() Column {
	if !c.Sparse() {
		return *c
	}
	cells := slices.Repeat([]Cell{c.Rest}, c.Length)
	for i, row := range c.Rows {
		cells[row] = c.Cells[i]
	}
	return Column{Cells: cells, Words: c.Words}
}

// Runs yields the column's cells in no set order, each with the number of rows
// that it stands for. It takes as long as the column has stored cells.
func (c *Column) Runs(yield func(x Cell, rows int) bool) {
	if rest := c.Len() - len(c.Cells); rest > 0 && !yield(c.Rest, rest) {
		return
	}
	for _, x := range c.Cells {
		if !yield(x, 1) {
			return
		}
	}
}
