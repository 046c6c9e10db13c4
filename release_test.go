package crease_test

import (
	"context"
	"reflect"
	"strings"
	"testing"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/search"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/optim"
)

func TestOwnedTablesAreReleasedOnlyIfEncodedOnce(t *testing.T) {
	lambda := new(0.01)
	start := fitTable(t, datasets.Diabetes(), crease.Options{Lambda: lambda, MaxEvaluations: 5}).Model
	for name, c := range map[string]struct {
		options  crease.Options
		released bool
	}{
		"a given λ":     {crease.Options{Lambda: lambda}, true},
		"test fraction": {crease.Options{Lambda: lambda, TestFraction: 0.2}, true},
		"steps":         {crease.Options{Lambda: lambda, Steps: new(3), Restarts: 1}, true},
		"init":          {crease.Options{Lambda: lambda, Init: start}, true},
		"a path":        {crease.Options{Hidden: []int{0}}, false},
		"stability":     {crease.Options{Lambda: lambda, Hidden: []int{0}, Stability: 2}, false},
		"comparison":    {crease.Options{Lambda: lambda, Compare: []optim.Optimizer{new(optim.ManifoldSampling)}}, false},
	} {
		t.Run(name, func(t *testing.T) {
			fit := func(ctx context.Context, released bool) []any {
				// The copy of the target earns a warning, which needs the cells.
				leak := succeed(succeed(datasets.Diabetes().Column("Y"))(t).Floats())(t)
				tables := []*datasets.Table{withColumn(t, datasets.Diabetes(), "leak", leak)}
				o := c.options
				if o.Lambda != nil {
					o.MaxEvaluations = 40
				}
				if o.TestFraction == 0 {
					o.Test = withColumn(t, datasets.Diabetes(), "leak", leak)
					tables = append(tables, o.Test)
				}
				r := succeed(crease.Fit(ctx, succeed(datasets.Prepare(tables[0], datasets.Roles{Target: "Y"}))(t), &o))(t)
				for _, table := range tables {
					for _, column := range table.Columns() {
						if (column.Len() == 0) != released {
							t.Fatalf("column %s has %d rows left", column.Name(), column.Len())
						}
					}
				}
				if !strings.Contains(strings.Join(r.Warnings, "\n"), "leak") {
					t.Errorf("the warnings are %q", r.Warnings)
				}
				if _, err := r.ModelAt(ctx, 0.02); (err == nil) != (o.Lambda == nil) {
					t.Errorf("ModelAt gives the error %v", err)
				}
				var file strings.Builder
				if err := r.Model.WriteJSON(&file); err != nil {
					t.Fatal(err)
				}
				return []any{file.String(), r.Warnings, r.Outcomes, r.Stability, succeed(r.Importance())(t)}
			}
			if !reflect.DeepEqual(fit(t.Context(), false), fit(search.WithOwnedTable(t.Context()), c.released)) {
				t.Error("owning the tables changes the result")
			}
		})
	}
}

func TestReleasedTableStillNamesTheLineOfABadTarget(t *testing.T) {
	table := succeed(datasets.Read(strings.NewReader("x,y\n1,2.5\n3,1.5\n2,-4.5\n5,3.5\n"), datasets.ReadOptions{}))(t)
	data := succeed(datasets.Prepare(table, datasets.Roles{}))(t)
	_, err := crease.Fit(search.WithOwnedTable(t.Context()), data, &crease.Options{Lambda: new(0.01), Loss: losses.Poisson{}})
	if err == nil || !strings.HasPrefix(err.Error(), "line 4:") {
		t.Errorf("the error is %v, want one about line 4", err)
	}
}
