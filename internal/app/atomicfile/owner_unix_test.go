//go:build unix

package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestReplacingKeepsTheOwner(t *testing.T) {
	const user, group = 1234, 5678
	path := filepath.Join(t.TempDir(), "model.json")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Chown(path, user, group); err != nil {
		t.Skip("only root can give a file away:", err)
	}
	err := Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, "newer")
		return err
	})
	info, statErr := os.Stat(path)
	if err := errors.Join(err, statErr); err != nil {
		t.Fatal(err)
	}
	if owner := info.Sys().(*syscall.Stat_t); owner.Uid != user || owner.Gid != group || info.Mode().Perm() != 0o600 || info.Size() != 5 {
		t.Errorf("the file of %d bytes belongs to %d:%d, with the mode %v", info.Size(), owner.Uid, owner.Gid, info.Mode())
	}
}
