// Package scripttest runs a command's testscript files.
package scripttest

import (
	"errors"
	"os"
	"os/exec"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// Run runs the scripts in testdata, with any further NAME=VALUE in their
// environment. It gives them one command: "expect CODE ARG..." runs the program,
// which TestMain must have registered, and checks its exit code.
func Run(t *testing.T, program string, environment ...string) {
	expect := func(ts *testscript.TestScript, _ bool, args []string) {
		code, err := 0, ts.Exec(program, args[1:]...)
		if exit, ok := errors.AsType[*exec.ExitError](err); ok {
			code = exit.ExitCode()
		} else {
			ts.Check(err)
		}
		if strconv.Itoa(code) != args[0] {
			ts.Fatalf("exit code %d, want %s", code, args[0])
		}
	}
	testscript.Run(t, testscript.Params{
		Dir:  "testdata",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"expect": expect},
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, environment...)
			env.Setenv("GORACE", os.Getenv("GORACE")+" atexit_sleep_ms=0") // Or each run idles for a second.
			return nil
		},
	})
}
