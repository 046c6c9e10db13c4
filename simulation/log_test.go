package simulation

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/crease/crease/optim"
)

const sampleProblem = "sum and product"

var samplePoints = [][]float64{{1, 2}, {0.1, -1e-7}, {5, 5}}

func sampleMap(calls *int) *optim.Map {
	return &optim.Map{Outputs: 2, Eval: func(_ context.Context, z, x []float64) error {
		if *calls++; x[0] == 5 {
			return errors.New("the mesh is tangled")
		}
		z[0], z[1] = x[0]+x[1], x[0]*x[1]
		return nil
	}}
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func fileWith(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "log")
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func open(t *testing.T, path string) *Log {
	t.Helper()
	log, err := OpenLog(path, sampleProblem, 2)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { log.Close() })
	return log
}

func TestLogResumesFromAnyCut(t *testing.T) {
	sample := read(t, "testdata/version1.jsonl")
	cuts := []int{0}
	for line := range strings.Lines(sample) {
		start := cuts[len(cuts)-1]
		cuts = append(cuts, start+1, start+len(line)/2, start+len(line)-1, start+len(line))
	}
	for _, cut := range cuts {
		path, calls := fileWith(t, sample[:cut]), 0
		log := open(t, path)
		f, z := log.Wrap(sampleMap(&calls)), make([]float64, 2)
		for _, x := range samplePoints {
			if err := f.Eval(t.Context(), z, x); (err != nil) != (x[0] == 5) || err == nil && z[1] != x[0]*x[1] {
				t.Fatalf("cut at %d: F(%v) = %v, %v", cut, x, z, err)
			}
		}
		kept := max(0, strings.Count(sample[:cut], "\n")-1)
		if got := read(t, path); got != sample || calls != 3-kept || log.Replayed() != kept {
			t.Fatalf("cut at %d with %d records: %d calls, %d replayed, and the file is\n%s", cut, kept, calls, log.Replayed(), got)
		}
	}
}

func TestLogRefusesWithoutDamage(t *testing.T) {
	sample := read(t, "testdata/version1.jsonl") + `{"x":[7`
	for _, c := range [][2]string{
		{"notes without a line end", "is not a log"},
		{"a,b\n1,2\n", "is not a log"},
		{"{}\n", "is not a log"},
		{strings.Repeat("x", 2*headerLimit), "is not a log"},
		{strings.Replace(sample, "sum", "difference", 1), `another problem, "difference and product"`},
		{strings.Replace(sample, `"variables":2`, `"variables":3`, 1), "another problem"},
		{strings.Replace(sample, `"version":1`, `"version":2`, 1), "version 2"},
		{strings.Replace(sample, "[0.1,", "[", 1), "line 3"},
		{strings.Replace(sample, `,"f":[3,2]`, "", 1), "line 2"},
	} {
		path := fileWith(t, c[0])
		if _, err := OpenLog(path, sampleProblem, 2); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.60q: got %v, want %q", c[0], err, c[1])
		}
		if read(t, path) != c[0] {
			t.Errorf("%.60q was changed", c[0])
		}
	}
}

func TestLogHasOneUserAtATime(t *testing.T) {
	path := fileWith(t, "")
	open(t, path)
	if _, err := OpenLog(path, sampleProblem, 2); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Errorf("got %v, want a refusal", err)
	}
}

func TestLogKeepsOnlyFailuresThatSteerARun(t *testing.T) {
	path, calls, z := fileWith(t, ""), 0, make([]float64, 2)
	f := open(t, path).Wrap(sampleMap(&calls))
	late, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		what  string
		ctx   context.Context
		x     []float64
		fails bool
		lines int
	}{
		{"a failed start", t.Context(), []float64{5, 0}, true, 0},
		{"a success, though interrupted", late, []float64{1, 0}, false, 2},
		{"an interrupted failure", late, []float64{5, 0}, true, 2},
		{"a failure", t.Context(), []float64{5, 0}, true, 3},
		{"an overflow", t.Context(), []float64{1e200, 1e200}, true, 4},
		{"an infinite point", t.Context(), []float64{math.Inf(1), 1}, true, 4},
	} {
		err := f.Eval(c.ctx, z, c.x)
		if lines := strings.Count(read(t, path), "\n"); (err != nil) != c.fails || lines != c.lines {
			t.Errorf("%s gave %v and left %d lines, want %d", c.what, err, lines, c.lines)
		}
	}
}

func TestEvaluationsOutliveAFailedWrite(t *testing.T) {
	log, calls, z := open(t, fileWith(t, "")), 0, make([]float64, 2)
	log.file.Close()
	if err := log.Wrap(sampleMap(&calls)).Eval(t.Context(), z, samplePoints[0]); err != nil || z[0] != 3 || log.Err() == nil {
		t.Errorf("got %v, %v and the log's error %v", z, err, log.Err())
	}
}

func TestLogRefusesAPointOfAnotherLength(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log")
	var calls int
	f := open(t, path).Wrap(sampleMap(&calls))
	before := read(t, path)
	err := f.Eval(t.Context(), make([]float64, 2), []float64{1, 2, 3})
	if err == nil || !strings.Contains(err.Error(), "opened for 2 variables") || calls > 0 || read(t, path) != before {
		t.Errorf("error %v after %d calls, and the log holds %q", err, calls, read(t, path))
	}
}
