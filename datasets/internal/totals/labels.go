package totals

import (
	"slices"
	"strings"
	"unicode"
)

// totalWords holds the words for a total or a mean in the languages that spreadsheets commonly have.
var totalWords = func() map[string]bool {
	words := map[string]bool{}
	for word := range strings.FieldsSeq(`total totals subtotal subtotals sum overall all average avg mean totaal subtotaal
		totale totali totales totaux totalt summe zwischensumme gesamt gesamtsumme gesamtergebnis ergebnis insgesamt
		summa suma somme soma razem ogółem celkem yhteensä összesen toplam итого итог всего
		合计 总计 小计 合計 総計 總計 小計 합계 총계 소계`) {
		words[word] = true
	}
	return words
}()

// isLabel reports whether a text starts or ends with a word for a total.
func isLabel(text string) bool {
	const longest = 80
	if len(text) > longest {
		return false
	}
	notLetter := func(r rune) bool { return !unicode.IsLetter(r) }
	text = strings.TrimFunc(text, notLetter)
	end := strings.IndexFunc(text, notLetter)
	if end < 0 {
		return totalWords[strings.ToLower(text)]
	}
	last := strings.TrimLeftFunc(text[len(strings.TrimRightFunc(text, unicode.IsLetter)):], notLetter)
	return totalWords[strings.ToLower(text[:end])] || totalWords[strings.ToLower(last)]
}

// A labelledRow is a row with a label like Total.
type labelledRow struct {
	row   int
	label string
}

// findLabels returns the labelled rows among the first rows, in ascending order.
func findLabels(columns []Column, rows int) (labelled []labelledRow) {
	for _, c := range columns {
		first := slices.IndexFunc(c.Cells.Words, isLabel)
		if first < 0 {
			continue
		}
		labels := make([]bool, len(c.Cells.Words))
		for i := first; i < len(labels); i++ {
			labels[i] = isLabel(c.Cells.Words[i])
		}
		for row, x := range c.Cells.Dense().Cells[:rows] {
			if x.IsWord() && labels[x.Word()] {
				labelled = append(labelled, labelledRow{row, c.Cells.Words[x.Word()]})
			}
		}
	}
	slices.SortStableFunc(labelled, func(a, b labelledRow) int { return a.row - b.row })
	return slices.CompactFunc(labelled, func(a, b labelledRow) bool { return a.row == b.row })
}
