//go:build linux

package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// buildTrain returns the path of the train command.
func (b *bench) buildTrain(ctx context.Context) (string, error) {
	train := filepath.Join(b.scratch, "train")
	if output, err := exec.CommandContext(ctx, "go", "build", "-o", train, "github.com/crease/crease/cmd/train").CombinedOutput(); err != nil {
		return "", fmt.Errorf("building train: %w: %s", err, output)
	}
	return train, nil
}

type trainRun struct {
	Status                string
	Objective, Seconds    float64
	Weights, Nonzero      int
	Metrics               struct{ Test struct{ Accuracy float64 } }
	Comparison            []struct{ Seconds float64 }
	wall, processor, peak float64 // seconds and bytes
}

// runTrain asks GNU time for the peak: a direct child would inherit this
// process's own.
func (b *bench) runTrain(ctx context.Context, command []string) (run trainRun, err error) {
	report := filepath.Join(b.scratch, "time.txt")
	timed := exec.CommandContext(ctx, "time", append([]string{"-f", "%e %U %S %M", "-o", report}, command...)...)
	timed.Stderr = os.Stderr
	output, err := timed.Output()
	if err != nil {
		return run, err
	}
	usage, err := os.ReadFile(report)
	var system float64
	_, scanErr := fmt.Sscan(string(usage), &run.wall, &run.processor, &system, &run.peak)
	run.processor, run.peak = run.processor+system, 1024*run.peak
	return run, cmp.Or(err, scanErr, json.Unmarshal(output, &run))
}
