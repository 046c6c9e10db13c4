package released

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/crease/crease"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/simulation"
)

func eachRecorded(t *testing.T, pattern string, test func(t *testing.T, path string)) {
	paths, err := filepath.Glob("testdata/*/recorded/" + pattern)
	if len(paths) == 0 {
		t.Fatalf("no file is %s: %v", pattern, err)
	}
	for _, path := range paths {
		t.Run(path, func(t *testing.T) { test(t, path) })
	}
}

func TestModelsOpenWhole(t *testing.T) {
	eachRecorded(t, "*.json", func(t *testing.T, path string) {
		model, err := crease.Load(path)
		must(t, err)
		var saved bytes.Buffer
		must(t, model.WriteJSON(&saved))
		if !reflect.DeepEqual(decode(t, saved.Bytes()), decode(t, read(t, path))) {
			t.Errorf("saved again, it is\n%s", &saved)
		}
	})
}

func TestLogsOpenWhole(t *testing.T) {
	eachRecorded(t, "*.jsonl", func(t *testing.T, path string) {
		text, copied := read(t, path), filepath.Join(t.TempDir(), "log")
		must(t, os.WriteFile(copied, text, 0o644))
		first, records, _ := strings.Cut(string(text), "\n")
		var header struct {
			Problem   string
			Variables int
		}
		must(t, json.Unmarshal([]byte(first), &header))
		log, err := simulation.OpenLog(copied, header.Problem, header.Variables)
		must(t, err)
		defer log.Close()
		unlogged := func(context.Context, []float64, []float64) error { return errors.New("the log did not answer") }
		for text := range strings.Lines(records) {
			var record struct{ X, F []float64 }
			must(t, json.Unmarshal([]byte(text), &record))
			z := make([]float64, len(record.F))
			err := log.Wrap(&optim.Map{Outputs: len(z), Eval: unlogged}).Eval(t.Context(), z, record.X)
			if err != nil || !slices.Equal(z, record.F) {
				t.Errorf("F(%v) is %v with error %v, want %v", record.X, z, err, record.F)
			}
		}
	})
}
