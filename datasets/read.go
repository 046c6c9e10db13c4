package datasets

import (
	"fmt"
	"io"
	"os"

	"github.com/crease/crease/datasets/internal/formats"
)

// ErrNoRows is the error for a file, or a set of files, with no data in it.
var ErrNoRows = formats.ErrNoRows

// ReadFile reads the table in a file, or in standard input if path is "-".
// The format is found from the contents, never from the name. For a folder or a
// pattern it reads all of [Files] with [ReadFiles].
func ReadFile(path string, options ReadOptions) (*Table, error) {
	paths, err := Files(path)
	if err != nil {
		return nil, err
	}
	if paths[0] != path {
		return ReadFiles(paths, options)
	}
	file, err := openFile(path)
	if err != nil {
		return nil, err
	}
	defer file.close()
	t, err := read(file.contents, file.size, options)
	return t, file.explain(err)
}

// Read reads a table of separated text, or in xlsx, Parquet, ARFF or LIBSVM
// format. It may be compressed with gzip, bzip2 or zstd, or be the one table in
// a zip or tar archive.
//
// A cell that does not fit its column, such as a word among numbers, is no
// error here: it becomes one when the column is used.
func Read(r io.Reader, options ReadOptions) (*Table, error) { return read(r, 0, options) }

func read(r io.Reader, size int64, options ReadOptions) (*Table, error) {
	settled, err := options.settle()
	if err != nil {
		return nil, err
	}
	settled.Size = size
	sheet, err := formats.Read(r, settled)
	if err != nil {
		return nil, err
	}
	return fromSheet(sheet, options)
}

// A dataFile is open for reading.
type dataFile struct {
	contents io.Reader
	name     string   // For errors; it may be empty.
	size     int64    // Or 0 if it is unknown.
	opened   *os.File // Set if it is ours to close.
}

func openFile(path string) (*dataFile, error) {
	if path == "-" {
		return &dataFile{contents: os.Stdin, name: "standard input"}, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &dataFile{contents: file, name: path, opened: file}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		f.close()
		return nil, fmt.Errorf("%s is a folder, not a data file", path)
	} else if err == nil && info.Mode().IsRegular() {
		f.size = info.Size()
	}
	return f, nil
}

func (f *dataFile) close() {
	if f.opened != nil {
		f.opened.Close()
	}
}

// explain names the file in an error. Nil stays nil.
func (f *dataFile) explain(err error) error {
	if err == nil || f.name == "" {
		return err
	}
	return fmt.Errorf("%s: %w", f.name, err)
}
