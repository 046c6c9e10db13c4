package formats

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

// An attribute is a column as the header of an ARFF file declares it.
type attribute struct {
	name     string
	declared Declaration
	// omitted is the value in a sparse row that does not list the attribute.
	omitted cell.Cell
	// A nominal attribute has levels, and a cell for each.
	levels     []string
	cells      map[string]cell.Cell
	dateLayout string // As package time spells it.
}

// readAttributes consumes the header of an ARFF file.
func readAttributes(in *stream) (attributes []attribute, err error) {
	ended := false
	_, err = in.eachLine(func(text []byte, line int) (bool, error) {
		keyword, rest := cutWord(text)
		switch strings.ToLower(string(keyword)) {
		case "@data":
			ended = true
		case "@attribute":
			a, err := parseAttribute(rest)
			if err != nil {
				return false, fmt.Errorf("line %d: %w", line, err)
			}
			attributes = append(attributes, a)
		case "@relation", "@input", "@inputs", "@output", "@outputs": // KEEL's files add the last four.
		default:
			if text[0] != '%' && text[0] != '#' {
				return false, fmt.Errorf("line %d: %s is not @relation, @attribute or @data, which start the lines of an ARFF header", line, cell.Quote(string(keyword)))
			}
		}
		return !ended, CheckStored(0, len(attributes))
	})
	switch {
	case err != nil:
		return nil, err
	case !ended:
		return nil, errors.New("the ARFF file has no line @data, so it may be cut short")
	case len(attributes) == 0:
		return nil, errors.New("the ARFF file declares no @attribute")
	}
	return attributes, nil
}

var numericType = regexp.MustCompile(`(?i)^(numeric|real|integer)\b`)

// parseAttribute reads a name and a type.
func parseAttribute(text []byte) (attribute, error) {
	if len(text) == 0 {
		return attribute{}, errors.New("the attribute has no name")
	}
	name, text, err := cutARFFValue(text, true)
	if err != nil {
		return attribute{}, err
	}
	a := attribute{name: cell.Clean(string(name.text))}
	text = bytes.TrimLeft(text, " \t")
	switch kind, rest := cutWord(text); {
	case numericType.Match(kind):
		a.declared = Numeric
	case bytes.HasPrefix(kind, []byte("{")):
		err = a.declareLevels(text[1:])
	case bytes.EqualFold(kind, []byte("string")):
		a.omitted = cell.Missing
	case bytes.EqualFold(kind, []byte("date")):
		a.omitted = cell.Missing
		a.dateLayout, err = dateLayout(rest)
	default:
		err = fmt.Errorf("the type %s cannot be read; a column must be numeric, string, date or a list in braces", cell.Quote(string(kind)))
	}
	if err != nil {
		return a, fmt.Errorf("attribute %s: %w", cell.Quote(a.name), err)
	}
	return a, nil
}

// declareLevels reads the list after an opening brace.
func (a *attribute) declareLevels(text []byte) error {
	values, rest, err := splitARFF(nil, text, !bytes.Contains(text, []byte(",")))
	if err != nil {
		return err
	}
	if len(rest) == 0 || rest[0] != '}' {
		return errors.New("its list of values does not end with a brace on the same line")
	}
	a.declared, a.cells, a.omitted = Nominal, map[string]cell.Cell{"": cell.Missing}, cell.Missing
	for i, value := range values {
		level := cell.Clean(string(value.text))
		if _, known := a.cells[level]; !known {
			a.cells[level], a.levels = cell.OfWord(len(a.levels)), append(a.levels, level)
		}
		if i == 0 {
			a.omitted = a.cells[level]
		}
	}
	return nil
}

// javaDateFields translates the fields of Java's SimpleDateFormat.
var javaDateFields = map[string]string{
	"yyyy": "2006", "y": "2006", "yy": "06", "M": "1", "MM": "1", "MMM": "Jan", "MMMM": "January", "d": "2", "dd": "2",
	"E": "Mon", "EEE": "Mon", "EEEE": "Monday", "H": "15", "HH": "15", "h": "3", "hh": "3", "a": "PM", "m": "4", "mm": "4", "s": "5", "ss": "5",
	"S": "9", "SS": "99", "SSS": "999", "SSSSSS": "999999", "Z": "Z0700", "X": "Z07", "XX": "Z0700", "XXX": "Z07:00",
}

// dateLayout translates the format that may follow the type date.
func dateLayout(text []byte) (string, error) {
	format := "yyyy-MM-dd'T'HH:mm:ss"
	if len(text) > 0 && text[0] != '%' {
		value, _, err := cutARFFValue(text, false)
		if err != nil {
			return "", err
		}
		format = string(value.text)
	}
	isLetter := func(c byte) bool { return (c|0x20)-'a' < 26 }
	var layout strings.Builder
	for at, literal := 0, false; at < len(format); {
		c, end := format[at], at+1
		switch {
		case c == '\'':
			literal = !literal
		case literal || !isLetter(c):
			layout.WriteByte(c)
		default:
			for end < len(format) && format[end] == c {
				end++
			}
			field, ok := javaDateFields[format[at:end]]
			if !ok {
				return "", fmt.Errorf("%s in its date format cannot be read; declare it as string", cell.Quote(format[at:end]))
			}
			// With nothing between fields, only their fixed widths tell them apart.
			if len(field) == 1 && field != "9" && (end < len(format) && isLetter(format[end]) || at > 0 && isLetter(format[at-1])) {
				field = "0" + field
			}
			layout.WriteString(field)
		}
		at = end
	}
	return layout.String(), nil
}
