package simulation

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/crease/crease/optim"
)

// A Command is a program that reads x from its standard input, as one line of
// numbers separated by spaces, and prints F(x) to its standard output, as
// numbers separated by white space or commas.
//
// An evaluation fails if the program exits with a status other than 0, runs out
// of time, or prints anything but the usual count of finite numbers. The error
// quotes the end of its standard error. The processes that it starts do not
// outlive the evaluation or the calling process, unless they leave its process
// group. A program that asks the terminal for input, as for a password, ends the run
// with an error that says so.
type Command struct {
	// Line is run by sh, or on Windows by cmd.
	Line string
	// Timeout limits each evaluation. The default is no limit.
	Timeout time.Duration
	// Log, if not nil, records the evaluations and answers those that it holds.
	Log *Log
}

// Map returns the command as a map without derivatives. It evaluates x0 to
// learn the number of outputs and remembers the answer, so x0 should be where
// the optimizer will start, within any bounds.
func (c Command) Map(ctx context.Context, x0 []float64) (*optim.Map, error) {
	if strings.TrimSpace(c.Line) == "" || c.Timeout < 0 {
		return nil, errors.New("a command needs a Line, and a Timeout that is not negative")
	}
	x0 = slices.Clone(x0)
	first, err := c.Log.answer(ctx, x0, func() ([]float64, error) { return c.run(ctx, x0, 0) })
	if err != nil {
		return nil, fmt.Errorf("cannot evaluate the starting point: %w", err)
	}
	return &optim.Map{Outputs: len(first), Eval: func(ctx context.Context, z, x []float64) error {
		if slices.Equal(x, x0) {
			copy(z, first)
			return nil
		}
		return c.Log.fill(ctx, z, x, func() ([]float64, error) { return c.run(ctx, x, len(first)) })
	}}, nil
}

// run evaluates x and expects so many outputs, or any number if that is 0.
func (c Command) run(ctx context.Context, x []float64, outputs int) ([]float64, error) {
	stdout, stderr := &tail{limit: 64 << 20, strict: true}, &tail{limit: 1 << 10}
	err := c.execute(ctx, formatPoint(x), stdout, stderr)
	if err != nil && ctx.Err() != nil {
		return nil, ctx.Err()
	}
	var values []float64
	if stdout.cut {
		err = fmt.Errorf("printed more than %d MiB", stdout.limit>>20)
	} else if err == nil {
		values, err = parseOutput(string(stdout.kept), outputs)
	}
	if err == nil {
		return values, nil
	}
	if complaint := stderr.printable(); complaint != "" {
		return nil, fmt.Errorf("the command %w; its standard error: %s", err, complaint)
	}
	return nil, fmt.Errorf("the command %w; its standard error was empty", err)
}

// execute runs the program once. Its errors continue "the command".
func (c Command) execute(ctx context.Context, input []byte, stdout, stderr *tail) error {
	if c.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.Timeout)
		defer cancel()
	}
	group, err := newProcessGroup()
	if err != nil {
		return fmt.Errorf("could not be started: %w", err)
	}
	defer group.close()
	cmd := group.shell(ctx, c.Line)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = bytes.NewReader(input), stdout, stderr
	cmd.Cancel = group.kill
	cmd.WaitDelay = time.Second // a child left behind may hold the pipes open
	if err := group.start(cmd); err != nil {
		return fmt.Errorf("could not be started: %w", err)
	}
	switch err := cmd.Wait(); {
	case err == nil, errors.Is(err, exec.ErrWaitDelay):
		return nil
	case group.wantedTerminal():
		return terminalError{}
	case ctx.Err() != nil:
		return fmt.Errorf("did not finish within %v and was killed", c.Timeout)
	default:
		return fmt.Errorf("failed (%w)", err)
	}
}

// A terminalError ends the run, since every later evaluation would ask again.
type terminalError struct{}

func (terminalError) Error() string {
	return "asked for input on the terminal, such as a password, which it cannot get while it is evaluated; " +
		"make it work without asking, for example with an ssh key or agent"
}

func (terminalError) Unwrap() error { return optim.ErrAbort }
