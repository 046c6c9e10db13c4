package main

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/app/atomicfile"
	"github.com/crease/crease/internal/app/cli"
)

// answer holds keys that a reference case and the command's JSON share.
type answer struct {
	Data, Flags, Status  string
	Objective, Intercept float64
	Nonzero              int
	Coefficients         []float64
}

// The answers in testdata/linear.json come from independent solvers: squared
// loss from scikit-learn 1.2.1, logistic loss from L-BFGS-B polished by Newton
// steps, and absolute and quantile loss from the HiGHS simplex.
func TestLinearReferenceAnswers(t *testing.T) {
	var cases []answer
	text, err := os.ReadFile("testdata/linear.json")
	if err == nil {
		err = json.Unmarshal(text, &cases)
	}
	files := map[string]string{"diabetes": "diabetes.csv", "breast-cancer": filepath.Join(t.TempDir(), "cancer.csv")}
	if err == nil {
		err = atomicfile.Write(files["breast-cancer"], datasets.BreastCancer().WriteCSV)
	}
	if err != nil || len(cases) == 0 {
		t.Fatal(len(cases), err)
	}
	for _, want := range cases {
		optimizers := []string{"ms", "prox", "prox-newton"}
		if strings.Contains(want.Flags, "--loss") {
			optimizers = optimizers[:1]
		}
		for _, optimizer := range optimizers {
			var out, log bytes.Buffer
			args := append(strings.Fields(want.Flags), "--data", files[want.Data], "--optimizer", optimizer, "--tol", "1e-9", "--json")
			var got answer
			if code := run(args, cli.Streams{Out: &out, Err: &log}, nil); code != 0 || json.Unmarshal(out.Bytes(), &got) != nil {
				t.Fatalf("%v: exit code %d: %s", args, code, &log)
			}
			alike := func(a, b float64) bool { return (a == 0) == (b == 0) && math.Abs(a-b) <= 1e-4*(1+math.Abs(b)) }
			if got.Status != "converged" || math.Abs(got.Objective/want.Objective-1) > 1e-9 || got.Nonzero != want.Nonzero ||
				!alike(got.Intercept, want.Intercept) || !slices.EqualFunc(got.Coefficients, want.Coefficients, alike) {
				t.Errorf("%v:\n got %+v\nwant %+v", args, got, want)
			}
		}
	}
}
