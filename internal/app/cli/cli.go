// Package cli holds what the commands share: flag parsing, --version, exit
// codes, interruption, JSON output, and messages that name flags.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"
)

const (
	exitResult      = 0
	exitFailure     = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// Streams are a command's standard streams. Results go to Out; progress and
// warnings go to Err.
type Streams struct {
	In       io.Reader
	Out, Err io.Writer

	flags flagNames // set by Run
}

// Warnf prints a warning on a line of its own.
func (s Streams) Warnf(format string, args ...any) {
	fmt.Fprintln(s.Err, "warning:", oneLine(s.InFlags(fmt.Sprintf(format, args...))))
}

// A Command is a pointer to a struct of kong flags.
type Command interface {
	// Execute does the work. Ctrl-C and SIGTERM cancel ctx; the command should
	// then report what it has.
	Execute(ctx context.Context, streams Streams) error
}

// Run parses args into command, executes it and returns the exit code: 0 for a
// result, 2 for bad flags or an error marked by BadInput, 130 after an
// interrupt, and 1 for any other failure. A second interrupt kills the process.
func Run(name string, command Command, args []string, streams Streams, options ...kong.Option) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)

	flags, answered, err := parse(name, command, args, streams, options)
	streams.flags = flags
	if err == nil && !answered {
		err = command.Execute(ctx, streams)
	}
	interrupted := ctx.Err() != nil
	if interrupted && errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	if err != nil {
		fmt.Fprintf(streams.Err, "%s: %s\n", name, oneLine(streams.InFlags(err.Error())))
	}
	switch {
	case interrupted:
		return exitInterrupted
	case errors.As(err, new(badInput)):
		return exitBadInput
	case err != nil:
		return exitFailure
	}
	return exitResult
}

// parse fills in command's flags. It reports whether a flag such as --help has
// answered the user already.
func parse(name string, command Command, args []string, streams Streams, options []kong.Option) (flags flagNames, answered bool, err error) {
	parser, err := kong.New(command, append([]kong.Option{
		kong.Name(name),
		kong.Embed(new(commonFlags)),
		kong.Vars{"version": versionLine(name)},
		kong.Writers(streams.Out, streams.Err),
		kong.Exit(func(int) { answered = true }),
		kong.ConfigureHelp(kong.HelpOptions{WrapUpperBound: 110}),
	}, options...)...)
	if err != nil {
		return nil, false, err
	}
	if _, err = parser.Parse(attachNegatives(args)); err != nil && !answered {
		return nil, false, BadInputf("%w (see %s --help)", err, name)
	}
	return newFlagNames(parser.Model.Flags), answered, nil
}

var negativeNumber = regexp.MustCompile(`^-(\.?\d|(?i:inf))`)

// attachNegatives rewrites "--x0 -1,2" as "--x0=-1,2", since kong would take
// the value for a flag. Any other word with a hyphen stays a flag, so that a
// forgotten value is still an error.
func attachNegatives(args []string) []string {
	var joined []string
	for _, arg := range args {
		last := len(joined) - 1
		if last >= 0 && negativeNumber.MatchString(arg) && strings.HasPrefix(joined[last], "--") && !strings.Contains(joined[last], "=") {
			joined[last] += "=" + arg
		} else {
			joined = append(joined, arg)
		}
	}
	return joined
}

type badInput struct{ error }

func (e badInput) Unwrap() error { return e.error }

// BadInput marks err as a fault in the flags or the input. Nil stays nil.
func BadInput(err error) error {
	if err == nil {
		return nil
	}
	return badInput{err}
}

// BadInputf is BadInput of a formatted error.
func BadInputf(format string, args ...any) error { return BadInput(fmt.Errorf(format, args...)) }

var lineBreaks = regexp.MustCompile(`\s*[\r\n]\s*`)

func oneLine(message string) string {
	return lineBreaks.ReplaceAllString(strings.TrimSpace(message), "; ")
}
