package datasets

import (
	"fmt"
	"io"
	"os"

	"github.com/crease/crease/datasets/internal/formats"
)

// ReadFile reads the table in a file, or in standard input if path is "-".
// The format is found from the contents, never from the name.
func ReadFile(path string, options ReadOptions) (*Table, error) {
	file, name := os.Stdin, "standard input"
	if path != "-" {
		var err error
		if file, err = os.Open(path); err != nil {
			return nil, err
		}
		defer file.Close()
		name = path
	}
	var size int64
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder, not a data file", name)
	} else if err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	t, err := read(file, size, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return t, nil
}

// Read reads a table of separated text, a workbook or LIBSVM format, any of
// which may be compressed with gzip or bzip2.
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
