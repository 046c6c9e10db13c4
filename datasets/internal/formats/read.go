package formats

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/crease/crease/internal/cell"
)

// Read reads the table in r, in time and memory linear in its size.
func Read(r io.Reader, options Options) (*Sheet, error) {
	source, compressed, err := decompress(bufio.NewReader(r))
	if err != nil {
		return nil, err
	}
	if compressed {
		options.Size = 0
	}
	if options.Format == "xlsx" || options.Format == "" && startsWith(source, zipMagic) {
		return readWorkbook(source, options)
	}
	if options.Sheet != "" {
		return nil, errors.New("--sheet is for workbooks, and this file is not one")
	}
	text, err := decode(source, options)
	if err != nil {
		return nil, err
	}
	return readText(text, options, &Sheet{})
}

// readText fills in a sheet from UTF-8 text.
func readText(r io.Reader, options Options, sheet *Sheet) (*Sheet, error) {
	in := &stream{r: r, line: 1}
	if err := in.skipLines(options.Skip); err != nil {
		return nil, err
	}
	head, err := in.head()
	if err != nil {
		return nil, err
	}
	if declared, ok := declaredSeparator(head); ok {
		if options.Separator == 0 {
			options.Separator = declared
		}
		if err := in.skipLines(1); err != nil {
			return nil, err
		}
		if head, err = in.head(); err != nil {
			return nil, err
		}
	}
	if options.Format == "libsvm" || options.Format == "" && options.Separator == 0 && looksLikeLIBSVM(head) {
		return sheet, readLIBSVM(in, sheet)
	}
	return sheet, readSeparated(in, head, options, sheet)
}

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

func readSeparated(in *stream, head []byte, options Options, sheet *Sheet) error {
	sheet.Separator = options.Separator
	if sheet.Separator == 0 {
		sheet.Separator = detectSeparator(head, options.Expected)
	}
	records, err := splitRecords(head, in.line, sheet.Separator, sampleRecords)
	if err != nil && (len(records) < 2 || in.exhausted()) {
		return err
	}
	found, err := findLayout(records, sheet.Separator, options)
	if err != nil {
		return err
	}
	sheet.Names, sheet.Headerless = found.names, found.headerless
	sheet.Decimal = options.Decimal
	if sheet.Decimal == "" {
		sheet.Decimal = detectDecimal(found.rows, sheet.Separator)
	}
	sheet.noteLayout(found, head)

	parser := newRowParser(sheet, found)
	for j, name := range found.names {
		// A small file costs little to keep exactly as it was spelled.
		parser.verbatim[j] = in.exhausted() && len(head) <= headBytes || holdsText(found.rows, j, parser.mark) ||
			options.Verbatim != nil && options.Verbatim(name, j+1)
	}
	first := found.rows[0]
	expectedRows := 0
	if !in.exhausted() {
		lines := max(1, countLines(head[first.offset:]))
		expectedRows = int(float64(options.Size) / float64(len(head)-first.offset) * float64(lines))
	}
	in.discard(first.offset)
	if first.afterBlank && !found.headerless {
		sheet.firstBlank = first.line - 1
	}
	if err := readRows(in, parser, expectedRows, sheet); err != nil {
		return err
	}
	// Predictions are pasted beside their rows, so there a gap matters.
	if gap := sheet.firstBlank; options.Expected != nil && gap > 0 && gap < int(sheet.Lines[len(sheet.Lines)-1]) {
		sheet.notef("skipped the empty rows, from line %d; write NA in one to have it predicted", gap)
	}
	return nil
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
	for _, r := range found.units {
		s.notef("skipped line %d, under the header, as units or descriptions: %s", r.line, cell.Quote(r.String()))
	}
	if found.headerless {
		s.notef("no header, so columns are named by position")
	}
	s.noteEncoding(head)
}
