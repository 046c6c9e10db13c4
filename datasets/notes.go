package datasets

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

// columnNotes gathers notes about columns, so that those which say the same of
// several become one.
type columnNotes struct {
	order   []noteFrame
	columns map[noteFrame][]string
}

// A noteFrame is what a note says before and after the names of its columns.
type noteFrame struct{ before, after string }

func (n *columnNotes) add(before, column, after string) {
	frame := noteFrame{before, after}
	if n.columns == nil {
		n.columns = map[noteFrame][]string{}
	}
	if n.columns[frame] == nil {
		n.order = append(n.order, frame)
	}
	n.columns[frame] = append(n.columns[frame], column)
}

func (n *columnNotes) all() (notes []string) {
	for _, frame := range n.order {
		notes = append(notes, frame.before+cell.List(n.columns[frame])+frame.after)
	}
	return notes
}

// noteReading notes each guess that changed what the column's cells mean, with
// the option that overrides it.
func (v *verdict) noteReading() {
	c, f := v.column, v.feature
	switch {
	case f.Kind == Category:
		v.noteLevels()
	case f.Kind == Boolean:
		if a, b := lookalikes(c.data.Words, strings.ToLower); a != "" {
			v.note(fmt.Sprintf("read %s and %s as the same in ", cell.Quote(a), cell.Quote(b)), "; Roles.Categorical keeps them apart")
		}
	case f.FirstYear != 0 && !c.style.YearStated:
		low, high := rangeOf(c.reading.Values)
		v.note(fmt.Sprintf("read years of two digits as %d to %d in ", cell.TimeOf(low).Year(), cell.TimeOf(high).Year()),
			"; ReadOptions.FirstYear names another century")
	}
	for i, word := range c.data.Words {
		if c.gaps[i] && cell.IsDash(word) {
			v.note("read "+cell.Quote(word)+" as missing in ", "; ReadOptions.NotMissing undoes that")
		}
	}
}

func (v *verdict) noteLevels() {
	c, levels := v.column, v.feature.Levels
	if mark := c.codeMark; slices.Contains(levels, mark) {
		v.note("read "+mark+" as a category, like the other codes, in ", "; if it marks a missing value, use ReadOptions.Missing "+mark)
	}
	// Categories that differ only in case or spelling stay apart, since a and A may well be different.
	if a, b := lookalikes(levels, cell.TruthKey); a != "" {
		v.note("", fmt.Sprintf(" has both %s and %s, which count as different", cell.Quote(a), cell.Quote(b)))
	}
	// Numbers sort first, so the middle level tells whether most are numbers.
	isWord := func(level string) bool { q, ok := cell.ParseQuantity(level, cell.Point); return !ok || q.Unit != "" }
	if word := slices.IndexFunc(levels, isWord); c.stated == "" && word >= 0 && !isWord(levels[0]) && !isWord(levels[(len(levels)-1)/2]) {
		v.note("read the numbers as categories in ", ", which also has "+cell.Quote(levels[word])+"; for amounts, use ReadOptions.Numeric and ReadOptions.Missing")
	}
}

// lookalikes returns two values that have the same key, if any do.
func lookalikes(values []string, key func(string) string) (a, b string) {
	seen := map[string]string{}
	for _, value := range values {
		if other := seen[key(value)]; other != "" && !cell.IsGap(value) {
			return other, value
		}
		seen[key(value)] = value
	}
	return "", ""
}
