package readflags

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/app/cli"
)

// ReadTable reads the table that a flag names: a file, - for standard input, or
// the shipped diabetes.csv if there is no file of that name.
func ReadTable(path string, reading datasets.ReadOptions, streams cli.Streams) (*datasets.Table, error) {
	switch {
	case path == "-":
		return datasets.Read(streams.In, reading)
	case Shipped(path):
		fmt.Fprintln(streams.Err, "There is no file diabetes.csv here: using the shipped table (Efron, Hastie, Johnstone and Tibshirani 2004).")
		return datasets.Diabetes(), nil
	}
	return datasets.ReadFile(path, reading)
}

// Shipped reports whether a path stands for the shipped table.
func Shipped(path string) bool { return path == "diabetes.csv" && Absent(path) }

// Absent reports whether there is nothing at path.
func Absent(path string) bool {
	_, err := os.Lstat(path)
	return errors.Is(err, fs.ErrNotExist)
}
