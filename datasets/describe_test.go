package datasets

import (
	"reflect"
	"testing"
)

func TestDescribeGoesOnPastAFault(t *testing.T) {
	const text = "id,price,day,size,w,y\n1,$1.50,20240131,7,1,yes\n2,-,20240201,big,1,no\n3,$2,20240202,9,2,no\n4,,20240202,8,1,yes\n"
	d := must(Describe(parse(text), Roles{Weights: "w"}))
	wantError(t, d.Err, "line 3", `"big"`)
	want := []ColumnDescription{
		{Name: "id", Kind: Number, Role: "left out", Reason: "identifier", Examples: []Example{{"1", "1"}, {"2", "2"}, {"3", "3"}}},
		{Name: "price", Kind: Number, Role: "input", Inputs: 1, Missing: 2, Examples: []Example{{"$1.50", "1.5"}, {"$2", "2"}, {"-", "missing"}}},
		{Name: "day", Kind: Date, Role: "input", Inputs: 1, Examples: []Example{{"20240131", "2024-01-31"}, {"20240201", "2024-02-01"}, {"20240202", "2024-02-02"}}},
		{Name: "size", Kind: Number, Role: "faulty", Reason: d.Err.Error(), Examples: []Example{{"7", "7"}, {"9", "9"}, {"8", "8"}, {"big", "unreadable"}}},
		{Name: "w", Kind: Number, Role: "weights", Examples: []Example{{"1", "1"}, {"2", "2"}}},
		{Name: "y", Kind: Boolean, Levels: 2, Role: "target", Examples: []Example{{"yes", "true"}, {"no", "false"}}},
	}
	for j, got := range d.Columns {
		if !reflect.DeepEqual(got, want[j]) {
			t.Errorf("got %+v, want %+v", got, want[j])
		}
	}
	unclear := must(Describe(cycling("y", "1", "2", "3"), Roles{}))
	if wantError(t, unclear.Err, "Roles.Task"); len(unclear.Columns) != 2 || unclear.Columns[0].Role != "input" {
		t.Errorf("with an unclear task, got %+v", unclear.Columns)
	}
	gappy := must(Describe(parse(gappyFile()), Roles{}))
	if garage, ticked := gappy.Columns[0], gappy.Columns[3]; gappy.Err != nil || garage.Inputs != 2 || ticked.Inputs != 1 || ticked.Role != "input" {
		t.Errorf("with derived inputs, got %+v and %+v", garage, ticked)
	}
}
