package datasets

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/crease/crease/datasets/internal/formats"
	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/shares"
	"github.com/crease/crease/internal/numeric/vec"
)

// Head returns the first rows of a table.
func (sharing) Head(t *Table, rows int) shares.Excerpt {
	return t.excerpt(vec.UpTo(min(rows, t.Len())))
}

// Excerpt returns a sample of a share's rows, and with them those that show what a
// sample can miss: each level, the gaps and the extremes of every column. Prepare
// then judges the columns of the joined excerpts as it would those of the whole table.
func (sharing) Excerpt(d *Dataset, sample []int, roles Roles) shares.Excerpt {
	w := witnesses{usable: make([]bool, d.table.Len()), chosen: make([]bool, d.table.Len())}
	for _, row := range d.rows {
		w.usable[row] = true
	}
	for _, row := range sample {
		w.chosen[d.rows[row]] = true
	}
	sampled := slices.Clone(w.chosen)
	levelled := slices.Concat(splitNames(d.table, roles.Target), roles.Categorical)
	for _, c := range d.table.columns {
		w.show(c, c.stated == Category || slices.Contains(levelled, c.name))
	}
	var rows []int
	for row, chosen := range w.chosen {
		if chosen {
			rows = append(rows, row)
		}
	}
	x := d.table.excerpt(rows)
	x.Sampled = vec.Pick(sampled, rows)
	return x
}

// witnesses chooses among the usable rows of a table.
type witnesses struct{ usable, chosen []bool }

// show chooses rows that show what a column holds. Even its numbers are levels if
// levelled is set.
func (w witnesses) show(c *Column, levelled bool) {
	data := &c.data
	if data.Sparse() && !levelled && len(data.Words) == 0 && !slices.Contains(data.Cells, cell.Missing) {
		w.showOne(data.Rows)
		return
	}
	// The distinct values of each sort that may still be shown.
	numbers, words := fewIntegers+1, maxGuessedLevels+1
	if levelled {
		numbers, words = maxLevels+1, maxLevels+1
	}
	shown := map[cell.Cell]int{}
	low, high, lowest, highest := math.Inf(1), math.Inf(-1), -1, -1
	for row, x := range data.Cells {
		if data.Sparse() {
			row = int(data.Rows[row])
		}
		if !w.usable[row] {
			continue
		}
		left, value := &numbers, x.Number()
		switch {
		case c.isGap(x):
			left = new(1)
		case x.IsWord():
			if left = &words; c.kind != Category {
				value = c.reading.Value(x)
			}
		}
		if value < low {
			low, lowest = value, row
		}
		if value > high {
			high, highest = value, row
		}
		if *left == 0 {
			continue
		}
		if times := shown[x]; times < fewestGaps {
			if shown[x], w.chosen[row] = times+1, true; times == 0 {
				*left--
			}
		}
	}
	if lowest >= 0 && highest >= 0 {
		w.chosen[lowest], w.chosen[highest] = true, true
	}
}

// showOne makes sure that one of some rows is chosen. More for each column of a
// wide, sparse table would be most of its rows.
func (w witnesses) showOne(rows []int32) {
	if slices.ContainsFunc(rows, func(row int32) bool { return w.chosen[row] }) {
		return
	}
	if i := slices.IndexFunc(rows, func(row int32) bool { return w.usable[row] }); i >= 0 {
		w.chosen[rows[i]] = true
	}
}

func (t *Table) excerpt(rows []int) shares.Excerpt {
	x := shares.Excerpt{Names: t.Names(), Headerless: t.headerless, Sparse: t.sparse, Margins: t.margins, Notes: t.notes}
	for _, row := range rows {
		x.Places = append(x.Places, t.Place(row))
	}
	s := newSelection(t.Len(), rows, nil)
	for _, c := range t.columns {
		x.Columns, x.Declared = append(x.Columns, withUsedWords(s.selectFrom(&c.data))), append(x.Declared, int(c.declared))
		if x.Decimal == "" && c.hasFraction() {
			x.Decimal = c.style.Decimal
		}
	}
	if style := t.columns[0].style; style.PointsMayGroup {
		x.Separator = ';'
	} else if style.PointsAreDecimal {
		x.Separator = ','
	}
	return x
}

// withUsedWords drops the words that no cell refers to. It overwrites the cells.
func withUsedWords(data cell.Column) cell.Column {
	var b cell.Builder
	renumber := func(x *cell.Cell) {
		if x.IsWord() {
			*x = b.Intern(data.Words[x.Word()])
		}
	}
	for i := range data.Cells {
		renumber(&data.Cells[i])
	}
	renumber(&data.Rest)
	data.Words = b.Words
	return data
}

// Join is ReadFiles for excerpts, which it takes over. They are of a table with so many rows.
func (sharing) Join(excerpts []shares.Excerpt, options ReadOptions, rows int) (*Table, error) {
	// The shares have lost their totals, and have their features numbered as the model's.
	options.KeepTotals, options.For = true, nil
	set, err := newFileSet(nil, options)
	if err != nil {
		return nil, err
	}
	var union formats.Union
	var spelled spellings
	var places placeNames
	var notes []string
	for _, x := range excerpts {
		sheet := sheetOf(x)
		if err = set.admit(x.Source, sheet); err == nil && !sheet.Sparse {
			err = spelled.agree(typeColumns(sheet, options), x.Source, nil)
		}
		if err == nil {
			err = union.Add(x.Source, sheet)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", x.Source, err)
		}
		set.first = cmp.Or(set.first, describe(sheet))
		places, notes = append(places, x.Places...), append(notes, x.Notes...)
	}
	t, err := fromSheet(union.Sheet(), options)
	if err != nil {
		return nil, err
	}
	for _, c := range t.columns {
		c.places = places
	}
	t.margins, t.excerptOf, t.notes = excerpts[0].Margins, rows, nil
	for _, note := range notes {
		// Each share has listed its own files.
		if listing := strings.HasPrefix(note, "read ") && strings.Contains(note, " files: "); !listing && !slices.Contains(t.notes, note) {
			t.notes = append(t.notes, note)
		}
	}
	return t, nil
}

func sheetOf(x shares.Excerpt) *formats.Sheet {
	sheet := &formats.Sheet{Names: x.Names, Columns: x.Columns, Headerless: x.Headerless, Sparse: x.Sparse, Separator: x.Separator, Decimal: x.Decimal}
	for row := range x.Places {
		sheet.Lines = append(sheet.Lines, int32(row+1))
	}
	for j := 0; !x.Sparse && j < len(x.Declared); j++ {
		sheet.Declared = append(sheet.Declared, formats.Declaration(x.Declared[j]))
	}
	return sheet
}

// placeNames names the rows of joined excerpts, whose lines count from 1.
type placeNames []string

func (p placeNames) Name(line int32) string { return p[line-1] }

// wholeLen is Len, or that of the table of which this is an excerpt.
func (t *Table) wholeLen() int { return cmp.Or(t.excerptOf, t.Len()) }
