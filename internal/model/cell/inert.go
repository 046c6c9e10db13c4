package cell

import (
	"strconv"
	"strings"
)

// Inert returns a cleaned text in a form that no spreadsheet takes for a
// formula. A number with a sign is left as it is.
func Inert(text string) string {
	if text == "" || !strings.Contains("=+-@", text[:1]) {
		return text
	}
	if _, err := strconv.ParseFloat(text, 64); err == nil && strings.Trim(text, "+-.eE0123456789") == "" {
		return text
	}
	return "'" + text
}
