package formats

import (
	"bytes"
	"errors"
	"fmt"
)

// noSeparator is the separator of a file with one column.
const noSeparator = '\n'

// A scanner splits text into fields. It takes RFC 4180 and what people write
// instead: any line ends, padding, and stray quotes within a line.
type scanner struct {
	data      []byte // It ends with a line end.
	at        int
	line      int
	separator byte
	unquoted  []byte
}

func (s *scanner) done() bool { return s.at >= len(s.data) }

func isPadding(c, separator byte) bool { return c == ' ' || c == '\t' && separator != '\t' }

func endsField(c, separator byte) bool {
	return c == separator || isLineEnd(c) || c == '\t' && separator == ' '
}

func (s *scanner) skipPadding() {
	for isPadding(s.data[s.at], s.separator) {
		s.at++
	}
}

// skipLine moves to the start of the next line.
func (s *scanner) skipLine() {
	for !isLineEnd(s.data[s.at]) {
		s.at++
	}
	if s.at++; s.data[s.at-1] == '\r' && !s.done() && s.data[s.at] == '\n' {
		s.at++
	}
	s.line++
}

// endField moves past what ends a field, and reports whether it ends the record too.
func (s *scanner) endField() (last bool) {
	s.skipPadding()
	if isLineEnd(s.data[s.at]) {
		s.skipLine()
		return true
	}
	if s.separator != ' ' {
		s.at++
	}
	return false
}

// field returns the next field, which is valid until the next call, and reports
// whether it is the last of its record.
func (s *scanner) field() (text []byte, last bool, err error) {
	s.skipPadding()
	start := s.at
	if s.data[start] == '"' {
		end, err := closingQuote(s.data, start, s.separator)
		if err == nil {
			text = s.data[start+1 : end]
			s.at, s.line = end+1, s.line+countLines(text)
			return s.unescape(text), s.endField(), nil
		}
		if err != errStrayQuote {
			return nil, true, fmt.Errorf("line %d: %w", s.line, err)
		}
	}
	for !endsField(s.data[s.at], s.separator) {
		s.at++
	}
	text = bytes.TrimRight(s.data[start:s.at], " \t")
	if len(text) > MaxCellBytes {
		return nil, true, fmt.Errorf("line %d: a cell is longer than the limit of %d MB", s.line, MaxCellBytes>>20)
	}
	return text, s.endField(), nil
}

func (s *scanner) unescape(text []byte) []byte {
	if bytes.IndexByte(text, '"') < 0 {
		return text
	}
	s.unquoted = s.unquoted[:0]
	for i := 0; i < len(text); i++ {
		if (text[i] == '"' || text[i] == '\\' && !doubledAt(text, i+1)) && i+1 < len(text) && text[i+1] == '"' {
			i++
		}
		s.unquoted = append(s.unquoted, text[i])
	}
	return s.unquoted
}

func doubledAt(text []byte, i int) bool { return i+1 < len(text) && text[i] == '"' && text[i+1] == '"' }

var (
	errOpenQuote  = errors.New("a quote opens here and is never closed; close it or remove it")
	errBadQuote   = errors.New("a quote opens here, and the next one, on a later line, does not end a cell; close it or remove it")
	errLongQuote  = fmt.Errorf("a quote opens here and is not closed within the limit of %d MB for a cell", MaxCellBytes>>20)
	errStrayQuote = errors.New("the quote is part of the text")
)

// closingQuote returns the position of the quote that closes the one at open.
// A quote within a cell is doubled, or has a backslash before it. Since a cell
// may also end with a backslash, as "C:\data\" does, the backslash is an escape
// only where that makes the better sense of the line.
func closingQuote(data []byte, open int, separator byte) (int, error) {
	// Most cells have no quote within them.
	if first := open + 1 + bytes.IndexByte(data[open+1:], '"'); first > open && first-open <= MaxCellBytes && first+1 < len(data) &&
		data[first-1] != '\\' && endsField(data[first+1], separator) {
		return first, nil
	}
	end, err := closeByDoubling(data, open, separator)
	escaped, ok := closeByBackslashes(data, open, separator)
	switch {
	case !ok:
	case err != nil, end < escaped && !startsField(data, escaped, separator):
		return escaped, nil
	case end > escaped && bytes.ContainsAny(data[escaped:end], "\r\n"):
		return escaped, nil
	}
	return end, err
}

// closeByBackslashes returns the first quote on the line that no backslash
// escapes, and reports whether it ends a cell.
func closeByBackslashes(data []byte, open int, separator byte) (int, bool) {
	for at := open + 1; at < len(data) && at-open <= MaxCellBytes && !isLineEnd(data[at]); at++ {
		if data[at] == '"' {
			after := pastPadding(data, at+1, separator)
			return at, after < len(data) && endsField(data[after], separator)
		}
		if data[at] == '\\' && at+1 < len(data) && !isLineEnd(data[at+1]) {
			at++
		}
	}
	return 0, false
}

// pastPadding returns the position after any padding that follows a closing quote.
func pastPadding(data []byte, at int, separator byte) int {
	for at < len(data) && separator != ' ' && isPadding(data[at], separator) {
		at++
	}
	return at
}

// closeByDoubling follows RFC 4180, and passes over an escaped quote where that would fail.
func closeByDoubling(data []byte, open int, separator byte) (int, error) {
	for at := open + 1; ; {
		next := bytes.IndexByte(data[at:], '"')
		if next < 0 {
			next = len(data) - at
		}
		switch at += next; {
		case at-open-1 > MaxCellBytes:
			return 0, errLongQuote
		case at+1 >= len(data):
			return 0, errOpenQuote
		case data[at+1] == '"':
			at += 2
			continue
		}
		switch after := pastPadding(data, at+1, separator); {
		case after == len(data):
			return 0, errOpenQuote
		case endsField(data[after], separator):
			return at, nil
		case data[at-1] == '\\':
			at++
		case bytes.ContainsAny(data[open:at], "\r\n"):
			return 0, errBadQuote
		default:
			return 0, errStrayQuote
		}
	}
}

// wholeRecords returns the length of the complete records at the start of text:
// up to its last line end that is not within quotes.
func wholeRecords(text []byte, separator byte) int {
	// Where a quote closes may depend on the rest of its line.
	text = text[:wholeLines(text)]
	whole := 0
	for at := 0; ; {
		quote := bytes.IndexByte(text[at:], '"')
		if quote < 0 {
			quote = len(text) - at
		}
		if end := wholeLines(text[at : at+quote]); end > 0 {
			whole = at + end
		}
		if at += quote; at == len(text) {
			return whole
		}
		if startsField(text, at, separator) {
			switch end, err := closingQuote(text, at, separator); err {
			case nil:
				at = end
			case errOpenQuote:
				return whole
			case errBadQuote, errLongQuote:
				return wholeLines(text) // The scanner will report it.
			}
		}
		at++
	}
}

func startsField(text []byte, at int, separator byte) bool {
	for at > 0 && separator != ' ' && isPadding(text[at-1], separator) {
		at--
	}
	return at == 0 || endsField(text[at-1], separator)
}
