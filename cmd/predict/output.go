package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/app/atomicfile"
	"github.com/crease/crease/internal/app/cli"
)

func (c *command) toFile() bool { return c.Out != "" && c.Out != "-" }

// checkOut refuses a file that cannot be written, or that is one of the inputs.
func (c *command) checkOut() error {
	if !c.toFile() {
		return nil
	}
	data, _ := datasets.Files(c.Data) // Reading reports any error.
	if c.Data == "-" {
		data = []string{os.Stdin.Name()}
	}
	for _, input := range []struct {
		flag  string
		paths []string
	}{{"--model", []string{c.Model}}, {"--data", data}} {
		if slices.ContainsFunc(input.paths, func(path string) bool { return atomicfile.Same(c.Out, path) }) {
			return fmt.Errorf("--out would overwrite the file that %s reads; give it another name than %s", input.flag, c.Out)
		}
	}
	return atomicfile.Check(c.Out)
}

// write puts all that produce writes where the flags say, or none of it if that
// fails. It returns a stream on which remarks will not mix with the output.
func (c *command) write(ctx context.Context, streams cli.Streams, produce func(io.Writer) error) (remarks io.Writer, err error) {
	if !c.toFile() || isFile(streams.Out, c.Out) {
		return streams.Err, atomicfile.WriteStream(interruptible{ctx, streams.Out}, produce)
	}
	var badInput error // It is no failure to write, so it is not reported as one.
	err = atomicfile.Write(c.Out, func(w io.Writer) error {
		err := produce(w)
		if errors.As(err, new(inputError)) {
			badInput = err
		}
		return err
	})
	return streams.Out, cmp.Or(badInput, err)
}

// An inputError is a fault in the model or the table.
type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// isFile reports whether a stream writes to path, as one does to /dev/stdout.
func isFile(stream io.Writer, path string) bool {
	file, ok := stream.(*os.File)
	if !ok {
		return false
	}
	opened, errOpened := file.Stat()
	named, errNamed := os.Stat(path)
	return errOpened == nil && errNamed == nil && os.SameFile(opened, named)
}

// An interruptible writer fails once its context is cancelled.
type interruptible struct {
	ctx context.Context
	w   io.Writer
}

func (i interruptible) Write(p []byte) (int, error) {
	if err := i.ctx.Err(); err != nil {
		return 0, err
	}
	return i.w.Write(p)
}
