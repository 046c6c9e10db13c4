//go:build unix

package simulation

import (
	"context"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/crease/crease/optim"
)

func TestCommandKeepsPrecisionAndPaysOnceForTheStart(t *testing.T) {
	t.Chdir(t.TempDir())
	x0, x1 := []float64{math.Pi, -1e-300, 1.0 / 3}, []float64{math.MaxFloat64, 0, 5e-324}
	f, err := Command{Line: "tee -a calls"}.Map(t.Context(), x0)
	if err != nil {
		t.Fatal(err)
	}
	for _, x := range [][]float64{x0, x1} {
		z := make([]float64, f.Outputs)
		if err := f.Eval(t.Context(), z, x); err != nil || !slices.Equal(z, x) {
			t.Errorf("F(%v) = %v, %v", x, z, err)
		}
	}
	if calls := read(t, "calls"); strings.Count(calls, "\n") != 2 {
		t.Errorf("the command was given\n%s", calls)
	}
}

func TestCommandOutputForms(t *testing.T) {
	for _, form := range []string{`1.5 -20`, ` 1.5\r\n\r\n-2e1\r\n`, `1.5, -20,\n`, `+1.5\t-2.0D+01`} {
		got, err := Command{Line: "printf '" + form + "'"}.run(t.Context(), []float64{0}, 2)
		if err != nil || !slices.Equal(got, []float64{1.5, -20}) {
			t.Errorf("%q gave %v, %v", form, got, err)
		}
	}
}

func TestCommandFailuresQuoteStandardError(t *testing.T) {
	for line, want := range map[string]string{
		"echo 1 2; exit 3":   "failed (exit status 3)",
		"yes 1":              "printed more than 64 MiB",
		"true":               "printed no numbers",
		"echo 1 2 3":         "wrong count of numbers: 3, but 2",
		"echo 1 nan":         `printed "nan"`,
		"echo Done 1 2":      `printed "Done"`,
		"echo 1,5 2,5":       `printed "5 2"`,
		"echo 1 2; sleep 60": "did not finish within 1s",
	} {
		command := Command{Line: `yes chatter | head -n 9999 >&2; printf 'no\033licence' >&2; exec 2>&-; ` + line}
		if strings.Contains(line, "sleep") {
			command.Timeout = time.Second
		}
		_, err := command.run(t.Context(), []float64{0}, 2)
		if err == nil || !strings.Contains(err.Error(), want) || !strings.HasSuffix(err.Error(), "no licence") || len(err.Error()) > 1200 {
			t.Errorf("%q: got %.2000v, want %q and the end of its standard error", line, err, want)
		}
	}
}

// The command's child holds a named pipe open, whose reader sees the end only
// when that child is dead.
func TestCancelKillsChildren(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := syscall.Mkfifo("alive", 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	done := make(chan error, 1)
	go func() {
		_, err := Command{Line: "(sleep 20; echo survived) >alive & wait"}.Map(ctx, []float64{0})
		done <- err
	}()
	alive, err := os.Open("alive")
	if err != nil {
		t.Fatal(err)
	}
	defer alive.Close()
	cancel()
	if said, err := io.ReadAll(alive); err != nil || len(said) > 0 {
		t.Errorf("the child said %q, %v", said, err)
	}
	if err := <-done; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
}

// The system sends these signals to the group of a program that reads from the terminal,
// or turns its echo off, from the background.
func TestAskingTheTerminalEndsTheRun(t *testing.T) {
	for _, signal := range []string{"TTIN", "TTOU"} {
		_, err := Command{Line: "kill -s " + signal + " 0; sleep 20", Timeout: 10 * time.Second}.Map(t.Context(), []float64{0})
		if !errors.Is(err, optim.ErrAbort) || !strings.Contains(err.Error(), "such as a password") {
			t.Errorf("%s: got %v", signal, err)
		}
	}
}
