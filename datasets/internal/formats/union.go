package formats

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/model/cell"
)

// ArrangeLike puts a sheet's columns in the order of another file's, which is
// named by path. It is an error if they are not the same columns.
func (s *Sheet) ArrangeLike(first *Sheet, path string) error {
	switch {
	case s.Sparse != first.Sparse:
		return fmt.Errorf("only one of it and %s is in LIBSVM format", path)
	case s.Sparse:
		return nil // An absent feature is 0.
	case s.Headerless != first.Headerless:
		return fmt.Errorf("only one of it and %s has a header; give both one, or say which they have with ReadOptions.Header", path)
	case s.Headerless && len(s.Names) != len(first.Names):
		return fmt.Errorf("it has %s, but %s has %d", cell.Count(len(s.Names), "column"), path, len(first.Names))
	case slices.Equal(s.Names, first.Names):
		return nil
	}
	order, err := s.findColumns(first.Names)
	if err != nil {
		return fmt.Errorf("its columns are not those of %s: %w", path, err)
	}
	columns, declared := make([]cell.Column, len(order)), make([]Declaration, len(order))
	for j, from := range order {
		if columns[j] = (cell.Column{Length: len(s.Lines), Rest: cell.Missing}); from >= 0 {
			columns[j] = s.Columns[from]
		}
		if from >= 0 && s.Declared != nil {
			declared[j] = s.Declared[from]
		}
	}
	s.Names, s.Columns, s.Declared = first.Names, columns, declared
	return nil
}

// findColumns returns the position of each name, whatever its case. A column
// with no name may be absent, which gives -1, or be left over if it is empty.
func (s *Sheet) findColumns(names []string) (order []int, err error) {
	order, taken := slices.Repeat([]int{-1}, len(names)), make([]bool, len(s.Names))
	// Exact matches go first, in case two names differ only in their case.
	for _, key := range []func(string) string{cell.Clean, expectedKey} {
		positions := map[string][]int{}
		for j, name := range s.Names {
			if !taken[j] {
				positions[key(name)] = append(positions[key(name)], j)
			}
		}
		for j, name := range names {
			if free := positions[key(name)]; order[j] < 0 && len(free) > 0 {
				order[j], taken[free[0]], positions[key(name)] = free[0], true, free[1:]
			}
		}
	}
	var lacked, extra []string
	for j, name := range names {
		if order[j] < 0 && name != "" {
			lacked = append(lacked, name)
		}
	}
	for j, name := range s.Names {
		if !taken[j] && name != "" {
			extra = append(extra, name)
		} else if !taken[j] && !s.Columns[j].Empty() {
			extra = append(extra, "one with no name")
		}
	}
	switch {
	case lacked != nil && extra != nil:
		err = fmt.Errorf("it lacks %s, and has %s", cell.List(lacked), cell.List(extra))
	case lacked != nil:
		err = fmt.Errorf("it lacks %s", cell.List(lacked))
	case extra != nil:
		err = fmt.Errorf("it also has %s", cell.List(extra))
	}
	return order, err
}

// KeepLines removes the rows that are not on the given lines, which must be some of the sheet's own.
func (s *Sheet) KeepLines(lines []int32) {
	if len(lines) == len(s.Lines) {
		return
	}
	rows := make([]int, len(lines))
	for i, line := range lines {
		rows[i], _ = slices.BinarySearch(s.Lines, line)
	}
	for j := range s.Columns {
		c := &s.Columns[j]
		kept := cell.Column{Cells: make([]cell.Cell, len(rows)), Words: c.Words}
		for i, row := range rows {
			kept.Cells[i] = c.At(row)
		}
		*c = kept
	}
	s.Lines = lines
}

// A Union puts the rows of several files under one another.
type Union struct {
	sheets []*Sheet
	lines  []int32 // Numbered on from one file to the next.
	places Places
	stored int64
}

// Add appends a file, which must have been arranged like the first. The union takes over its columns.
func (u *Union) Add(path string, sheet *Sheet) error {
	if len(sheet.Lines) == 0 {
		return ErrNoRows
	}
	var offset int32
	if len(u.lines) > 0 {
		offset = u.lines[len(u.lines)-1]
	}
	if sheet.Lines[len(sheet.Lines)-1] > math.MaxInt32-offset {
		return errors.New("with it the files have more than the limit of two billion lines")
	}
	for _, line := range sheet.Lines {
		u.lines = append(u.lines, offset+line)
	}
	for j := range sheet.Columns {
		u.stored += int64(len(sheet.Columns[j].Cells))
	}
	u.places.Add(path, sheet.Places, offset)
	u.sheets = append(u.sheets, sheet)
	return CheckStored(u.stored, len(sheet.Columns))
}

// Sheet returns the rows of all the files, of which there must be some. It has no notes.
func (u *Union) Sheet() *Sheet {
	whole := *u.sheets[0]
	whole.Lines, whole.Places, whole.Notes = u.lines, &u.places, nil
	if whole.Sparse {
		whole.Names = u.shareFeatures()
	}
	whole.Declared = make([]Declaration, len(whole.Names))
	for _, s := range u.sheets {
		// The point is also the mark of a file that has shown neither.
		if whole.Decimal == "" || s.Decimal == cell.Comma {
			whole.Decimal = s.Decimal
		}
		if s.Separator != whole.Separator {
			whole.Separator = 0
		}
		for j, declared := range s.Declared {
			whole.Declared[j] = max(whole.Declared[j], declared)
		}
	}
	whole.Columns = make([]cell.Column, len(whole.Names))
	parts := make([]cell.Column, len(u.sheets))
	for j := range whole.Columns {
		for i, s := range u.sheets {
			parts[i], s.Columns[j] = s.Columns[j], cell.Column{} // Its memory can serve the next column.
		}
		whole.Columns[j] = concatenate(parts, len(u.lines))
	}
	return &whole
}

// shareFeatures gives each LIBSVM file the features of them all, and returns the names of the columns.
func (u *Union) shareFeatures() []string {
	var occurring []int
	for _, s := range u.sheets {
		occurring = append(occurring, s.featureIndices()...)
		slices.Sort(occurring)
		occurring = slices.Compact(occurring)
	}
	for _, s := range u.sheets {
		s.setFeatures(occurring, s.featureIndices())
	}
	return u.sheets[0].Names
}

// concatenate joins columns. The result is sparse if that suits it.
func concatenate(parts []cell.Column, rows int) cell.Column {
	if len(parts) == 1 {
		return parts[0]
	}
	var b cell.Builder
	listed := 0
	for i := range parts {
		// Interning every word keeps the levels that a file declares and does not use.
		part, translated := &parts[i], make([]cell.Cell, len(parts[i].Words))
		for w, word := range part.Words {
			translated[w] = b.Intern(word)
		}
		for k := 0; len(translated) > 0 && k < len(part.Cells); k++ {
			if x := part.Cells[k]; x.IsWord() {
				part.Cells[k] = translated[x.Word()]
			}
		}
		if part.Rest.IsWord() {
			part.Rest = translated[part.Rest.Word()]
		}
		if listed += len(part.Cells); part.Sparse() && part.Rest != parts[0].Rest {
			listed = rows
		}
	}
	joined := cell.Column{Words: b.Words}
	if worthDense(listed, rows) {
		joined.Cells = make([]cell.Cell, 0, rows)
		for i := range parts {
			joined.Cells = append(joined.Cells, parts[i].Dense().Cells...)
		}
		return joined
	}
	joined.Cells, joined.Rows, joined.Rest = make([]cell.Cell, 0, listed), make([]int32, 0, listed), parts[0].Rest
	for _, part := range parts {
		for k, x := range part.Cells {
			row := int32(k)
			if part.Sparse() {
				row = part.Rows[k]
			}
			if x != joined.Rest {
				joined.Cells, joined.Rows = append(joined.Cells, x), append(joined.Rows, int32(joined.Length)+row)
			}
		}
		joined.Length += part.Len()
	}
	return joined
}
