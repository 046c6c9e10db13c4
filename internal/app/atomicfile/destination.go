package atomicfile

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A destination is where a path leads.
type destination struct {
	path     string      // absolute and without links, unless stream is set
	existing fs.FileInfo // nil if there is no file yet
	stream   bool        // a device, a pipe or an open descriptor
}

func locate(path string) (destination, error) {
	info, err := os.Stat(path)
	switch {
	case path == "":
		return destination{}, errors.New("the file has no name")
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return destination{}, err
	case info.IsDir():
		return destination{}, errors.New("it is a folder; give the name of a file")
	case !info.Mode().IsRegular():
		return destination{path, info, true}, nil
	}
	path, err = follow(path)
	return destination{path, info, info != nil && isDescriptor(path)}, err
}

// follow resolves links. Unlike filepath.EvalSymlinks, it allows the last one
// to lead to a file that does not exist yet.
func follow(path string) (string, error) {
	const maxLinks = 255
	for range maxLinks {
		folder, name := filepath.Split(path)
		resolved, err := resolveFolder(cmp.Or(folder, "."))
		if errors.Is(err, fs.ErrNotExist) {
			return "", fmt.Errorf("there is no folder %s; create it first", filepath.Clean(folder))
		} else if err != nil {
			return "", err
		}
		path = filepath.Join(resolved, name)
		target, err := os.Readlink(path)
		if err != nil || isDescriptor(path) {
			return path, nil
		}
		if path = target; !filepath.IsAbs(target) {
			path = resolved + string(filepath.Separator) + target // Join would cancel a ".." against a link.
		}
	}
	return "", errors.New("too many symbolic links")
}

func resolveFolder(folder string) (string, error) {
	folder, err := filepath.EvalSymlinks(folder)
	if err != nil || filepath.IsAbs(folder) {
		return folder, err
	}
	if !strings.HasPrefix(folder, "..") {
		if folder, err = filepath.Abs(folder); err != nil {
			return "", err
		}
		return filepath.EvalSymlinks(folder)
	}
	// The working folder may have been reached by a link, whose parent is another.
	working, err := resolveFolder(".")
	return filepath.Join(working, folder), err
}

// isDescriptor reports whether path names a file that the process has open, as
// /dev/stdout does when the shell has redirected it.
func isDescriptor(path string) bool {
	return strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/")
}
