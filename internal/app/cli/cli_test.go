package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"strings"
	"testing"
)

type probe struct {
	At   []float64 `help:"Where to look." required:""`
	Then string
}

func (p *probe) Execute(ctx context.Context, streams Streams) error {
	switch p.Then {
	case "fail":
		return errors.Join(errors.New("disk full"), errors.New("nothing saved"))
	case "refuse":
		return fmt.Errorf("reading: %w", BadInputf("no such column"))
	case "interrupt":
		self, _ := os.FindProcess(os.Getpid())
		if err := self.Signal(os.Interrupt); err != nil {
			return err
		}
		<-ctx.Done()
	}
	fmt.Fprint(streams.Out, p.At)
	return nil
}

func TestRun(t *testing.T) {
	for _, c := range []struct {
		args     string
		code     int
		out, err string
	}{
		{"--at -1,2", 0, "[-1 2]", ""},
		{"--at -.5", 0, "[-0.5]", ""},
		{"--at -Inf,0", 0, "[-Inf 0]", ""},
		{"--help", 0, "Where to look.", ""},
		{"--help", 0, "--version", ""},
		{"--version", 0, "probe, crease ", ""},
		{"", 2, "", "--at"},
		{"--at 1 --thn x", 2, "", `did you mean "--then"`},
		{"--then --at 1", 2, "", "--then"},
		{"--at 1 --then refuse", 2, "", "probe: reading: no such column\n"},
		{"--at 1 --then fail", 1, "", "probe: disk full; nothing saved\n"},
		{"--at 1 --then interrupt", 130, "[1]", ""},
	} {
		if c.code == 130 && runtime.GOOS == "windows" {
			continue
		}
		var out, err strings.Builder
		code := Run("probe", &probe{}, strings.Fields(c.args), Streams{Out: &out, Err: &err})
		if code != c.code || !shows(out.String(), c.out) || !shows(err.String(), c.err) || strings.Count(err.String(), "\n") > 1 {
			t.Errorf("%q gave %d, %q and %q; want %d, %q and %q", c.args, code, &out, &err, c.code, c.out, c.err)
		}
	}
}

// shows reports whether got contains want, and is empty if want is.
func shows(got, want string) bool { return strings.Contains(got, want) && (got == "") == (want == "") }

func TestNonFiniteNumbersAreNull(t *testing.T) {
	var out strings.Builder
	if err := WriteJSON(&out, Numbers([]float64{0.1, math.NaN(), math.Inf(-1)})); err != nil {
		t.Fatal(err)
	}
	if got := strings.Join(strings.Fields(out.String()), ""); got != "[0.1,null,null]" {
		t.Errorf("got %s", got)
	}
}
