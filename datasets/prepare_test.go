package datasets

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// generate returns a file with a header, which may be empty, and a row for each i.
func generate(header string, rows int, row func(i int) string) string {
	var text strings.Builder
	if header != "" {
		text.WriteString(header + "\n")
	}
	for i := range rows {
		text.WriteString(row(i) + "\n")
	}
	return text.String()
}

func TestShippedTables(t *testing.T) {
	for _, c := range []struct {
		table          *Table
		target         string
		rows, features int
		classes        string
		targetSum      float64
	}{
		{Diabetes(), "Y", 442, 10, "", 67243},
		{BreastCancer(), "diagnosis", 569, 30, "benign malignant", 212},
		{Digits(), "label", 1797, 61, "0 1 2 3 4 5 6 7 8 9", 8070},
	} {
		d := must(Prepare(c.table, Roles{}))
		sum := 0.0
		for _, y := range must(must(d.Learn(nil, ScaleNone)).Encode(nil, d, nil)).Targets {
			sum += y
		}
		if d.Target != c.target || d.Len() != c.rows || len(d.Features) != c.features || strings.Join(d.Classes, " ") != c.classes || sum != c.targetSum {
			t.Errorf("%s: %d rows, %d features, classes %q, targets summing to %v", d.Target, d.Len(), len(d.Features), d.Classes, sum)
		}
	}
}

func TestTargetChoice(t *testing.T) {
	for _, c := range []struct {
		header       string
		roles        Roles
		want, reason string
	}{
		{"a,b,c", Roles{}, "c", "last"},
		{"a, Outcome ,c", Roles{}, "Outcome", "name"},
		{"y,label,c", Roles{}, "label", "name"},
		{"class,b,y", Roles{}, "y", "name"},
		{"a,b,y", Roles{Target: " A "}, "a", "asked"},
		{"a,b,y", Roles{Target: "2"}, "b", "asked"},
		{"2,b,y", Roles{Target: "2"}, "2", "asked"},
		{"a,A,y", Roles{Target: "A"}, "A", "asked"},
		{"a,Body Mass,y", Roles{Target: "body_mass"}, "Body Mass", "asked"},
		{"a,b,c", Roles{Weights: "c"}, "b", "last"},
		{"a,b,y", Roles{Drop: []string{"Y"}}, "b", "last"},
	} {
		d := must(Prepare(parse(c.header+"\n1.5,2.5,3.5\n4.5,5,6\n7,8.5,9\n"), c.roles))
		if d.Target != c.want || !strings.Contains(d.TargetReason, c.reason) {
			t.Errorf("%s with %+v: took %s, %s", c.header, c.roles, d.Target, d.TargetReason)
		}
	}
}

func cycling(name string, values ...string) *Table {
	return parse(generate("x,"+name, 60, func(i int) string { return fmt.Sprint(i%7, ",", values[i%len(values)]) }))
}

func TestTaskChoice(t *testing.T) {
	for _, c := range []struct {
		table   *Table
		roles   Roles
		classes string // Empty for regression.
	}{
		{cycling("y", "1", "0"), Roles{}, "0 1"},
		{cycling("y", "+1", "-1.0", "1.0"), Roles{}, "-1 1"},
		{cycling("y", "-0", "0", "1"), Roles{}, "0 1"},
		{cycling("y", "Yes", "no", "yes", "No"), Roles{}, "No Yes"},
		{cycling("y", "b", "C", "a"), Roles{}, "a b C"},
		{cycling("class", "10", "2", "1"), Roles{}, "1 2 10"},
		{cycling("y", "1", "2", "3"), Roles{Task: Classification}, "1 2 3"},
		{cycling("y", "01", "1", "x"), Roles{Categorical: []string{"y"}}, "01 1 x"},
		{cycling("y", "1", "2", "3"), Roles{Task: Regression}, ""},
		{cycling("y", "true", "false"), Roles{Task: Regression}, ""},
		{cycling("y", "0.5", "1", "3"), Roles{}, ""},
		{parse("x,y\n1,4\n2,7\n3,5\n4,9\n"), Roles{}, ""},
	} {
		d := must(Prepare(c.table, c.roles))
		if got := strings.Join(d.Classes, " "); got != c.classes || (d.Task == Regression) != (got == "") || d.TaskReason == "" {
			t.Errorf("%s of %q because %q, want classes %q", d.Task, got, d.TaskReason, c.classes)
		}
	}
}

func TestPrepareErrors(t *testing.T) {
	weighted := func(w string) *Table { return parse("x,w,y\n1,1,2.5\n2," + w + ",3\n3,1,4\n4,2,7\n") }
	many := parse(generate("x,y", 10_001, func(i int) string { return fmt.Sprint(i, ",", i, ".5") }))
	for _, c := range []struct {
		table   *Table
		roles   Roles
		phrases []string
	}{
		{nil, Roles{}, []string{"no columns"}},
		{cycling("y", "a"), Roles{}, []string{"one class", `"a"`}},
		{cycling("y", "1", "2", "3"), Roles{}, []string{"Roles.Task"}},
		{cycling("y", "0", "1"), Roles{Task: "ranking"}, []string{"Roles.Task", "ranking"}},
		{cycling("y", "a", "b"), Roles{Task: Regression}, []string{"line 2", "not a number"}},
		{cycling("y", "0", "1", "1", "0", "x"), Roles{}, []string{"line 6", `"x"`}},
		{cycling("y", "2024-01-01", "2024-01-02"), Roles{}, []string{"dates", "Roles.Target"}},
		{cycling("y", "0", "1"), Roles{Target: "z"}, []string{"Roles.Target", "x, y"}},
		{cycling("y", "0", "1"), Roles{Drop: []string{"3"}}, []string{"Roles.Drop", "x, y"}},
		{cycling("y", "0", "1"), Roles{Target: "y", Drop: []string{"y"}}, []string{"both"}},
		{cycling("y", "0", "1"), Roles{Drop: []string{"x"}}, []string{"no usable input", "x (dropped"}},
		{parse("x,y\n1,2\n2,\n3,NA\n4,5\n"), Roles{}, []string{"too few rows", "2 of 4"}},
		{parse("y\n1\n2\n3.5\n"), Roles{}, []string{"ReadOptions.Separator"}},
		{weighted("-1"), Roles{Weights: "w"}, []string{"line 3", `"-1"`, "Roles.Weights"}},
		{weighted(""), Roles{Weights: "w"}, []string{"line 3", "Roles.Weights"}},
		{weighted("inf"), Roles{Weights: "w"}, []string{"line 3", "finite"}},
		{weighted("lots"), Roles{}, []string{"line 3", `"w"`, `"lots"`, "Roles.Drop", "Roles.Categorical"}},
		{many, Roles{Task: Classification}, []string{"1000 classes"}},
		{many, Roles{Categorical: []string{"x"}}, []string{"10000 categories"}},
	} {
		_, err := Prepare(c.table, c.roles)
		wantError(t, err, c.phrases...)
	}
}

func TestStrayWordMattersOnlyWhereItIsUsed(t *testing.T) {
	table := parse("a,b,c,y\n1,1,5,2.5\n2,oops,6,3\n3,2,8,4\n4,1,bad,\n")
	if d := must(Prepare(table, Roles{Drop: []string{"b"}})); !slices.Equal(d.Features, []string{"a", "c"}) || d.DroppedRows != 1 {
		t.Errorf("features %q, %d rows dropped", d.Features, d.DroppedRows)
	}
	d := must(Prepare(table, Roles{Categorical: []string{"b"}}))
	if levels := must(d.Learn(nil, "")).Features[1].Levels; !slices.Equal(levels, []string{"1", "2", "oops"}) {
		t.Errorf("levels %q", levels)
	}
}

func TestColumnsLeftOut(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	table := parse(generate("PassengerId,no,year,step,paid,store_id,code,ticket,remark,same,void,city,y", 100, func(i int) string {
		ticket := strconv.Itoa(30000 + 7*i)
		if i%4 == 0 {
			ticket = "PC " + ticket
		}
		city := []string{"Oslo", "Rome", ""}[i%3]
		return fmt.Sprintf("%d,%d,%d,%d,%d,%d,u%d,%s,seen on day %d,7,,%s,%v", 5*i, i+1, 1900+i, i, 1e6+random.IntN(1e6), i%4, i, ticket, i, city, random.Float64())
	}))
	d := must(Prepare(table, Roles{}))
	want := []LeftOut{
		{"PassengerId", "identifier"}, {"no", "row number"}, {"code", "identifier"}, {"ticket", "identifier"},
		{"remark", "free text"}, {"same", "constant"}, {"void", "no values"},
	}
	if !slices.Equal(d.LeftOut, want) || d.MissingCells != 33 {
		t.Errorf("left out %v, with %d cells missing", d.LeftOut, d.MissingCells)
	}
	d = must(Prepare(table, Roles{Keep: []string{"passengerid", "no"}, Categorical: []string{"code"}}))
	if !slices.Equal(d.LeftOut, want[3:]) {
		t.Errorf("with overrides, left out %v", d.LeftOut)
	}
}

func TestFirstColumnOfAHeaderlessFile(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	batched := func(i int) int { return []int{8e5, 8e6, 9e8}[i%3] + 1000*(i/15) + i }
	for name, c := range map[string]struct {
		first   func(i int) int
		effect  float64
		leftOut bool
	}{
		"row numbers":         {func(i int) int { return i + 1 }, 0, true},
		"issued in batches":   {batched, 0, true},
		"batches that matter": {batched, 1, false},
		"years":               {func(i int) int { return 1800 + i }, 0, false},
		"populations":         {func(int) int { return int(math.Exp(13 + random.NormFloat64())) }, 0, false},
	} {
		table := parse(generate("", 200, func(i int) string {
			x := c.first(i)
			return fmt.Sprint(x, ",", i%3, ",", i%5, ",", i%7, ",", c.effect*math.Log(float64(x))+random.Float64())
		}))
		if d := must(Prepare(table, Roles{})); (len(d.LeftOut) == 1) != c.leftOut {
			t.Errorf("%s: left out %v", name, d.LeftOut)
		}
	}
}

func TestLookalikeCategoriesAreNoted(t *testing.T) {
	for _, slip := range []string{"OSLO", "Oslo.", "Ｏｓｌｏ"} {
		d := must(Prepare(cycling("city", "Oslo", "Rome", slip), Roles{}))
		if len(d.Classes) != 3 || len(d.Notes) != 1 || !strings.Contains(d.Notes[0], slip) {
			t.Errorf("%s: classes %q, notes %q", slip, d.Classes, d.Notes)
		}
	}
}

func TestKindsOfMixedColumns(t *testing.T) {
	for want, columns := range map[Kind][][]string{
		Number:   {{"1", "2", "3", "x"}, {"0", "1", "0", "true"}, {"1", "2", "3", "4", "5", "lost", "lost", "lost", "lost", "lost", "lost"}, {""}},
		Category: {{"0", "0", "0", "0", "a", "b"}, {"1st", "2nd", "3rd", "3rd", "3rd"}, {"3A", "4A"}, {"None", "Brick"}, {"F", "M"}},
		Boolean:  {{"TRUE", "false", "None"}, {"y", "n"}},
		Date:     {{"2024-01-31", "5 Feb 2024", "2024-03-01T10:00:00+02:00", "never"}},
	} {
		for _, values := range columns {
			if got := must(cycling("value", values...).Column("value")).Kind(); got != want {
				t.Errorf("%q is of kind %s, want %s", values, got, want)
			}
		}
	}
}
