package formats

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

// A rowParser holds what is needed to parse any block of a file's rows.
type rowParser struct {
	separator byte
	mark      byte // The decimal mark of plain numbers, or 0.
	required  int
	verbatim  []bool // For each column, whether its numbers are kept as words.
	sparse    bool   // Only the cells that are not zero are kept, as entries.
}

func newRowParser(sheet *Sheet, found *layout) *rowParser {
	p := &rowParser{separator: sheet.Separator, required: found.required, verbatim: make([]bool, len(found.names)), sparse: mostlyZeros(found)}
	if sheet.Decimal != "" {
		p.mark = sheet.Decimal[0]
	}
	return p
}

// mostlyZeros reports whether the first rows are of a table like one of word
// counts. Entries take 24 bytes each while they are sorted, against 8 for a plain
// cell, and in a narrow table the first rows may not be like the rest.
func mostlyZeros(found *layout) bool {
	const fewestColumns, cellsPerEntry = 100, 8
	if len(found.names) < fewestColumns {
		return false
	}
	entries := 0
	for _, r := range found.rows {
		for _, field := range r.fields {
			if field == "" || field[0] != '0' || strings.Trim(field, "0.,e+") != "" {
				entries++
			}
		}
	}
	return cellsPerEntry*entries < len(found.names)*len(found.rows)
}

// A block is a run of whole records, and what was parsed from it.
type block struct {
	text []byte
	line int

	columns []cell.Builder
	lines   []int32
	// If sparse is set the columns hold only their words. The cells are then
	// entries, of which ends says how many there are up to the end of each row.
	sparse  bool
	entries entries
	ends    []int
	// remarks holds the lines of prose among the rows. They are a footer if no row follows.
	remarks []remark
	// swallowing is the line of a quoted cell that seems to hold other rows, or 0.
	swallowing int
	// firstBlank is the first line with nothing in its cells, or 0.
	firstBlank int
	err        error
}

type remark struct {
	line int
	err  error // What is wrong if it is not a footer.
}

// parse parses the block's text, up to its first fault.
func (b *block) parse(p *rowParser) {
	if b.columns == nil {
		b.columns = make([]cell.Builder, len(p.verbatim))
	}
	for j := range b.columns {
		b.columns[j].Reset()
	}
	b.lines, b.remarks, b.swallowing, b.firstBlank, b.err = b.lines[:0], nil, 0, 0, nil
	b.sparse, b.ends = p.sparse, b.ends[:0]
	b.entries.truncate(0)
	s := &scanner{data: b.text, line: b.line, separator: p.separator}
	for afterBlank := false; !s.done() && b.err == nil; {
		start, line := s.at, s.line
		fields, used, err := b.parseRow(p, s)
		text := b.text[start:s.at]
		blank := used == 0 && !isQuotedBlank(text, p.separator)
		// Split at spaces, a comment could happen to have the table's width.
		comment := p.separator == ' ' && bytes.HasPrefix(text, []byte("# "))
		switch {
		case err != nil:
			b.err = err
		case blank || comment:
			b.dropRow(fields)
		case fields >= p.required && used <= len(b.columns):
			b.finishRow(p, fields, line, s.line-line > 1, text)
		default:
			b.dropRow(fields)
			b.misfit(p, text, line, fields, afterBlank)
		}
		if afterBlank = blank; blank && b.firstBlank == 0 {
			b.firstBlank = line
		}
	}
}

// parseRow appends a record's cells to the columns. It returns the number of
// fields, and of those up to the last that is not empty.
func (b *block) parseRow(p *rowParser, s *scanner) (fields, used int, err error) {
	unquotedMark := p.mark
	if p.mark == p.separator {
		unquotedMark = 0
	}
	for last := false; !last; fields++ {
		for b.sparse && fields < len(b.columns) && s.data[s.at] == '0' && s.data[s.at+1] == p.separator && p.separator > ' ' && !p.verbatim[fields] {
			s.at, fields, used = s.at+2, fields+1, fields+1
		}
		inTable := fields < len(b.columns)
		if inTable && !p.verbatim[fields] {
			if c, n := cell.ScanPlain(s.data[s.at:], unquotedMark); n > 0 && endsField(s.data[s.at+n], p.separator) {
				b.put(fields, c)
				s.at, used = s.at+n, fields+1
				if s.data[s.at] == p.separator && p.separator > ' ' {
					s.at++
				} else {
					last = s.endField()
				}
				continue
			}
		}
		var text []byte
		if text, last, err = s.field(); err != nil {
			return fields, used, err
		}
		if text = cell.CleanBytes(text); len(text) > 0 {
			used = fields + 1
		}
		if inTable {
			b.appendCell(p, fields, text)
		}
	}
	return fields, used, nil
}

func (b *block) appendCell(p *rowParser, j int, text []byte) {
	column := &b.columns[j]
	c, n := cell.ScanPlain(text, p.mark)
	if n < len(text) || p.verbatim[j] {
		c = column.InternBytes(text)
	}
	b.put(j, c)
}

// put gives the current row its cell in a column.
func (b *block) put(j int, c cell.Cell) {
	if !b.sparse {
		b.columns[j].Cells = append(b.columns[j].Cells, c)
	} else if c != 0 {
		b.entries.add(j, c)
	}
}

func (b *block) finishRow(p *rowParser, fields, line int, multiline bool, text []byte) {
	for j := fields; j < len(b.columns); j++ {
		b.put(j, cell.Missing)
	}
	if b.sparse {
		b.ends = append(b.ends, len(b.entries.values))
	}
	b.lines = append(b.lines, int32(line))
	if multiline && b.swallowing == 0 && fields > 2 && bytes.Count(text, []byte{p.separator}) >= 2*(fields-1) {
		b.swallowing = line
	}
}

func (b *block) dropRow(fields int) {
	if b.sparse {
		kept := 0
		if len(b.ends) > 0 {
			kept = b.ends[len(b.ends)-1]
		}
		b.entries.truncate(kept)
		return
	}
	for j := range min(fields, len(b.columns)) {
		b.columns[j].Cells = b.columns[j].Cells[:len(b.lines)]
	}
}

// misfit deals with a record that has too few or too many fields.
func (b *block) misfit(p *rowParser, text []byte, line, fields int, afterBlank bool) {
	records, err := splitRecords(text, line, p.separator, 1)
	if err != nil {
		b.err = err
		return
	}
	r := records[0]
	r.afterBlank = afterBlank
	if r.isComment() || r.isRule() {
		return
	}
	advice := "correct it, or name the separator with ReadOptions.Separator"
	if fields > len(b.columns) {
		advice = "put quotes around a cell that holds the separator, or name another with ReadOptions.Separator"
	}
	err = fmt.Errorf("line %d has %s, but the table has %d when split at %s (%s); %s",
		line, cell.Count(fields, "cell"), len(b.columns), describeSeparator(p.separator), cell.Quote(string(bytes.TrimSpace(text))), advice)
	if !r.isRemark() || len(b.remarks) >= longestFooter {
		b.err = err
		return
	}
	b.remarks = append(b.remarks, remark{line, err})
}
