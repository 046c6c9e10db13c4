//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

// keepOwner gives a new file the owner and group of the one that it replaces,
// as far as it may. Only root can give a file away, but anyone can choose among
// their own groups.
func keepOwner(file *os.File, replaced fs.FileInfo) {
	const unchanged = -1
	if old, ok := replaced.Sys().(*syscall.Stat_t); ok && file.Chown(int(old.Uid), int(old.Gid)) != nil {
		_ = file.Chown(unchanged, int(old.Gid))
	}
}
