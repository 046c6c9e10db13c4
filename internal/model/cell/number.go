package cell

import (
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// The decimal marks.
const (
	Point = "."
	Comma = ","
)

// A Quantity is a number and the unit or currency written beside it, if any.
type Quantity struct {
	Value float64
	Unit  string
}

// ParseQuantity reads a cleaned text as a number with the given decimal mark.
// It accepts thousands separators in their proper places, the negatives of
// typesetters and accountants, a currency and a unit. A percentage is
// divided by 100, as in a spreadsheet. The value may be infinite.
func ParseQuantity(text, mark string) (q Quantity, ok bool) {
	if !isTidyASCII(text) {
		text = plainSigns.Replace(width.Narrow.String(text))
	}
	text, negative := cutSign(text)
	if q.Unit, text = cutCurrency(text); q.Unit != "" && !negative {
		text, negative = cutSign(text)
	}
	if strings.EqualFold(text, "inf") || strings.EqualFold(text, "infinity") || text == "∞" {
		q.Value, ok = math.Inf(1), true
	} else {
		end := endOfFigures(text)
		if strings.HasPrefix(text[end:], mark) {
			end++
		}
		if suffix := text[end:]; suffix != "" {
			if q.Unit != "" || !isUnit(suffix) {
				return q, false
			}
			q.Unit = strings.TrimPrefix(suffix, " ")
		}
		q.Value, ok = parseMagnitude(text[:end], mark[0], q.Unit == "%")
	}
	if negative {
		q.Value = -q.Value
	}
	return q, ok
}

var plainSigns = strings.NewReplacer("−", "-", "–", "-", "’", "'")

func cutSign(text string) (rest string, negative bool) {
	last := len(text) - 1
	switch {
	case last < 1:
		return text, false
	case text[0] == '-' || text[0] == '+':
		return text[1:], text[0] == '-'
	case text[0] == '(' && text[last] == ')':
		return text[1:last], true
	case text[last] == '-':
		return text[:last], true
	}
	return text, false
}

// parseMagnitude reads an unsigned decimal number.
func parseMagnitude(text string, mark byte, percent bool) (float64, bool) {
	exponent := ""
	if i := strings.IndexAny(text, "eEdD"); i >= 0 {
		// Fortran's 1.5D+03 always has a sign, which the code 1D3 has not.
		if fortran := text[i]|0x20 == 'd'; percent || fortran && !strings.ContainsAny(text[i:], "+-") {
			return 0, false
		}
		if digits := strings.TrimLeft(text[i+1:], "+-"); !allDigits(digits) {
			return 0, false
		}
		text, exponent = text[:i], "e"+text[i+1:]
	} else if percent {
		exponent = "e-2"
	}
	whole, fraction, _ := strings.Cut(text, string(rune(mark)))
	if !allDigits(whole) {
		whole = ungroup(whole)
	}
	if !allDigits(whole) || !allDigits(fraction) {
		return 0, false
	}
	v, err := strconv.ParseFloat(whole+"."+fraction+exponent, 64)
	return v, err == nil || math.IsInf(v, 0)
}

// ungroup removes the separators of 1,234,567 or the Indian 12,34,567, and
// returns any other text as it is.
func ungroup(whole string) string {
	i := strings.IndexAny(whole, ",.' ")
	if i < 1 || i > 3 || whole[0] == '0' {
		return whole
	}
	groups := strings.Split(whole, whole[i:i+1])
	last := len(groups) - 1
	size := 3
	if whole[i] == ',' && i < 3 && last > 1 && len(groups[1]) == 2 {
		size = 2
	}
	for _, group := range groups[1:last] {
		if len(group) != size {
			return whole
		}
	}
	if len(groups[last]) != 3 {
		return whole
	}
	return strings.Join(groups, "")
}

func allDigits(text string) bool {
	for i := range len(text) {
		if text[i]-'0' > 9 {
			return false
		}
	}
	return true
}

// ParseEither reads a number whose decimal mark is unknown, trying the point
// first. It returns the mark that the spelling proves, as 0,5 does and 1,500
// does not.
func ParseEither(text string) (q Quantity, proven string, ok bool) {
	q, ok = ParseQuantity(text, Point)
	if !strings.ContainsAny(text, ".,．，") {
		return q, "", ok
	}
	switch withComma, commaOK := ParseQuantity(text, Comma); {
	case ok && !commaOK:
		return q, Point, true
	case commaOK && !ok:
		return withComma, Comma, true
	}
	return q, "", ok
}

// AmbiguousMark returns the mark in a number like 1,234 or 1.234, whose value
// depends on which mark is the decimal one. For any other text it returns "".
func AmbiguousMark(text string) string {
	i := strings.IndexAny(text, ".,")
	if i < 0 {
		return ""
	}
	if _, proven, ok := ParseEither(text); !ok || proven != "" {
		return ""
	}
	return text[i : i+1]
}

// IsCode reports whether text is an integer whose spelling a float64 would
// lose: one with a leading zero, or with more than 15 digits.
func IsCode(text string) bool {
	return (len(text) > 15 || len(text) > 1 && text[0] == '0') && allDigits(text)
}
