package simulation

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/crease/crease/internal/numeric/finite"
)

// formatPoint writes x on one line, with the digits that give it back exactly.
func formatPoint(x []float64) []byte {
	var line []byte
	for i, v := range x {
		if i > 0 {
			line = append(line, ' ')
		}
		line = strconv.AppendFloat(line, v, 'g', -1, 64)
	}
	return append(line, '\n')
}

var fortranExponent = strings.NewReplacer("D", "e", "d", "e")

// parseOutput reads count numbers, or any positive count if that is 0. Its
// errors continue "the command".
func parseOutput(output string, count int) ([]float64, error) {
	var values []float64
	for line := range strings.Lines(output) {
		for _, word := range splitNumbers(line) {
			v, err := strconv.ParseFloat(fortranExponent.Replace(strings.TrimSpace(word)), 64)
			if err != nil || !finite.Is(v) {
				return nil, fmt.Errorf("printed %.40q where a finite number belongs", word)
			}
			values = append(values, v)
		}
	}
	switch {
	case len(values) == 0:
		return nil, errors.New("printed no numbers")
	case count > 0 && len(values) != count:
		return nil, fmt.Errorf("printed the wrong count of numbers: %d, but %d at the starting point", len(values), count)
	}
	return values, nil
}

// splitNumbers splits a line at commas or at white space but never at both, so
// that the decimal commas of "1,5 2,5" are an error and not four numbers.
func splitNumbers(line string) []string {
	if strings.Contains(line, ",") {
		return strings.Split(strings.TrimSuffix(strings.TrimSpace(line), ","), ",")
	}
	return strings.Fields(line)
}

// A tail keeps the last limit bytes that were written to it.
type tail struct {
	limit  int
	strict bool // refuse any more, which stops a program that prints for ever
	kept   []byte
	cut    bool
}

func (t *tail) Write(p []byte) (int, error) {
	t.kept = append(t.kept, p...)
	if excess := len(t.kept) - t.limit; excess > 0 {
		t.kept, t.cut = t.kept[excess:], true
	}
	if t.cut && t.strict {
		return len(p), io.ErrClosedPipe
	}
	return len(p), nil
}

// printable returns the text without the codes that would drive a terminal.
func (t *tail) printable() string {
	text := strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' {
			return ' '
		}
		return r
	}, string(t.kept)))
	if t.cut {
		return "…" + text
	}
	return text
}
