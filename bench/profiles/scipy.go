package main

import (
	"bufio"
	"cmp"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"github.com/crease/crease/internal/testkit/problems"
)

//go:embed peers.py
var peersScript string

// A scipy is a Python process that runs SciPy's solvers on our own functions, so that
// every solver sees the same values and is counted in the same way.
type scipy struct {
	process *exec.Cmd
	to      io.WriteCloser
	from    *bufio.Scanner
}

// A peer is one of SciPy's methods, with the value of all its tolerances.
type peer struct {
	method    string
	tolerance float64
}

func (p peer) String() string { return fmt.Sprintf("%s, %g", p.method, p.tolerance) }

func startSciPy(ctx context.Context, python string) (*scipy, error) {
	process := exec.CommandContext(ctx, python, "-c", peersScript)
	process.Stderr = os.Stderr
	to, inErr := process.StdinPipe()
	from, outErr := process.StdoutPipe()
	if err := cmp.Or(inErr, outErr, process.Start()); err != nil {
		return nil, fmt.Errorf("cannot run --python: %w", err)
	}
	return &scipy{process, to, bufio.NewScanner(from)}, nil
}

func (s *scipy) close() error { return errors.Join(s.to.Close(), s.process.Wait()) }

// solve returns a peer's solution, and the number of different points at which it asked for F.
func (s *scipy) solve(ctx context.Context, p peer, in problems.Instance) (x []float64, evaluations int, err error) {
	f, points := in.Problem.F, map[string]bool{}
	err = json.NewEncoder(s.to).Encode(struct {
		Method    string    `json:"method"`
		Tolerance float64   `json:"tolerance"`
		Start     []float64 `json:"start"`
		Lower     []float64 `json:"lower"`
		Upper     []float64 `json:"upper"`
		Jacobian  bool      `json:"jacobian"`
	}{p.method, p.tolerance, in.Start, in.Problem.Lower, in.Problem.Upper, f.Jacobian != nil})
	for err == nil && s.from.Scan() {
		what, point, _ := strings.Cut(s.from.Text(), " ")
		x = nil
		for word := range strings.FieldsSeq(point) {
			v, _ := strconv.ParseFloat(word, 64) // Python's repr always parses.
			x = append(x, v)
		}
		answer := make([]float64, f.Outputs)
		switch what {
		case "solution":
			return x, len(points), nil
		case "jacobian":
			answer = slices.Repeat(answer, len(x))
			err = f.Jacobian(answer, x)
		default:
			points[point], err = true, f.Eval(ctx, answer, x)
		}
		if err == nil {
			_, err = fmt.Fprintln(s.to, strings.Trim(fmt.Sprint(answer), "[]"))
		}
	}
	return nil, 0, cmp.Or(err, errors.New("the script ended early; does --python have SciPy?"))
}
