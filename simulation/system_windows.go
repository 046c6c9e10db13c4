package simulation

import (
	"cmp"
	"context"
	"errors"
	"math"
	"os"
	"os/exec"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

// A processGroup holds one evaluation's processes in a job object, which kills
// them when its handle closes and therefore when this process ends.
type processGroup struct{ job windows.Handle }

func newProcessGroup() (processGroup, error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return processGroup{}, err
	}
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	_, err = windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	if err != nil {
		return processGroup{}, errors.Join(err, windows.CloseHandle(job))
	}
	return processGroup{job}, nil
}

// shell spells out the command line, as cmd does not follow Go's quoting.
func (processGroup) shell(ctx context.Context, line string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, cmp.Or(os.Getenv("ComSpec"), "cmd.exe"))
	cmd.SysProcAttr = &syscall.SysProcAttr{
		CmdLine:       `cmd /d /s /c "` + line + `"`,
		CreationFlags: windows.CREATE_NEW_PROCESS_GROUP,
	}
	return cmd
}

func (g processGroup) start(cmd *exec.Cmd) error {
	if err := cmd.Start(); err != nil {
		return err
	}
	process, err := windows.OpenProcess(windows.PROCESS_SET_QUOTA|windows.PROCESS_TERMINATE, false, uint32(cmd.Process.Pid))
	if err == nil {
		// This fails if the program has already ended, which leaves nothing to kill.
		_ = windows.AssignProcessToJobObject(g.job, process)
		_ = windows.CloseHandle(process)
	}
	return nil
}

func (g processGroup) kill() error { return windows.TerminateJobObject(g.job, 1) }

// wantedTerminal is false, since Windows lets any process read the console.
func (processGroup) wantedTerminal() bool { return false }

func (g processGroup) close() { _ = windows.CloseHandle(g.job) }

// tryLock reports false if another open file holds the lock. It locks a byte
// far beyond the end, so that others can still read the file.
func tryLock(file *os.File) bool {
	err := windows.LockFileEx(windows.Handle(file.Fd()), windows.LOCKFILE_EXCLUSIVE_LOCK|windows.LOCKFILE_FAIL_IMMEDIATELY,
		0, 1, 0, &windows.Overlapped{OffsetHigh: math.MaxInt32})
	return !errors.Is(err, windows.ERROR_LOCK_VIOLATION)
}
