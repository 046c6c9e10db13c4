package main

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/crease/crease/internal/atomicfile"
	"github.com/crease/crease/internal/cli"
)

func (c *command) toFile() bool { return c.Out != "" && c.Out != "-" }

// checkOut refuses a file that cannot be written, or that is one of the inputs.
func (c *command) checkOut() error {
	if !c.toFile() {
		return nil
	}
	data := c.Data
	if data == "-" {
		data = os.Stdin.Name()
	}
	for _, input := range []struct{ flag, path string }{{"--model", c.Model}, {"--data", data}} {
		if atomicfile.Same(c.Out, input.path) {
			return fmt.Errorf("--out would overwrite the file that %s reads; give it another name than %s", input.flag, c.Out)
		}
	}
	return atomicfile.Check(c.Out)
}

// write puts the CSV where the flags say, and returns a stream on which remarks
// will not mix with it.
func (c *command) write(ctx context.Context, streams cli.Streams, csv func(io.Writer) error) (remarks io.Writer, err error) {
	write := func(w io.Writer) error { return csv(interruptible{ctx, w}) }
	if !c.toFile() || isFile(streams.Out, c.Out) {
		return streams.Err, write(streams.Out)
	}
	return streams.Out, atomicfile.Write(c.Out, write)
}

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
