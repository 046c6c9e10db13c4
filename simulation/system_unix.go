//go:build unix

package simulation

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"
)

// A processGroup holds one evaluation's processes. Its leader only waits for
// its standard input to close and then kills the group, which therefore ends
// with this process even after a SIGKILL.
type processGroup struct{ leader *exec.Cmd }

func newProcessGroup() (processGroup, error) {
	leader := exec.Command("/bin/sh", "-c", "read -r line; kill -s KILL 0")
	leader.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if _, err := leader.StdinPipe(); err != nil {
		return processGroup{}, err
	}
	return processGroup{leader}, leader.Start()
}

func (g processGroup) shell(ctx context.Context, line string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "/bin/sh", "-c", line)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: g.leader.Process.Pid}
	return cmd
}

func (processGroup) start(cmd *exec.Cmd) error { return cmd.Start() }

func (g processGroup) kill() error { return syscall.Kill(-g.leader.Process.Pid, syscall.SIGKILL) }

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
