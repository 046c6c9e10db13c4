//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// simulator notes each call, and fails at one point in five. Once there have
// been as many calls as the file "limit" says, it holds a named pipe open and
// hangs, which tells the test when to strike and when the simulator is dead.
const simulator = `read -r x
echo "$x" >>calls
if [ -f limit ] && [ "$(wc -l <calls)" -ge "$(cat limit)" ]; then
	(sleep 20; echo survived) >hanging
fi
echo "$x" | cksum | awk '{ exit $1 % 5 == 0 }' || exit 1
echo "$x" | awk '{ printf "%.17g %.17g\n", 3*($2 - $1*$1), 1 - $1 }'
`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func lines(path string) []string {
	return strings.Split(strings.TrimSpace(string(must(os.ReadFile(path)))), "\n")
}

func enterFreshDirectory(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("simulator", []byte(simulator), 0o666); err != nil {
		t.Fatal(err)
	}
}

// strike runs minimize until the simulator hangs, then signals it and returns
// its exit code.
func strike(t *testing.T, args []string, calls int, signal syscall.Signal) int {
	if err := syscall.Mkfifo("hanging", 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile("limit", []byte(strconv.Itoa(calls)), 0o666); err != nil {
		t.Fatal(err)
	}
	defer os.Remove("limit")
	cmd := exec.Command("minimize", args...)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	hanging := must(os.Open("hanging"))
	defer hanging.Close()
	if err := cmd.Process.Signal(signal); err != nil {
		t.Fatal(err)
	}
	_ = cmd.Wait()
	if said := must(io.ReadAll(hanging)); len(said) > 0 {
		t.Error("the simulator outlived minimize")
	}
	return cmd.ProcessState.ExitCode()
}

func TestAKilledRunResumes(t *testing.T) {
	args := []string{"--exec", "sh simulator", "--x0", "-1.2,1", "--h", "l1", "--max-evals", "40", "--log", "log"}
	enterFreshDirectory(t)
	want, wantCalls := solved(t, args...), len(lines("calls"))
	if !strings.Contains(string(must(os.ReadFile("log"))), `"error"`) {
		t.Fatal("no evaluation failed, so their replay goes untested")
	}
	for _, c := range []struct {
		signal        syscall.Signal
		workers, code int
	}{{syscall.SIGKILL, 1, -1}, {syscall.SIGKILL, 3, -1}, {syscall.SIGTERM, 3, 130}} {
		t.Run(fmt.Sprint(c.signal, c.workers), func(t *testing.T) {
			enterFreshDirectory(t)
			args := append(slices.Clip(args), "--workers", strconv.Itoa(c.workers))
			if code := strike(t, args, wantCalls/2, c.signal); code != c.code {
				t.Errorf("exit code %d, want %d", code, c.code)
			}
			logged, before := lines("log")[1:], len(lines("calls"))
			got := solved(t, args...)
			if !slices.Equal(got.X, want.X) || got.Evaluations != want.Evaluations || got.Status != want.Status {
				t.Errorf("got %+v, want %+v", got, want)
			}
			after := lines("calls")[before:]
			if len(logged) < before-c.workers || got.Replayed != len(logged) || len(logged)+len(after) != wantCalls {
				t.Errorf("%d calls, %d logged, %d replayed and %d more calls; left alone it made %d", before, len(logged), got.Replayed, len(after), wantCalls)
			}
			for _, line := range logged {
				var record struct{ X []float64 }
				if err := json.Unmarshal([]byte(line), &record); err != nil || slices.Contains(after, strings.ReplaceAll(numbers(record.X).String(), ",", " ")) {
					t.Errorf("%s was paid for twice, or is damaged: %v", line, err)
				}
			}
		})
	}
}
