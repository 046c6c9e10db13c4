package formats

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/crease/crease/internal/model/cell"
)

// looksLikeARFF reports whether the first line that is no comment starts with
// @relation. It consumes nothing.
func looksLikeARFF(in *stream) (bool, error) {
	firstStatement := func(text []byte) []byte {
		for line := range bytes.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
			if line = bytes.TrimSpace(line); len(line) > 0 && line[0] != '%' && line[0] != '#' {
				return line
			}
		}
		return nil
	}
	text, err := in.peek(headBytes, func(text []byte) int {
		if end := wholeLines(text); firstStatement(text[:end]) != nil || len(text) >= MaxLineBytes/4 {
			return end
		}
		return 0
	})
	keyword, _ := cutWord(firstStatement(text))
	return bytes.EqualFold(keyword, []byte("@relation")), err
}

// arffRows reads Weka's format, in which a row lists either all its values or,
// in braces, the indices and values of those that are not zero.
type arffRows struct {
	in         *stream
	sheet      *Sheet // Without rows.
	attributes []attribute
	table      entryTable
	values     []arffValue // Of one line.
	weighted   bool
}

func openARFF(in *stream, sheet *Sheet) (*arffRows, error) {
	attributes, err := readAttributes(in)
	if err != nil {
		return nil, err
	}
	for _, a := range attributes {
		sheet.Names, sheet.Declared = append(sheet.Names, a.name), append(sheet.Declared, a.declared)
	}
	sheet.Decimal = cell.Point
	sheet.notef("read as ARFF format")
	return &arffRows{in: in, sheet: sheet, attributes: attributes}, nil
}

func (r *arffRows) next(size Batch) (*Sheet, error) {
	r.table = entryTable{columns: make([]entryColumn, len(r.attributes))}
	for j, a := range r.attributes {
		r.table.columns[j].rest = a.omitted
	}
	more, err := r.table.read(r.in, size, r.addLine)
	if err != nil {
		return nil, err
	}
	columns := r.table.finish()
	for j, a := range r.attributes {
		if a.declared == Nominal {
			columns[j].Words = a.levels
		}
	}
	return r.sheet.batch(columns, r.table.lines, more), nil
}

func (r *arffRows) addLine(text []byte, line int) (err error) {
	if text[0] == '%' {
		return nil
	}
	r.table.startRow(line)
	if text[0] == '{' {
		text, err = r.addSparse(text[1:])
	} else {
		text, err = r.addDense(text)
	}
	text = bytes.TrimLeft(text, ", \t")
	switch {
	case err != nil, len(text) == 0, text[0] == '%':
		return err
	case text[0] != '{':
		return fmt.Errorf("%s follows the end of the row", cell.Quote(string(text)))
	case !r.weighted:
		r.weighted = true
		r.sheet.notef("ignored the rows' weights in braces, from line %d; put them in an attribute for Roles.Weights to use them", line)
	}
	return nil
}

// addDense adds the values at the start of a line, and returns what follows them.
func (r *arffRows) addDense(text []byte) (rest []byte, err error) {
	width := len(r.attributes)
	r.values, rest, err = splitARFF(r.values[:0], text, false)
	if err != nil || len(r.values) < width {
		// Weka also takes spaces and tabs between values.
		if spaced, after, failure := splitARFF(nil, text, true); failure == nil && len(spaced) == width {
			r.values, rest, err = spaced, after, nil
		}
	}
	if err != nil {
		return nil, err
	}
	if len(r.values) != width {
		return nil, fmt.Errorf("the row has %s, but the file declares %s", cell.Count(len(r.values), "value"), cell.Count(width, "attribute"))
	}
	for j, value := range r.values {
		if err := r.set(j, value); err != nil {
			return nil, err
		}
	}
	return rest, nil
}

// addSparse adds the pairs after an opening brace, and returns what follows the closing one.
func (r *arffRows) addSparse(text []byte) (rest []byte, err error) {
	if r.values, rest, err = splitARFF(r.values[:0], text, true); err != nil {
		return nil, err
	}
	if len(rest) == 0 || rest[0] != '}' {
		return nil, errors.New("the row's brace is never closed")
	}
	if len(r.values)%2 != 0 {
		return nil, errors.New("a row in braces must hold pairs of an index and a value, as in {0 1.5, 3 red}")
	}
	for i := 0; i < len(r.values); i += 2 {
		j, err := strconv.Atoi(string(r.values[i].text))
		if err != nil || j < 0 || j >= len(r.attributes) {
			return nil, fmt.Errorf("%s is not the index of an attribute; they run from 0 to %d", cell.Quote(string(r.values[i].text)), len(r.attributes)-1)
		}
		if err := r.set(j, r.values[i+1]); err != nil {
			return nil, err
		}
	}
	return rest[1:], nil
}

func (r *arffRows) set(j int, value arffValue) error {
	x, err := r.parse(j, value)
	if err != nil {
		return fmt.Errorf("column %s: %s %w", cell.Quote(r.attributes[j].name), cell.Quote(string(value.text)), err)
	}
	if !r.table.set(j, x) {
		return fmt.Errorf("the index %d appears twice", j)
	}
	return nil
}

func (r *arffRows) parse(j int, value arffValue) (cell.Cell, error) {
	a, text := &r.attributes[j], value.text
	switch {
	case len(text) == 0, !value.quoted && string(text) == "?":
		return cell.Missing, nil
	case a.declared == Numeric:
		if x, n := cell.ScanPlain(text, '.'); n == len(text) {
			return x, nil
		}
		// Declared as a number, 007 is 7.
		if v, err := strconv.ParseFloat(string(text), 64); err == nil && cell.OfNumber(v).IsNumber() {
			return cell.OfNumber(v), nil
		}
	case a.declared == Nominal:
		if x, ok := a.cells[string(cell.CleanBytes(text))]; ok {
			return x, nil
		}
		if string(text) == "?" {
			return cell.Missing, nil
		}
		return 0, fmt.Errorf("is not among the declared values (%s); correct it or declare it", cell.List(a.levels))
	case a.dateLayout != "" && string(text) != "?":
		moment, err := time.Parse(a.dateLayout, string(text))
		if err != nil {
			return 0, errors.New("is not a date in the declared format")
		}
		if moment.Year() == 0 {
			moment = moment.AddDate(1970, 0, 0)
		}
		text = appendMoment(nil, moment)
	}
	return r.table.word(j, text), nil
}

// appendMoment appends a moment in UTC, in ISO 8601, without the time if that is midnight.
func appendMoment(dst []byte, moment time.Time) []byte {
	if moment = moment.UTC(); moment.Equal(moment.Truncate(24 * time.Hour)) {
		return moment.AppendFormat(dst, time.DateOnly)
	}
	return moment.AppendFormat(dst, "2006-01-02T15:04:05.999999999")
}

type arffValue struct {
	text   []byte
	quoted bool
}

// splitARFF appends the values at the start of a text, which commas separate
// and, if spaced is set, spaces too. The rest starts at a brace or a comment.
func splitARFF(values []arffValue, text []byte, spaced bool) (_ []arffValue, rest []byte, err error) {
	for {
		if text = bytes.TrimLeft(text, " \t"); len(text) == 0 || text[0] == '%' || text[0] == '{' || text[0] == '}' {
			return values, text, nil
		}
		var value arffValue
		if value, text, err = cutARFFValue(text, spaced); err != nil {
			return values, nil, err
		}
		values = append(values, value)
		text = bytes.TrimLeft(text, " \t")
		if len(text) > 0 && text[0] == ',' {
			text = text[1:]
		} else if !spaced {
			return values, text, nil
		}
	}
}

// cutARFFValue returns the value with which a text starts, and what follows it.
func cutARFFValue(text []byte, spaced bool) (value arffValue, rest []byte, err error) {
	if text[0] == '\'' || text[0] == '"' {
		value, rest, err = cutQuoted(text)
	} else {
		end := 0
		for end < len(text) && !endsARFFValue(text[end:], spaced) {
			end++
		}
		value.text, rest = bytes.TrimRight(text[:end], " \t"), text[end:]
	}
	if len(value.text) > MaxCellBytes {
		err = fmt.Errorf("a cell is longer than the limit of %d MB", MaxCellBytes>>20)
	}
	return value, rest, err
}

func endsARFFValue(text []byte, spaced bool) bool {
	switch text[0] {
	case ',', '{', '}':
		return true
	case ' ', '\t':
		return spaced || len(text) > 1 && text[1] == '%'
	}
	return false
}

func cutQuoted(text []byte) (value arffValue, rest []byte, err error) {
	value.quoted = true
	for i := 1; i < len(text); i++ {
		c := text[i]
		if c == text[0] {
			return value, text[i+1:], nil
		}
		if c == '\\' && i+1 < len(text) {
			i++
			if c = text[i]; c == 'n' || c == 'r' || c == 't' {
				c = ' '
			}
		}
		value.text = append(value.text, c)
	}
	return value, nil, errOpenQuote
}
