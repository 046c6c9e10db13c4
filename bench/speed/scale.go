//go:build linux

package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"time"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/testkit/friedman"
)

func init() { sections["scale"] = measureScale }

// measureScale runs the train command, on all cores, on Friedman's problem in
// files of growing size. It needs GNU time, for the peak memory.
func measureScale(ctx context.Context, b *bench) error {
	train, err := b.buildTrain(ctx)
	if err != nil {
		return err
	}
	b.header("table", "weights", "reading", "one λ, reading included", "peak memory", "of the matrix", "an iteration", "peak memory then")
	for _, size := range []struct{ rows, inputs, hidden int }{{100_000, 50, 10}, {1_000_000, 50, 10}, {2000, 499, 20}, {2000, 499, 200}} {
		file := filepath.Join(b.scratch, "table.csv")
		bytes, err := writeFriedman(file, size.rows, size.inputs)
		if err != nil {
			return err
		}
		reading, err := b.once().medians(ctx, func() (float64, error) {
			debug.FreeOSMemory()
			began := time.Now()
			_, err := datasets.ReadFile(file, datasets.ReadOptions{})
			return time.Since(began).Seconds(), err
		})
		if err != nil {
			return err
		}
		command := []string{train, "--json", "--data", file, "--hidden", strconv.Itoa(size.hidden), "--lambda", "0.001"}
		whole, err := b.runTrain(ctx, command)
		if err != nil {
			return err
		}
		// A contender works on all rows and weights, with none of Fit's shortcuts.
		plain, err := b.runTrain(ctx, append(command, "--compare", "ms", "--max-evals", "60", "--trace", filepath.Join(b.scratch, "trace.csv")))
		if err != nil {
			return err
		}
		trace, err := datasets.ReadFile(filepath.Join(b.scratch, "trace.csv"), datasets.ReadOptions{})
		if err != nil {
			return err
		}
		matrix := float64(8 * size.rows * size.inputs)
		b.row(fmt.Sprintf("%d × %d", size.rows, size.inputs), fmt.Sprint(whole.Weights), fmt.Sprintf("%.0f MB/s", bytes/reading[0]/1e6),
			formatSeconds(whole.wall)+", "+whole.Status, megabytes(whole.peak), formatRatio(whole.peak, matrix),
			formatSeconds(plain.Comparison[0].Seconds/float64(trace.Len()-1)), megabytes(plain.peak))
	}
	return nil
}

// writeFriedman writes numbers with six decimals, and returns the file's size.
func writeFriedman(path string, rows, inputs int) (bytes float64, err error) {
	table, err := friedman.Table(rows, inputs, 1, 1)
	if err != nil {
		return 0, err
	}
	var columns [][]float64
	var line []byte
	for _, column := range table.Columns() {
		values, err := column.Floats()
		if err != nil {
			return 0, err
		}
		columns, line = append(columns, values), append(append(line, column.Name()...), ',')
	}
	file, err := os.Create(path)
	if err != nil {
		return 0, err
	}
	buffer := bufio.NewWriter(file)
	for row := 0; row <= rows; row++ {
		line[len(line)-1] = '\n'
		written, _ := buffer.Write(line) // Flush reports any error.
		bytes, line = bytes+float64(written), line[:0]
		for j := 0; row < rows && j < len(columns); j++ {
			line = append(strconv.AppendFloat(line, columns[j][row], 'f', 6, 64), ',')
		}
	}
	return bytes, errors.Join(buffer.Flush(), file.Close())
}
