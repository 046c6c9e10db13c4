package formats

import (
	"bytes"
	"fmt"

	"github.com/crease/crease/internal/model/cell"
)

// declaredSeparator reads the line sep=; with which a file instructs Excel.
func declaredSeparator(head []byte) (byte, bool) {
	line := head[:max(0, bytes.IndexAny(head, "\r\n"))]
	line = bytes.Trim(line, `"`)
	const prefix = "sep="
	if len(line) <= len(prefix) || !bytes.EqualFold(line[:len(prefix)], []byte(prefix)) {
		return 0, false
	}
	separator := line[len(prefix)]
	return separator, separator < 0x80 && separator != '"' && len(bytes.Trim(line[len(prefix)+1:], ",; \t")) == 0
}

var separatorNames = map[byte]string{',': "commas", ';': "semicolons", '\t': "tabs", '|': "pipes", ' ': "spaces"}

func describeSeparator(separator byte) string {
	if name, ok := separatorNames[separator]; ok {
		return name
	}
	return fmt.Sprintf("%q", separator)
}

// A separatedTable is the table that was found in the head of separated text.
type separatedTable struct {
	*layout
	parser *rowParser
	// expectedRows is estimated from the file's size. It is 0 if that is unknown or small.
	expectedRows int
}

// findSeparated finds the table in the head of a stream and describes it in the
// sheet. It leaves the stream at the first row.
func findSeparated(in *stream, options Options, sheet *Sheet) (*separatedTable, error) {
	head, err := in.head()
	if err != nil {
		return nil, err
	}
	sheet.Separator = options.Separator
	if sheet.Separator == 0 {
		sheet.Separator = detectSeparator(head, options.Expected)
	}
	records, err := splitRecords(head, in.line, sheet.Separator, sampleRecords)
	if err != nil && (len(records) < 2 || in.exhausted()) {
		return nil, err
	}
	found, err := findLayout(records, sheet.Separator, options)
	if err != nil {
		return nil, err
	}
	sheet.Names, sheet.Headerless = found.names, found.headerless
	sheet.Decimal = options.Decimal
	if sheet.Decimal == "" {
		sheet.Decimal = detectDecimal(found.rows, sheet.Separator)
	}
	sheet.noteLayout(found, head)

	t := &separatedTable{layout: found, parser: newRowParser(sheet, found)}
	for j, name := range found.names {
		// A small file costs little to keep exactly as it was spelled.
		t.parser.verbatim[j] = in.exhausted() && len(head) <= headBytes || holdsText(found.rows, j, t.parser.mark) ||
			options.Verbatim != nil && options.Verbatim(name, j+1)
	}
	first := found.rows[0]
	if !in.exhausted() {
		lines := max(1, countLines(head[first.offset:]))
		t.expectedRows = int(float64(options.Size) / float64(len(head)-first.offset) * float64(lines))
	}
	in.discard(first.offset)
	return t, nil
}

func (s *Sheet) noteLayout(found *layout, head []byte) {
	if s.Separator != ',' && s.Separator != noSeparator {
		s.notef("separated by %s", describeSeparator(s.Separator))
	}
	if s.Decimal == cell.Comma {
		s.notef("read commas as decimal marks")
	}
	if found.above > 0 {
		s.notef("skipped %s above the table", cell.Count(found.above, "line"))
	}
	if found.headerRows > 1 {
		s.notef("joined %d rows of names, from line %d", found.headerRows, found.headerLine)
	}
	if found.numericHeader {
		s.notef("read the numbers on line %d as names; if they are data, use ReadOptions.Header no", found.headerLine)
	}
	for _, r := range found.units {
		s.notef("skipped line %d, under the header, as units or descriptions: %s", r.line, cell.Quote(r.String()))
	}
	if found.headerless {
		s.notef("no header, so columns are named by position")
	}
	s.noteEncoding(head)
}
