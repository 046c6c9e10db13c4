package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/crease/crease"
	"github.com/crease/crease/cmd/internal/scripttest"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/app/cli"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"predict": main}) }

// The scripts' models, in $MODELS, are small enough to work out by hand.
// line.json is y = 2x − 1, trained with a column that it dropped.
// classes.json has the logit 1000·(colour is red) − 1000·(colour is blue).
func TestScripts(t *testing.T) {
	models, err := filepath.Abs("testdata")
	if err != nil {
		t.Fatal(err)
	}
	scripttest.Run(t, "predict", "MODELS="+models)
}

func TestShippedTableIsUsedIfThereIsNoFile(t *testing.T) {
	t.Chdir(t.TempDir())
	data, err := datasets.Prepare(datasets.Diabetes(), datasets.Roles{})
	if err != nil {
		t.Fatal(err)
	}
	result, err := crease.Fit(t.Context(), data, &crease.Options{Hidden: []int{0}, Lambda: new(0.0)})
	if err != nil {
		t.Fatal(err)
	}
	if err := result.Model.Save("model.json"); err != nil {
		t.Fatal(err)
	}
	var stdout, stderr strings.Builder
	code := run([]string{"--model", "model.json", "--data", "diabetes.csv"}, cli.Streams{Out: &stdout, Err: &stderr})
	// Least squares explains 51.8% of this table's variance.
	if code != 0 || strings.Count(stdout.String(), "\n") != 443 || !strings.Contains(stderr.String(), "Score on 442 rows: R² 0.518") {
		t.Errorf("exit code %d: %s", code, &stderr)
	}
}

func TestInterruptEndsAWaitForInput(t *testing.T) {
	silent, writer := io.Pipe()
	defer writer.Close()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	c := command{Model: "testdata/line.json", Data: "-", Out: filepath.Join(t.TempDir(), "out.csv")}
	if err := c.Execute(ctx, cli.Streams{In: silent, Out: io.Discard, Err: io.Discard}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if _, err := os.Stat(c.Out); err == nil {
		t.Error("the output was written")
	}
}
