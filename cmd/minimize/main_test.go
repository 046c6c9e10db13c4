//go:build unix

package main

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/crease/crease/cmd/internal/scripttest"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"minimize": main}) }

func TestScripts(t *testing.T) { scripttest.Run(t, "minimize") }

// outcome holds the keys of the command-line contract.
type outcome struct {
	Status                  string
	Objective, Stationarity float64
	Evaluations, Replayed   int
	X                       []float64
}

func solved(t *testing.T, args ...string) (result outcome) {
	t.Helper()
	var stdout, stderr strings.Builder
	if code := run(append(args, "--json"), nil, &stdout, &stderr); code != 0 {
		t.Fatalf("%v: exit code %d: %s", args, code, &stderr)
	}
	if err := json.Unmarshal([]byte(stdout.String()), &result); err != nil {
		t.Fatal(err)
	}
	return result
}

func TestRestartsLeaveCrescentsStationaryValue(t *testing.T) {
	for _, n := range []string{"2", "5", "10", "100"} {
		if got := solved(t, "--problem", "chained-crescent-2", "--n", n, "--restarts", "10"); got.Objective > 1e-8 {
			t.Errorf("n = %s: objective %g, want 0", n, got.Objective)
		}
	}
}

// With cat as F, h is seen alone.
func TestEveryOuterFunction(t *testing.T) {
	for h, want := range map[string]float64{
		"l1": 6.5, "linf": 3, "max": 2, "min": -3, "max-squares": 9, "double-well": 11.75,
		"sum-of-maxima --group-size 2":                          2.5,
		"censored-l1 --targets 0,2,-1,0 --censors -1,-inf,1,0":  5.5,
		"censored-l1 --targets 1,1,1,1 --censors 0 --upper 1.5": 3,
	} {
		got := solved(t, strings.Fields("--exec cat --x0 -3,0.5,2,-1 --max-evals 1 --h "+h)...)
		if got.Status != "budget" || got.Evaluations != 1 || math.Abs(got.Objective-want) > 1e-15 {
			t.Errorf("%s: got %+v, want %g", h, got, want)
		}
	}
}
