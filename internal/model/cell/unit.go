package cell

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// currencyNames holds the currencies that are commonly written in letters: ISO
// 4217 codes, and a few abbreviations. Any other letters before a number make it a code, as in SKU 1234.
const currencyNames = " USD EUR GBP JPY CNY RMB CHF CAD AUD NZD HKD SGD INR KRW BRL MXN ARS CLP COP PEN SEK NOK DKK ISK PLN CZK HUF RON" +
	" BGN RUB UAH TRY ILS AED SAR QAR KWD EGP MAD NGN KES GHS ZAR THB IDR MYR PHP VND TWD PKR BDT LKR" +
	" Rs Rs. Rp Rp. RM kr kr. Kč zł Ft Fr. S/ S/. Ksh KSh "

// IsCurrency reports whether a unit is a currency: its sign, with up to three
// capitals before it as in R$ and US$, or its name.
func IsCurrency(unit string) bool {
	sign, size := utf8.DecodeLastRuneInString(unit)
	if country := unit[:len(unit)-size]; unicode.Is(unicode.Sc, sign) {
		return len(country) <= 3 && strings.Trim(country, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == ""
	}
	return len(unit) >= 2 && len(unit) <= 3 && !strings.Contains(unit, " ") && strings.Contains(currencyNames, " "+unit+" ")
}

// cutCurrency cuts a currency from the start of a text.
func cutCurrency(text string) (currency, rest string) {
	if startsWithDigit(text) {
		return "", text
	}
	end := max(0, strings.IndexAny(text, "0123456789 +-"))
	// The point is the currency's in Rs.500, and the number's in $.50.
	for _, start := range [...]string{text[:end], strings.TrimRight(text[:end], ".,")} {
		if IsCurrency(start) {
			return start, strings.TrimPrefix(text[len(start):], " ")
		}
	}
	return "", text
}

// endOfFigures returns where a number ends and its unit starts. The 2 of 80 m2 is the unit's.
func endOfFigures(text string) int {
	if stem := strings.TrimRight(text, "23"); len(stem) == len(text)-1 {
		for _, length := range [...]string{"m", "ft", "in", "yd", "mi"} {
			if strings.HasSuffix(stem, length) {
				text = stem
			}
		}
	}
	return strings.LastIndexAny(text, "0123456789") + 1
}

// isUnit reports whether the text after a number can be its unit: up to three
// short words, like "sq ft" or "€ per month". One letter with no space before it is
// more often part of a code, as in 3A, and capitalised words are a name, as in 12 High St.
func isUnit(suffix string) bool {
	const longest, mostWords = 16, 3
	unit, spaced := strings.CutPrefix(suffix, " ")
	if unit == "" || unit[0] == '.' || len(unit) > longest || !spaced && len(unit) == 1 && unicode.IsLetter(rune(unit[0])) {
		return false
	}
	if words := strings.Count(unit, " ") + 1; words > mostWords || words > 1 && looksLikeName(unit) {
		return false
	}
	return !strings.ContainsFunc(unit, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.Is(unicode.Sc, r) && !strings.ContainsRune("%‰°℃²³23/. ", r)
	})
}

// looksLikeName reports whether some word is capitalised and too long for an abbreviation like Sq Ft.
func looksLikeName(words string) bool {
	for word := range strings.FieldsSeq(words) {
		if first, _ := utf8.DecodeRuneInString(word); unicode.IsUpper(first) && len(word) > 3 {
			return true
		}
	}
	return false
}
