// Minimize finds a local minimum of φ(x) + h(F(x)) for a published test
// problem, or of h(F(x)) where F is a program of your own. docs/minimize.md is
// its manual.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"github.com/crease/crease/internal/app/cli"
	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/simulation"
)

const description = `Minimise h(F(x)), where F lists some numbers, such as errors, and h joins them into one.
F is a published test problem, or your own program.

    minimize --problem chained-lq --n 10 --derivative-free
    minimize --exec ./simulate --x0 -1,2 --h squares --log run.jsonl
    minimize --exec ./design --x0 1,1 --h max --constraints 2

The program reads x from standard input as one line of numbers, and prints the numbers F(x).`

func main() { os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	return cli.Run("minimize", new(flags), args, cli.Streams{In: stdin, Out: stdout, Err: stderr},
		kong.Description(description),
		kong.Vars{"optimizers": strings.Join(optim.Names(), ", "), "outers": outerNames()})
}

// Execute implements cli.Command.
func (f *flags) Execute(ctx context.Context, streams cli.Streams) (err error) {
	if f.List {
		_, err := fmt.Fprintln(streams.Out, strings.Join(problems.Choices(), "\n"))
		return err
	}
	t, err := f.task()
	if err != nil {
		return cli.BadInput(err)
	}
	watch := newMonitor(streams, t.method.Name())
	defer func() { err = errors.Join(err, watch.close()) }()
	if err := watch.open(f.Log, f.Trace, t); err != nil {
		return cli.BadInput(err)
	}
	result, err := f.solve(ctx, t, watch)
	watch.clearProgress()
	if result.X == nil {
		return err
	}
	report := f.report(t, result, watch.log)
	if f.JSON {
		return errors.Join(err, cli.WriteJSON(streams.Out, report))
	}
	return errors.Join(err, report.print(streams.Out))
}

func (f *flags) solve(ctx context.Context, t *task, watch *monitor) (optim.Result, error) {
	started := time.Now()
	if err := f.connect(ctx, t, watch.log); err != nil {
		return optim.Result{}, err
	}
	if t.problem.F != nil {
		t.problem.F.Workers = f.Workers
		t.problem.F.Eval = watch.warning(t.problem.F.Eval)
	}
	settings := &optim.Settings{Tolerance: f.Tol, MaxEvaluations: orZero(f.MaxEvals), StopAt: f.StopAt, Recorder: watch.record}
	if f.MaxTime > 0 {
		settings.MaxTime = max(f.MaxTime-time.Since(started), time.Nanosecond)
	}
	result, err := optim.Restarts{Count: f.Restarts, Seed: f.Seed}.Minimize(ctx, t.problem, t.start, settings, t.method)
	result.Elapsed = time.Since(started)
	return result, err
}

// connect routes F through the log, and replaces the stand-in for a command
// with the real thing. That takes the first evaluation.
func (f *flags) connect(ctx context.Context, t *task, log *simulation.Log) (err error) {
	p := &t.problem
	if f.Exec == "" {
		if log != nil {
			p.F = log.Wrap(p.F)
		}
		return nil
	}
	if p.F, err = (simulation.Command{Line: f.Exec, Timeout: f.EvalTimeout, Log: log}).Map(ctx, t.start); err != nil {
		return err
	}
	p.H, err = f.outer(*p)
	return cli.BadInput(cmp.Or(err, optim.Supports(t.method, *p)))
}
