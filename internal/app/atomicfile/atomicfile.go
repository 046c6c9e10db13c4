// Package atomicfile writes files that are either whole or left as they were.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write puts what write produces at path. It goes to a temporary file in the
// same folder, which replaces path only once it is complete and on the disk.
// An existing file keeps its mode and, where that is allowed, its owner. A
// symbolic link is followed. A device or a pipe, such as /dev/stdout, cannot be
// replaced and goes through WriteStream.
func Write(path string, write func(io.Writer) error) error {
	d, err := locate(path)
	switch {
	case err != nil:
	case d.stream:
		err = d.writeThrough(write)
	default:
		err = d.replace(write)
	}
	return explain(path, err)
}

// Check returns the error that Write would, as far as it can be known before
// there is anything to write. It changes nothing and leaves nothing behind.
func Check(path string) error {
	d, err := locate(path)
	if err != nil || d.stream { // Opening a pipe would block, and closing it would end it.
		return explain(path, err)
	}
	temporary, err := d.createTemporary()
	if err == nil {
		err = errors.Join(temporary.Close(), os.Remove(temporary.Name()))
	}
	return explain(path, err)
}

// Same reports whether writing to one path would replace the file at the other,
// which need not exist yet. It is false for devices, pipes and the empty path.
func Same(a, b string) bool {
	first, errFirst := locate(a)
	second, errSecond := locate(b)
	switch {
	case errFirst != nil || errSecond != nil:
		return false
	case first.existing != nil && second.existing != nil:
		return first.existing.Mode().IsRegular() && os.SameFile(first.existing, second.existing)
	}
	return first.path == second.path
}

func (d destination) replace(write func(io.Writer) error) error {
	temporary, err := d.createTemporary()
	if err != nil {
		return err
	}
	// Neither does anything after the rename.
	defer os.Remove(temporary.Name())
	defer temporary.Close()

	if err := buffered(temporary, write); err != nil {
		return err
	}
	if err := temporary.Sync(); err != nil {
		return err
	}
	if err := temporary.Close(); err != nil {
		return err
	}
	return os.Rename(temporary.Name(), d.path)
}

func (d destination) createTemporary() (*os.File, error) {
	mode := fs.FileMode(0o666)
	if d.existing != nil {
		// A rename would replace even a file that its owner has made read-only.
		file, err := os.OpenFile(d.path, os.O_WRONLY, 0)
		if err != nil {
			return nil, err
		}
		file.Close()
		mode = d.existing.Mode().Perm()
	}
	name := filepath.Join(filepath.Dir(d.path), ".crease-"+rand.Text()+".tmp")
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err == nil && d.existing != nil {
		keepOwner(file, d.existing)
		_ = file.Chmod(mode) // This undoes the umask. Some file systems have no modes.
	}
	return file, err
}

func (d destination) writeThrough(write func(io.Writer) error) error {
	// A redirected stream that is opened again has a position of its own, and
	// what the process prints later would overwrite this.
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if info, err := stream.Stat(); err == nil && info.Mode().IsRegular() && os.SameFile(info, d.existing) {
			return WriteStream(stream, write)
		}
	}
	file, err := os.OpenFile(d.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	if err := WriteStream(file, write); err != nil {
		file.Close()
		return err
	}
	return file.Close()
}

func buffered(w io.Writer, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(w, 1<<16)
	if err := write(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// explain names the user's path in an error, in place of the temporary file.
func explain(path string, err error) error {
	switch cause := err.(type) {
	case nil:
		return nil
	case *fs.PathError:
		err = cause.Err
	case *os.LinkError:
		err = cause.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
