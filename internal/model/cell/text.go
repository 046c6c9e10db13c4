package cell

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

// Clean returns text without the differences that a reader cannot see:
// padding, kinds and runs of white space, control characters, and accents
// stored apart from their letters. Bytes that are not UTF-8 are taken as
// Windows-1252.
func Clean(text string) string {
	if isTidyASCII(text) {
		return text
	}
	var out strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(text[0])
		}
		invisible := unicode.IsControl(r) || r == '\uFEFF' || r == '\u200B'
		if !invisible || unicode.IsSpace(r) {
			out.WriteRune(r)
		}
		text = text[size:]
	}
	return norm.NFC.String(strings.Join(strings.Fields(out.String()), " "))
}

// CleanBytes is Clean that allocates nothing for a text that is clean ASCII.
func CleanBytes(text []byte) []byte {
	if len(text) == 0 || isTidyASCII(text) {
		return text
	}
	return []byte(Clean(string(text)))
}

func isTidyASCII[T string | []byte](text T) bool {
	previous := byte(' ')
	for i := range len(text) {
		c := text[i]
		if c < ' ' || c > '~' || c == ' ' && previous == ' ' {
			return false
		}
		previous = c
	}
	return previous != ' '
}

var plainPunctuation = strings.NewReplacer("’", "'", "‘", "'", "“", `"`, "”", `"`, "–", "-", "—", "-")

// Fold returns the form in which names are compared: cleaned, in lower case
// and with a word processor's punctuation undone.
func Fold(text string) string {
	if !isTidyASCII(text) {
		text = plainPunctuation.Replace(Clean(text))
	}
	return strings.ToLower(strings.TrimPrefix(text, "'"))
}

// ParseBool reads true/false, yes/no and their initials, in any case.
func ParseBool(text string) (value, ok bool) {
	if len(text) > len("false") {
		return false, false
	}
	switch strings.ToLower(text) {
	case "true", "t", "yes", "y":
		return true, true
	case "false", "f", "no", "n":
		return false, true
	}
	return false, false
}

// Quote quotes a user's text for a one-line message, shortened if it is long.
func Quote(text string) string {
	const longest = 60
	if utf8.RuneCountInString(text) > longest {
		text = string([]rune(text)[:longest]) + "…"
	}
	return strconv.Quote(text)
}

// List joins the first few names for a one-line message.
func List(names []string) string {
	const longest = 40
	if len(names) <= longest {
		return strings.Join(names, ", ")
	}
	return strings.Join(names[:longest-1], ", ") + ", … " + names[len(names)-1] + " (" + strconv.Itoa(len(names)) + " in all)"
}

// Count returns "1 row" or "2 rows" for the noun "row".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
