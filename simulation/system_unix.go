//go:build unix

package simulation

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"
)

// A processGroup holds one evaluation's processes. Its leader only waits for
// its standard input to close and then kills the group, which therefore ends
// with this process even after a SIGKILL.
//
// The group is not the terminal's, so the system stops all of it with a signal when
// a member asks the terminal for input. The leader catches that signal, says so on
// its standard output, and kills the group, which would otherwise wait for ever.
type processGroup struct {
	leader *exec.Cmd
	says   io.Reader
}

const leaderScript = `trap 'echo terminal; kill -s KILL 0' TTIN TTOU; echo ready; read -r line; kill -s KILL 0`

func newProcessGroup() (processGroup, error) {
	leader := exec.Command("/bin/sh", "-c", leaderScript)
	leader.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	_, inErr := leader.StdinPipe()
	says, outErr := leader.StdoutPipe()
	if err := cmp.Or(inErr, outErr, leader.Start()); err != nil {
		return processGroup{}, err
	}
	g := processGroup{leader, says}
	if _, err := io.ReadFull(says, make([]byte, len("ready\n"))); err != nil {
		g.close()
		return processGroup{}, err
	}
	return g, nil
}

func (g processGroup) shell(ctx context.Context, line string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "/bin/sh", "-c", line)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: g.leader.Process.Pid}
	return cmd
}

func (processGroup) start(cmd *exec.Cmd) error { return cmd.Start() }

func (g processGroup) kill() error { return syscall.Kill(-g.leader.Process.Pid, syscall.SIGKILL) }

// wantedTerminal ends the group, and reports whether a member had asked the terminal for input.
func (g processGroup) wantedTerminal() bool {
	_ = g.kill() // It may have ended already.
	said, _ := io.ReadAll(g.says)
	return len(said) > 0
}

// close drops its errors, which can only say that the leader was killed.
func (g processGroup) close() {
	_ = g.kill()
	_ = g.leader.Wait()
}

// tryLock reports false if another open file holds the lock. A file system
// without locks is no reason to refuse.
func tryLock(file *os.File) bool {
	return !errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
}
