package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/crease/crease"
	"github.com/crease/crease/cmd/internal/trace"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/app/atomicfile"
	"github.com/crease/crease/report"
)

// An output is a file that a flag asks for.
type output struct {
	flag, path string
	write      func(io.Writer, *crease.Result) error
}

// outputs lists the files to write, the model first.
func (c *command) outputs() (asked []output) {
	for _, o := range []output{
		{"--out", c.Out, func(w io.Writer, r *crease.Result) error { return r.Model.WriteJSON(w) }},
		{"--onnx", c.ONNX, func(w io.Writer, r *crease.Result) error { return r.Model.WriteONNX(w) }},
		{"--trace", c.Trace, writeTrace},
		{"--report", c.Report, func(w io.Writer, r *crease.Result) error {
			return report.Write(w, r, append([]string{"train"}, c.args...))
		}},
	} {
		if o.path != "" {
			asked = append(asked, o)
		}
	}
	return asked
}

// checkOutputs finds, before any training, a file that cannot or must not be written.
func (c *command) checkOutputs() error {
	taken := []output{{flag: "--init", path: c.Init}}
	for _, input := range []output{{flag: "--data", path: c.Data}, {flag: "--test", path: c.Test}} {
		files, _ := datasets.Files(input.path) // Reading reports a path that names none.
		for _, file := range append(files, input.path) {
			taken = append(taken, output{flag: input.flag, path: file})
		}
	}
	for _, o := range c.outputs() {
		if err := atomicfile.Check(o.path); err != nil {
			return fmt.Errorf("%s: %w", o.flag, err)
		}
		for _, other := range taken {
			continued := o.flag == "--out" && other.flag == "--init"
			if !continued && atomicfile.Same(o.path, other.path) {
				return fmt.Errorf("%s would overwrite %s, the file of %s; give another name", o.flag, o.path, other.flag)
			}
		}
		taken = append(taken, o)
	}
	return nil
}

// checkpoint returns the function that saves a long run's best model as it goes, or
// nil if there is no file that can be replaced: a pipe would get every one of them.
func (c *command) checkpoint() func(*crease.Model) {
	if file, err := os.Stat(c.Out); c.Out == "" || err == nil && !file.Mode().IsRegular() {
		return nil
	}
	return func(model *crease.Model) {
		_ = model.Save(c.Out) // If this fails so will the last one, which says why.
	}
}

// writeOutputs writes every file that it can, even if one fails.
func (c *command) writeOutputs(result *crease.Result) (written []string, err error) {
	for _, o := range c.outputs() {
		if failure := atomicfile.Write(o.path, func(w io.Writer) error { return o.write(w, result) }); failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", o.flag, failure))
		} else {
			written = append(written, o.path)
		}
	}
	return written, err
}

// writeTrace writes the contenders' histories or, without any, the model's own.
func writeTrace(w io.Writer, result *crease.Result) error {
	runs := result.Comparison
	if len(runs) == 0 {
		runs = []crease.Contender{{Model: result.Model, History: result.History}}
	}
	rows := trace.NewWriter(w)
	for _, run := range runs {
		for _, state := range run.History {
			rows.Record(run.Model.Training.Optimizer, state)
		}
	}
	return rows.Flush()
}
