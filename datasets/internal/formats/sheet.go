// Package formats reads a data file into columns of cells, whole or in batches
// of rows. It unpacks the file, tells its format, decodes text, and finds the
// separator, the header and the table among titles and footers. What the cells
// mean is left to package cell.
package formats

import (
	"errors"
	"fmt"
	"slices"

	"github.com/crease/crease/internal/model/cell"
)

// The limits on a file, which keep a wrong or damaged one from using up memory.
const (
	MaxColumns = 200_000
	MaxCells   = 500_000_000
	// MaxSparseColumns takes the place of MaxColumns where zeros are not stored.
	MaxSparseColumns = 2_000_000
	MaxCellBytes     = 1 << 20
	MaxLineBytes     = 64 << 20
	MaxTextBytes     = 2 << 30 // Of distinct text, in all.
)

// ErrNoRows is the error for a file with no data in it.
var ErrNoRows = errors.New("the file has no rows of data")

// Options settle what a file leaves ambiguous. A zero field means detect.
type Options struct {
	Format    string // "csv", "xlsx", "parquet", "arff" or "libsvm".
	Separator byte   // A space stands for any run of spaces and tabs.
	Decimal   string
	Header    string // "yes" or "no".
	Encoding  string
	Skip      int
	Sheet     string
	// Verbatim reports whether the numbers of a column must keep their spelling.
	Verbatim func(name string, position int) bool
	// Expected holds names that the header is likely to have.
	Expected []string
	// NoteGaps asks for a note on empty rows, which matter where results are pasted beside the rows.
	NoteGaps bool
	// Size is the length of the input in bytes, if it is known.
	Size int64
}

// A Sheet is the table found in a file.
type Sheet struct {
	// Names holds the header. A column that has no name has "".
	Names   []string
	Columns []cell.Column
	// Lines holds the line, from 1, on which each row starts.
	Lines []int32
	// Places names the lines.
	Places *Places
	// Declared holds what the file says of each column. It is nil if the file says nothing.
	Declared []Declaration
	// Headerless is set if the file has no names, and Sparse if it is in LIBSVM
	// format, where the label comes first and an absent feature is zero.
	Headerless, Sparse bool
	Separator          byte
	// Decimal is the mark with which the plain numbers were read.
	Decimal string
	// Notes tells a person what was decided or skipped. A batch repeats those of the batches before it.
	Notes []string
	// More is set on a batch of rows that is not the file's last.
	More bool
}

// A Declaration is the type that a file gives a column.
type Declaration int

const (
	// Undeclared leaves it to the cells.
	Undeclared Declaration = iota
	// Numeric columns hold amounts, even if they look like codes or dates.
	Numeric
	// Nominal columns hold categories, even if they look like numbers or gaps.
	Nominal
)

// batch returns a sheet that is described like s, and has the given rows.
func (s *Sheet) batch(columns []cell.Column, lines []int32, more bool) *Sheet {
	b := *s
	b.Columns, b.Lines, b.More, b.Notes = columns, lines, more, slices.Clone(s.Notes)
	return &b
}

func (s *Sheet) notef(format string, args ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf(format, args...))
}

// CheckSize refuses a table beyond the limits.
func CheckSize(rows, columns int) error {
	if columns > MaxColumns {
		return fmt.Errorf("the table has %d columns, and the limit is %d", columns, MaxColumns)
	}
	if int64(rows)*int64(columns) > MaxCells {
		return fmt.Errorf("%d rows of %d columns are over the limit of %d cells; use a sample of the rows or fewer columns", rows, columns, MaxCells)
	}
	return nil
}

// CheckStored is CheckSize for a table that does not store all of its zeros.
func CheckStored(cells int64, columns int) error {
	if columns > MaxSparseColumns {
		return fmt.Errorf("the table has %d columns, and the limit is %d", columns, MaxSparseColumns)
	}
	if cells > MaxCells {
		return fmt.Errorf("%d stored cells are over the limit of %d; use a sample of the rows or fewer columns", cells, MaxCells)
	}
	return nil
}

// wordOverhead is roughly the bytes that a distinct word takes beyond its letters.
const wordOverhead = 64

// checkText refuses a table whose distinct words take up too many bytes.
func checkText(bytes int64) error {
	if bytes > MaxTextBytes {
		return fmt.Errorf("the file holds more than the limit of %d GB of distinct text; remove its free text, or write its numbers plainly", MaxTextBytes>>30)
	}
	return nil
}
