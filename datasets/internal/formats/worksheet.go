package formats

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

// The size of a sheet in the xlsx format.
const (
	sheetRows    = 1 << 20
	sheetColumns = 1 << 14
)

// A sheetParser fills a grid from a sheet's XML, a token at a time.
type sheetParser struct {
	book *workbook
	grid *grid

	inCells     bool
	row, column int      // Of the current cell, counted from 1.
	cells       []string // Of the current row.

	// These describe the current cell.
	kind             string
	style            numberStyle
	formula, inValue bool
	value            []byte
	inline           richText

	// Some programs write 0 for each formula, and ask for it to be calculated on
	// opening. zeroFormulas holds those, for use if no formula is calculated.
	zeroFormulas formulaCount
	calculated   bool
}

func (b *workbook) readSheet(entry sheetEntry) (*grid, error) {
	p := &sheetParser{book: b, grid: &grid{name: entry.name}}
	if err := b.walk(entry.part, p.add); err != nil {
		return nil, err
	}
	if b.recalculates && !p.calculated {
		p.grid.zeroFormulas = p.zeroFormulas
	}
	return p.grid, nil
}

func (p *sheetParser) add(token xml.Token) error {
	p.inline.add(token)
	switch token := token.(type) {
	case xml.StartElement:
		return p.start(token)
	case xml.CharData:
		if p.inValue {
			p.value = append(p.value, token...)
		}
	case xml.EndElement:
		switch p.inValue = false; {
		case !p.inCells:
		case token.Name.Local == "c":
			return p.endCell()
		case token.Name.Local == "row":
			return p.grid.addRow(p.row, p.cells)
		case token.Name.Local == "sheetData":
			p.inCells = false
		}
	}
	return nil
}

func (p *sheetParser) start(e xml.StartElement) error {
	switch name := e.Name.Local; {
	case name == "sheetData":
		p.inCells = true
	case name == "col" && isSet(e, "hidden"):
		first, _ := strconv.Atoi(attributeOf(e, "min"))
		last, _ := strconv.Atoi(attributeOf(e, "max"))
		if len(p.grid.hiddenColumns) < sheetColumns {
			p.grid.hiddenColumns = append(p.grid.hiddenColumns, [2]int{first, last})
		}
	case name == "mergeCell":
		p.grid.addMerge(attributeOf(e, "ref"))
	case !p.inCells:
	case name == "row":
		return p.startRow(e)
	case name == "c":
		return p.startCell(e)
	case name == "f":
		p.formula = true
	case name == "v":
		p.inValue = true
	}
	return nil
}

func (p *sheetParser) startRow(e xml.StartElement) error {
	p.row, p.column, p.cells = p.row+1, 0, p.cells[:0]
	if number := attributeOf(e, "r"); number != "" {
		p.row, _ = strconv.Atoi(number)
	}
	if p.row <= len(p.grid.rows) || p.row > sheetRows {
		return fmt.Errorf("the row %s is out of order or range", cell.Quote(attributeOf(e, "r")))
	}
	if isSet(e, "hidden") && len(p.grid.hiddenRows) < sheetRows {
		p.grid.hiddenRows = append(p.grid.hiddenRows, p.row)
	}
	return nil
}

func (p *sheetParser) startCell(e xml.StartElement) error {
	p.column++
	if address := attributeOf(e, "r"); address != "" {
		p.column, _ = parseAddress(address)
	}
	if p.column < 1 || p.column > sheetColumns || p.row < 1 {
		return fmt.Errorf("the cell %s is out of range", cell.Quote(attributeOf(e, "r")))
	}
	p.kind, p.formula, p.value, p.inline.text = attributeOf(e, "t"), false, p.value[:0], p.inline.text[:0]
	// A cell with no style has the first. That of its column is only for cells not yet typed.
	index := 0
	if style := attributeOf(e, "s"); style != "" {
		index, _ = strconv.Atoi(style)
	}
	if p.style = (numberStyle{}); index >= 0 && index < len(p.book.styles) {
		p.style = p.book.styles[index]
	}
	return nil
}

func (p *sheetParser) endCell() error {
	text, err := p.text()
	if err != nil || p.column < 1 {
		return err
	}
	switch {
	case !p.formula:
	case text == "" && (p.kind == "" || p.kind == "n"): // Any other kind has been calculated, as "".
		p.grid.emptyFormulas.add(p.row, p.column)
	case string(p.value) == "0":
		p.zeroFormulas.add(p.row, p.column)
	default:
		p.calculated = true
	}
	if text != "" {
		if missing := p.column - len(p.cells); missing > 0 {
			p.cells = slices.Grow(p.cells, missing)[:p.column]
			clear(p.cells[p.column-missing:])
		}
		p.cells[p.column-1] = text
	}
	return nil
}

// text returns the current cell's stored value, not the rounded one on show.
func (p *sheetParser) text() (string, error) {
	if p.kind == "inlineStr" {
		return p.inline.take(), nil
	}
	value := cell.CleanBytes(p.value)
	switch {
	case len(value) == 0:
		return "", nil
	case p.kind == "s":
		index, err := strconv.Atoi(string(value))
		if err != nil || index < 0 || index >= len(p.book.shared) {
			return "", fmt.Errorf("the cell %s refers to a text that is not there", formatAddress(p.row, p.column))
		}
		return p.book.shared[index], nil
	case p.kind == "b" && string(value) == "0":
		return "FALSE", nil
	case p.kind == "b" && string(value) == "1":
		return "TRUE", nil
	case (p.kind == "" || p.kind == "n") && p.style != numberStyle{}:
		if serial, n := cell.ScanPlain(value, '.'); n == len(value) {
			return p.style.formatSerial(serial.Number(), p.book.from1904), nil
		}
	}
	return string(value), nil
}

// parseAddress reads an address like B7. It returns 0 for what is faulty.
func parseAddress(address string) (column, row int) {
	letters := strings.TrimRight(address, "0123456789")
	row, _ = strconv.Atoi(address[len(letters):])
	for _, c := range []byte(letters) {
		if (c|0x20)-'a' >= 26 || column > sheetColumns {
			return 0, 0
		}
		column = 26*column + int((c|0x20)-'a') + 1
	}
	return column, row
}

func formatAddress(row, column int) string { return columnLetters(column) + strconv.Itoa(row) }

func columnLetters(column int) (letters string) {
	for ; column > 0; column = (column - 1) / 26 {
		letters = string(rune('A'+(column-1)%26)) + letters
	}
	return letters
}
