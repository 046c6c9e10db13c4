// Package cell stores the cells of a table's columns and reads what they
// mean: numbers in their many spellings, dates, booleans and missing values.
//
// Storage and meaning are kept apart. A column holds each cell as a plain
// number or as a reference to the text that the file had, so it can be read
// as one kind by its own evidence and as another because a model expects so.
package cell

import (
	"math"
	"strconv"
)

// A Cell is a finite number, a missing value or the index of a word, in eight
// bytes: the last two use the bit patterns that float64 spends on NaN.
type Cell uint64

const (
	// Missing is the cell that has no value.
	Missing Cell = 0x7FF8 << 48

	exponentBits Cell = 0x7FF << 52
)

// OfNumber returns the cell for the finite number v.
func OfNumber(v float64) Cell { return Cell(math.Float64bits(v)) }

// OfWord returns the cell that refers to the word at an index.
func OfWord(index int) Cell { return Missing + 1 + Cell(index) }

// IsNumber reports whether c is a plain number.
func (c Cell) IsNumber() bool { return c&exponentBits != exponentBits }

// IsWord reports whether c refers to a word.
func (c Cell) IsWord() bool { return !c.IsNumber() && c != Missing }

// Number returns the number in c, which is NaN for any other cell.
func (c Cell) Number() float64 { return math.Float64frombits(uint64(c)) }

// Word returns the index of the word that c refers to.
func (c Cell) Word() int { return int(c - Missing - 1) }

// A Column is a sequence of cells and the distinct words that they refer to.
// A mark like NA is a word, since only its column can tell whether it is a gap.
type Column struct {
	Cells []Cell
	Words []string
	// If Length is above 0 the column is sparse, and has that many rows. Cells[i]
	// is then the cell of the row Rows[i], which rises, and every other row holds
	// Rest. The zero Cell is the number 0.
	Rows   []int32
	Length int
	Rest   Cell
}

// Text returns the cell of a row as text, which is empty if the cell is.
func (c *Column) Text(row int) string { return c.TextOf(c.At(row)) }

// TextOf returns one of the column's cells as text.
func (c *Column) TextOf(x Cell) string {
	switch {
	case x.IsNumber():
		return FormatNumber(x.Number())
	case x.IsWord():
		return c.Words[x.Word()]
	}
	return ""
}

// Empty reports whether every cell is empty or a usual mark of a missing value.
func (c *Column) Empty() bool {
	for x := range c.Runs {
		if x.IsNumber() || x.IsWord() && !IsMissing(c.Words[x.Word()]) {
			return false
		}
	}
	return true
}

// A Builder makes a Column, storing each distinct word once.
type Builder struct {
	Column
	index map[string]Cell
}

// Intern returns the cell for a cleaned text, without appending it.
func (b *Builder) Intern(text string) Cell {
	if x, ok := b.index[text]; ok {
		return x
	}
	if text == "" {
		return Missing
	}
	if b.index == nil {
		b.index = map[string]Cell{}
	}
	x := OfWord(len(b.Words))
	b.index[text] = x
	b.Words = append(b.Words, text)
	return x
}

// InternBytes is Intern that allocates nothing for a word seen before.
func (b *Builder) InternBytes(text []byte) Cell {
	if x, ok := b.index[string(text)]; ok {
		return x
	}
	return b.Intern(string(text))
}

// AppendNumber appends v. NaN is missing, and an infinity is kept as a word
// so that it is reported like any other cell that is not a finite number.
func (b *Builder) AppendNumber(v float64) {
	x := OfNumber(v)
	if math.IsNaN(v) {
		x = Missing
	} else if !x.IsNumber() {
		x = b.Intern(FormatNumber(v))
	}
	b.Cells = append(b.Cells, x)
}

// AppendText cleans a text and appends it.
func (b *Builder) AppendText(text string) {
	b.Cells = append(b.Cells, b.Intern(Clean(text)))
}

// AppendColumn appends the cells of another column, and returns roughly the bytes
// that its new words take up.
func (b *Builder) AppendColumn(other *Column) (newBytes int) {
	const overhead = 64 // Of a word's entries in Words and the index.
	start := len(b.Cells)
	b.Cells = append(b.Cells, other.Cells...)
	if len(other.Words) == 0 {
		return 0
	}
	translated := make([]Cell, len(other.Words))
	for i, x := range b.Cells[start:] {
		if !x.IsWord() {
			continue
		}
		if translated[x.Word()] == 0 {
			word, known := other.Words[x.Word()], len(b.Words)
			if translated[x.Word()] = b.Intern(word); len(b.Words) > known {
				newBytes += len(word) + overhead
			}
		}
		b.Cells[start+i] = translated[x.Word()]
	}
	return newBytes
}

// Reset empties the builder and keeps its memory.
func (b *Builder) Reset() {
	b.Cells, b.Words = b.Cells[:0], b.Words[:0]
	clear(b.index)
}

// FormatNumber returns the shortest text that reads back as exactly v.
func FormatNumber(v float64) string {
	if size := math.Abs(v); v == 0 || size >= 1e-5 && size < 1e21 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
