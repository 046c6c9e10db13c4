package cell

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/crease/crease/internal/testkit/property"
)

// Small files are read by ParseQuantity and large ones by ScanPlain, so both must round as strconv does.
func TestBothParsersAgreeWithStrconv(t *testing.T) {
	numbers := rapid.StringMatching(`[-+]?(0|[1-9][0-9]{0,14}|[0-9]{1,22}\.[0-9]{0,22}|\.[0-9]{1,22})([eE][-+]?[0-9]{1,2})?`)
	property.Check(t, func(t *rapid.T) {
		for _, text := range rapid.SliceOfN(numbers, 50, 50).Draw(t, "numbers") {
			want, _ := strconv.ParseFloat(text, 64)
			for _, mark := range []string{Point, Comma} {
				text := strings.Replace(text, Point, mark, 1)
				c, n := ScanPlain([]byte(text+";7"), mark[0])
				q, ok := ParseQuantity(text, mark)
				if c != OfNumber(want) || n != len(text) || !ok || OfNumber(q.Value) != OfNumber(want) {
					t.Fatalf("%s: scanned %v in %d bytes, parsed %v, want %v", text, c.Number(), n, q.Value, want)
				}
			}
		}
	})
}

func TestScanPlainLeavesWhatItWouldSpoil(t *testing.T) {
	for _, text := range []string{"-", ".", "e5", "1e", "1e+", "007", "1234567890123456", "1e999", "0x10", "1_000", "inf", "1.2.3"} {
		if _, n := ScanPlain([]byte(text), '.'); n == len(text) {
			t.Errorf("%q passed for a plain number", text)
		}
	}
}

func TestParseQuantity(t *testing.T) {
	for text, want := range map[string]Quantity{
		"1,234.5": {1234.5, ""}, "1 234 567": {1234567, ""}, "1'234": {1234, ""}, "12,34,567": {1234567, ""},
		"−2": {-2, ""}, "(2.5)": {-2.5, ""}, "2-": {-2, ""}, "１２.５": {12.5, ""}, "1.5D+02": {150, ""},
		"-$3": {-3, "$"}, "$-3": {-3, "$"}, "3 €": {3, "€"}, "0.7%": {0.007, "%"}, "4 m/s": {4, "m/s"}, "-Infinity": {math.Inf(-1), ""},
		"$.50": {0.5, "$"}, "Rs.500": {500, "Rs."}, "R$ 1,200": {1200, "R$"}, "(EUR 5)": {-5, "EUR"}, "5 EUR": {5, "EUR"}, "80m2": {80, "m2"}, "9 Sq Ft": {9, "Sq Ft"},
	} {
		if got, ok := ParseQuantity(text, Point); !ok || got != want {
			t.Errorf("%q: got %v, %t; want %v", text, got, ok, want)
		}
	}
	for _, text := range []string{"", "-", ".", "$", "1,23", "0,123", "1234,567", "1,,234", "1 2", "--1", "1-2", "1e", "1D3", "3A", "<5", "0x1F", "1_0", "nan", "ABC 12", "USD", "m2", "12 High St", "1.2.x"} {
		if got, ok := ParseQuantity(text, Point); ok {
			t.Errorf("%q read as %v", text, got)
		}
	}
}

func TestDates(t *testing.T) {
	const day = 19753 // 2024-01-31
	for text, want := range map[string]float64{
		"2024-01-31": day, "2024/1/31": day, "31/01/2024": day, "31.01.24": day, "31 Jan 2024": day, "31-JAN-24": day, "January 31, 2024": day,
		"2024-01-31T12:00:00Z": day + 0.5, "2024-01-31 08:00:00.000+02:00": day + 0.25, "31/1/2024 6:00 pm": day + 0.75, "06:00": 0.25,
	} {
		if got := (Style{DateOrder: DayFirst}).ReadDates([]string{text}); got.Values[0] != want {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
	}
	for _, text := range []string{"2024", "2024-13-01", "31/02/2024", "1.2.3", "25:00", "12-34", "x123", "1/1000", "2010Q5", "2018 05", "12345678T", "A-19"} {
		if IsDate(text) {
			t.Errorf("%q passed for a date", text)
		}
	}
}
