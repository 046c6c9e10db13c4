package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/crease/crease/internal/app/cli"
)

func TestDataProfilesCountAgainstTheBestOfAll(t *testing.T) {
	contests := []contest{
		// The first solver is quick but stops at 1e-4 of the way; n + 1 is 2.
		{1, []trace{{{1, 1}, {10, 1e-4}}, {{1, 1}, {11, 1e-4}, {20, 0}}}},
		// Neither can improve on the start.
		{3, []trace{{{1, 7}}, {{1, 7}}}},
	}
	got := dataProfiles("", []string{"quick", "thorough"}, contests, 10).shown[1:]
	want := table{{"1e-03", "quick", "2", "2"}, {"1e-03", "thorough", "1", "2"}, {"1e-07", "quick", "1", "1"}, {"1e-07", "thorough", "1", "2"}}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func execute(args ...string) (code int, output string) {
	var text strings.Builder
	code = cli.Run("profiles", new(command), args, cli.Streams{Out: &text, Err: &text})
	return code, text.String()
}

func TestEveryStartOf18EndsInAWell(t *testing.T) {
	folder := t.TempDir()
	code, output := execute("basins", "--csv", folder)
	data, err := os.ReadFile(filepath.Join(folder, "basins.csv"))
	if code != 0 || err != nil {
		t.Fatalf("exit code %d, %v: %s", code, err, output)
	}
	if text := string(data); strings.Count(text, ",converged,") != 1000 || strings.Contains(text, "elsewhere") {
		t.Errorf("not all 1000 runs converged to a local minimum:\n%s", output)
	}
}

func TestBadFlagsAreRefused(t *testing.T) {
	for want, args := range map[string][]string{
		"--reference":       {"argonne"},
		"more_wild_x0.json": {"check", "--reference", t.TempDir()},
		"no optimizer":      {"table1", "--optimizers", "simplex"},
		"--instances":       {"--instances", "11"},
		"table1":            {"table2"},
	} {
		if code, output := execute(args...); code != 2 || !strings.Contains(output, want) {
			t.Errorf("%v: exit code %d and %q, want 2 and a mention of %q", args, code, output, want)
		}
	}
}
