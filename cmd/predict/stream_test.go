package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/app/cli"
)

func predict(input string, args ...string) (stdout, stderr string, code int) {
	var out, errs strings.Builder
	code = run(args, cli.Streams{In: strings.NewReader(input), Out: &out, Err: &errs})
	return out.String(), errs.String(), code
}

// longTable returns rows enough for several batches, and their predictions by line.json.
func longTable() (table, predictions string) {
	var in, out strings.Builder
	in.WriteString("id,x,y\n")
	out.WriteString("id,prediction\n")
	for i := range 100_000 {
		if x := i % 7; i%1000 == 999 {
			fmt.Fprintf(&in, "%07d,,\n", i%997)
			fmt.Fprintf(&out, "%07d,5\n", i%997)
		} else {
			fmt.Fprintf(&in, "%07d,%d.000000000000,%d\n", i%997, x, 2*x-1+i%2*4-2)
			fmt.Fprintf(&out, "%07d,%d\n", i%997, 2*x-1)
		}
	}
	return in.String(), out.String()
}

func TestLongTableOnAnyNumberOfThreads(t *testing.T) {
	table, want := longTable()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, threads := range []int{1, 5} {
		runtime.GOMAXPROCS(threads)
		stdout, stderr, code := predict(table, "--model", "testdata/line.json", "--data", "-", "--copy", "id")
		if code != 0 || stdout != want {
			t.Errorf("%d threads: exit code %d and %d bytes, want %d: %s", threads, code, len(stdout), len(want), stderr)
		}
		// Every prediction is off by 2, and the targets have the variance 16 + 4.
		if !strings.Contains(stderr, "100 missing cells") || !strings.Contains(stderr, "Score on 99900 of 100000 rows: R² 0.800, RMSE 2, MAE 2\n") {
			t.Errorf("%d threads: %s", threads, stderr)
		}
	}
}

func TestLateFaultLeavesNoOutput(t *testing.T) {
	table, _ := longTable()
	folder := t.TempDir()
	for _, out := range []string{"-", filepath.Join(folder, "out.parquet")} {
		stdout, stderr, code := predict(table+"x,oops,1\n", "--model", "testdata/line.json", "--data", "-", "--out", out)
		if code != 2 || stdout != "" || !strings.HasPrefix(stderr, `predict: line 100002, column "x": "oops"`) {
			t.Errorf("exit code %d after %d bytes: %s", code, len(stdout), stderr)
		}
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("left %v behind", left)
	}
}

func TestParquetOutputHoldsTheCSV(t *testing.T) {
	long, _ := longTable()
	out := filepath.Join(t.TempDir(), "out.parquet")
	for model, table := range map[string]string{"testdata/line.json": long, "testdata/classes.json": "id,colour\n007,blue\n,blue\n"} {
		args := []string{"--model", model, "--data", "-", "--copy", "id"}
		want, _, _ := predict(table, args...)
		if _, stderr, code := predict(table, append(args, "--out", out)...); code != 0 {
			t.Fatal(stderr)
		}
		written, err := datasets.ReadFile(out, datasets.ReadOptions{Categorical: []string{"id"}, KeepTotals: true})
		if err != nil {
			t.Fatal(err)
		}
		var got strings.Builder
		if err := written.WriteCSV(&got); err != nil || got.String() != want {
			t.Errorf("%s: got %.100q, %v; want %.100q", model, &got, err, want)
		}
	}
}
