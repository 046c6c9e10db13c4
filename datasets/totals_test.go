package datasets

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// A report is a file of shops with rows of totals among them.
type report struct {
	strings.Builder
	random *rand.Rand
}

type amounts struct{ staff, sales, rows int }

func (a amounts) plus(b amounts) amounts {
	return amounts{a.staff + b.staff, a.sales + b.sales, a.rows + b.rows}
}

func (r *report) row(label string, a amounts) amounts {
	fmt.Fprintf(r, "%s,%d,%.2f\n", label, a.staff, float64(a.sales)/100)
	return a
}

func (r *report) shops(label string, n int) (sum amounts) {
	for range n {
		sum = sum.plus(r.row(label, amounts{1 + r.random.IntN(50), r.random.IntN(100_000), 1}))
	}
	return sum
}

// above writes a total above the rows that it is the total of.
func (r *report) above(label string, rows func(*report) amounts) amounts {
	below := &report{random: r.random}
	sum := r.row(label, rows(below))
	r.WriteString(below.String())
	return sum
}

func TestTotalsAreSkippedAndCasesStay(t *testing.T) {
	groups := func(labels ...string) func(*report) amounts {
		return func(r *report) (sum amounts) {
			for i := range 3 {
				sum = sum.plus(r.row(labels[i%len(labels)], r.shops("shop", 7)))
			}
			return sum
		}
	}
	for name, write := range map[string]func(r *report) amounts{
		"subtotals alone": groups("Subtotal"),
		"named subtotals": groups("Total North", "Sum of South", "West (total)"),
		"other languages": groups("Zwischensumme", "Итого", "小计"),
		"no labels":       func(r *report) amounts { return r.row("", groups("")(r)) },
		"no names at all": func(r *report) amounts {
			return r.row("", r.row("", r.shops("", 9)).plus(r.row("", r.shops("", 9))))
		},
		"any name, on top": func(r *report) amounts {
			return r.above("World", func(r *report) amounts { return r.shops("land", 20) })
		},
		"three levels": func(r *report) amounts {
			return r.row("Grand total", r.row("Total 2023", groups("Subtotal")(r)).plus(r.row("Total 2024", groups("Subtotal")(r))))
		},
		"each above its rows": func(r *report) amounts {
			nine := func(r *report) amounts { return r.shops("shop", 9) }
			return r.above("All", func(r *report) amounts { return r.above("A total", nine).plus(r.above("B total", nine)) })
		},
		"a group of one": func(r *report) amounts {
			return r.row("A Total", r.shops("A", 9)).plus(r.row("B Total", r.shops("B", 1)))
		},
		"a sum and a mean": func(r *report) amounts {
			sum := r.row("Total", r.shops("shop", 20))
			r.row("Average", amounts{staff: (sum.staff + 10) / 20, sales: (sum.sales + 10) / 20})
			return sum
		},
		"a brand named Total": func(r *report) (sum amounts) {
			for range 30 {
				sum = sum.plus(r.shops("Shell", r.random.IntN(3))).plus(r.shops("Total", 1))
			}
			return sum
		},
		"the brand and a total": func(r *report) amounts {
			return r.row("Grand Total", r.shops("Esso", 9).plus(r.shops("Total", 3)).plus(r.shops("Total Wine", 1)).plus(r.shops("BP", 9)))
		},
	} {
		for seed := range uint64(20) {
			r := &report{random: rand.New(rand.NewPCG(seed, 1))}
			want := write(r).rows
			text := "name,staff,sales\n" + r.String()
			all := strings.Count(text, "\n") - 1
			table, kept := parse(text), must(Read(strings.NewReader(text), ReadOptions{KeepTotals: true}))
			said := told(must(Prepare(table, Roles{})))
			if table.Len() != want || kept.Len() != all || strings.Contains(said, "total") != (want < all) {
				t.Errorf("%s, seed %d: %d rows of %d, want %d; told %q", name, seed, table.Len(), all, want, said)
				break
			}
		}
	}
}

func TestFilesWithTotals(t *testing.T) {
	want := must(contents(faultFile("without-totals.csv")))
	for _, name := range []string{"subtotals-and-grand-total.csv", "total-row-on-top.csv"} {
		table := faultFile(name)
		if got := must(contents(table)); table.Len() != 40 || len(got) != len(want) || !strings.Contains(table.Notes()[0], "totals") {
			t.Errorf("%s: %d rows, and the notes %q", name, table.Len(), table.Notes())
		}
	}
	d := must(Prepare(faultFile("total-after-a-row-was-deleted.csv"), Roles{}))
	if said := strings.Join(d.Warnings(), "\n"); d.Len() != 40 || !strings.Contains(said, "as a total") || !strings.Contains(said, "line 41") {
		t.Errorf("%d rows, and the warnings %q", d.Len(), said)
	}
}

func TestSmallCountsAreNoTotals(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		text := generate("a,b", 30, func(int) string { return fmt.Sprint(random.IntN(3)-1, ",", random.IntN(3)) })
		if table := parse(text); table.Len() != 30 {
			t.Fatalf("%q of\n%s", table.Notes(), text)
		}
	}
}

// Beside one huge value the others round away, so its repeat equals their sum.
func TestRepeatedNoDataCodesAreNoTotals(t *testing.T) {
	for _, code := range []string{"1e20", "9.96921e36", "-3.4028235e38", "-1.7976931348623157e308"} {
		for _, rows := range [][2]int{{0, 29}, {10, 11}, {5, 20}} {
			table := parse(generate("a,b", 30, func(i int) string {
				if i == rows[0] || i == rows[1] {
					return code + "," + code
				}
				return fmt.Sprint(3+i%7, ",", 20+i%5)
			}))
			if table.Len() != 30 {
				t.Errorf("%s in rows %v: %d rows, and the notes %q", code, rows, table.Len(), table.Notes())
			}
		}
	}
}

func TestTotalsAcrossBatches(t *testing.T) {
	first, later := firstBatch, laterBatch
	defer func() { firstBatch, laterBatch = first, later }()
	firstBatch.Rows, firstBatch.Cells = 1000, 3000
	laterBatch = firstBatch
	for _, label := range []string{"Total", ""} {
		r := &report{random: rand.New(rand.NewPCG(1, 1))}
		r.row(label, r.row(label, r.shops("north", 30_000)).plus(r.row(label, r.shops("south", 40_000))))
		batches, rows, count := must(NewBatches(strings.NewReader("name,staff,sales\n"+r.String()), ReadOptions{})), 0, 0
		for table, err := batches.Next(); err == nil; table, err = batches.Next() {
			rows, count = rows+table.Len(), count+1
		}
		if rows != 70_000 || count < 2 {
			t.Errorf("with the label %q, %d rows in %d batches", label, rows, count)
		}
	}
}
