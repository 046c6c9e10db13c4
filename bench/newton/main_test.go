package main

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestQuickSectionsPrintTablesAndATrace(t *testing.T) {
	var out strings.Builder
	path := filepath.Join(t.TempDir(), "trace.csv")
	b := &bench{ctx: t.Context(), out: &out, draws: 1, seed: 1, size: 160}
	if err := b.run([]string{"lasso", "network"}, path); err != nil {
		t.Fatal(err)
	}
	if text := out.String(); strings.Contains(text, "Inf") || !strings.Contains(text, "| `prox-newton` | 1/1 | 1/1 |") {
		t.Errorf("some method did not arrive:\n%s", text)
	}
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll(); err != nil || len(rows) < 100 || rows[1][2] != "prox-newton" {
		t.Errorf("the trace has %d rows, error %v", len(rows), err)
	}
	if err := b.run([]string{"lassoo"}, ""); err == nil || !strings.Contains(err.Error(), "choose from lasso") {
		t.Errorf("error %v", err)
	}
}
