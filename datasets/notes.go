package datasets

import "github.com/crease/crease/internal/cell"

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
