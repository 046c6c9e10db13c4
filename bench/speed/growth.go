//go:build linux

package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
)

func init() {
	sections["growth"] = measureGrowth
	sections["threads"] = measureThreads
}

// measureGrowth runs the train command, on all cores, on the generated table of
// words and on a tenth of it.
func measureGrowth(ctx context.Context, b *bench) error {
	train, err := b.buildTrain(ctx)
	if err != nil {
		return err
	}
	var files []string
	for _, rows := range []int{2000, 20_000} {
		files = append(files, filepath.Join(b.scratch, fmt.Sprint(rows, ".svm")))
		if err := generatedWords(rows).writeLIBSVM(files[len(files)-1]); err != nil {
			return err
		}
	}
	b.header("flags", "2,000 rows", "20,000 rows", "growth of processor time", "of memory")
	for _, flags := range []string{"--hidden 0", "--effort normal", "--effort quick"} {
		cells, runs := []string{"`" + flags + "`"}, make([]trainRun, len(files))
		for k, file := range files {
			if runs[k], err = b.runTrain(ctx, append([]string{train, "--json", "--data", file}, strings.Fields(flags)...)); err != nil {
				return err
			}
			cells = append(cells, formatSeconds(runs[k].wall)+", "+megabytes(runs[k].peak))
		}
		b.row(append(cells, formatRatio(runs[1].processor, runs[0].processor), formatRatio(runs[1].peak, runs[0].peak))...)
	}
	return nil
}

// measureThreads times the train command's default run on Friedman's problem, on
// one thread and on two.
func measureThreads(ctx context.Context, b *bench) error {
	train, err := b.buildTrain(ctx)
	if err != nil {
		return err
	}
	b.header("rows × inputs", "one thread", "two", "speed-up", "peak memory")
	for _, rows := range []int{800, 7000, 1_000_000} {
		const inputs = 20
		file := filepath.Join(b.scratch, "table.csv")
		if _, err := writeFriedman(file, rows, inputs); err != nil {
			return err
		}
		var runs [2]trainRun
		for k := range runs {
			if runs[k], err = b.runTrain(ctx, []string{train, "--json", "--data", file, "--threads", fmt.Sprint(k + 1)}); err != nil {
				return err
			}
		}
		if runs[0].Objective != runs[1].Objective {
			return fmt.Errorf("the objective is %v on one thread and %v on two", runs[0].Objective, runs[1].Objective)
		}
		b.row(fmt.Sprintf("%d × %d", rows, inputs), formatSeconds(runs[0].wall), formatSeconds(runs[1].wall),
			formatRatio(runs[0].wall, runs[1].wall), megabytes(runs[1].peak))
	}
	return nil
}
