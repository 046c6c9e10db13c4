package datasets

import (
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"weak"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/numeric/vec"
)

// mixedTable has gaps, a date, codes, a column that is only ticked, one to drop, and
// enough sparse columns for sparse inputs.
func mixedTable() *Table {
	var text strings.Builder
	text.WriteString("x,day,code,tick,unused,y")
	for j := range fewestSparse {
		fmt.Fprint(&text, ",s", j)
	}
	for row := range 80 {
		x, tick := fmt.Sprint(float64(row*row%17)/4), "yes"
		if row%9 == 0 {
			x, tick = "", ""
		}
		fmt.Fprintf(&text, "\n%s,2024-03-%02d,%d,%s,%d,%d.5", x, 1+row%28, row%3, tick, row%5, row*7%13)
		for j := range fewestSparse {
			fmt.Fprint(&text, ",", max(0, 1-(row+j)%40)*(j+2))
		}
	}
	return parse(text.String())
}

func mixedDataset() *Dataset {
	return must(Prepare(mixedTable(), Roles{Target: "y", Categorical: []string{"code"}, Drop: []string{"unused"}})).WithDerivedInputs()
}

// watchCells returns a function that names the columns whose cells something still holds.
func watchCells(t *Table) (held func() []string) {
	var cells []weak.Pointer[cell.Cell]
	for _, c := range t.columns {
		cells = append(cells, weak.Make(&c.data.Cells[0]))
	}
	return func() (names []string) {
		runtime.GC()
		for j, first := range cells {
			if first.Value() != nil {
				names = append(names, t.columns[j].name)
			}
		}
		return names
	}
}

func TestConsumeIsEncodeSparseAndReleasesEveryColumn(t *testing.T) {
	own := must(mixedDataset().Learn(nil, ScaleAll))
	foreign := must(must(Prepare(mixedTable(), Roles{Target: "y", Drop: []string{"day"}})).Learn(nil, ScaleAll))
	for _, e := range []*Encoding{own, foreign} {
		d, rows := mixedDataset(), append(vec.UpTo(70), 75, 3)
		want, held := must(e.EncodeSparse(nil, d, rows)), watchCells(d.table)
		if got := must(sharing{}.Consume(d, e, rows)); got.Sparse == nil || !reflect.DeepEqual(got, want) {
			t.Error("the matrix is dense, or differs from that of EncodeSparse")
		}
		if names := held(); names != nil {
			t.Errorf("the cells of %v are still held", names)
		}
		if d.Len() != 80 || d.Place(5) != "line 7" {
			t.Errorf("%d rows are left, and row 5 is at %s", d.Len(), d.Place(5))
		}
	}
}

func TestConsumeTableIsApplySparseAndReleasesEveryColumn(t *testing.T) {
	e := must(mixedDataset().Learn(nil, ScaleAll))
	for _, inputs := range [][]int{nil, {}, {len(e.Inputs) - 1, 0, 2}} {
		table := mixedTable()
		want, held := must(e.ApplySparse(table, inputs)), watchCells(table)
		if got := must(sharing{}.ConsumeTable(table, e, inputs)); !reflect.DeepEqual(got, want) {
			t.Errorf("inputs %v differ from those of ApplySparse", inputs)
		}
		if names := held(); names != nil {
			t.Errorf("with inputs %v the cells of %v are still held", inputs, names)
		}
	}
}

// Releasing the cells only at the end would not lower the peak.
func TestConsumeReleasesEachColumnAsItGoes(t *testing.T) {
	d := mixedDataset()
	w := must(must(d.Learn(nil, ScaleAll)).startEncoding(new(Matrix), d, nil))
	if err := w.consume(new(Matrix), nil); err != nil {
		t.Fatal(err)
	}
	for j, v := range w.views {
		if v != nil {
			t.Errorf("the writer still holds %s", d.Features[j])
		}
	}
}

func TestCheckTable(t *testing.T) {
	e := must(must(Prepare(parse("a,b,y\n1,5,1.5\n2,3,2.5\n4,4,0.5\n"), Roles{})).Learn(nil, ScaleAll))
	if err := (sharing{}).CheckTable(parse("a,b,y\n1,2,3\n"), e); err != nil {
		t.Error(err)
	}
	wantError(t, sharing{}.CheckTable(parse("a,y\n1,3\n"), e), "lacks: b")
	wantError(t, sharing{}.CheckTable(parse("a,b,y\n1,2,3\n1,oops,3\n"), e), "line 3", "oops")
	wantError(t, sharing{}.CheckTable(parse("a,b\n1,2\n"), e), "no values of the target")
}
