package main

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/crease/crease"
	"github.com/crease/crease/cmd/internal/readflags"
	"github.com/crease/crease/losses"
)

// startedAsRanks reports whether mpirun has started several copies of the command.
func startedAsRanks() bool {
	size, _ := strconv.Atoi(os.Getenv("OMPI_COMM_WORLD_SIZE"))
	return size > 1
}

// checkForRanks refuses what several ranks cannot do.
func (c *command) checkForRanks(o *crease.Options) error {
	loss := o.Loss
	if loss == nil && o.Init != nil {
		loss = o.Init.Loss()
	}
	_, notNumber := strconv.ParseFloat(c.Test, 64)
	methods := append([]string{c.Optimizer}, c.Compare...)
	samplesRows := slices.IndexFunc(methods, func(name string) bool { return slices.Contains(minibatchMethods, strings.TrimSpace(name)) })
	var what, advice string
	switch {
	case loss != nil && (!losses.IsSmooth(loss) || losses.TraitsOf(loss).CouplesRows):
		what, advice = "the "+loss.Name()+" loss", "it is not a smooth sum over the rows, so choose another --loss"
	case c.Event != "":
		what, advice = "--event", "survival times are compared across all the rows, so leave it out"
	case c.Data == "-":
		what, advice = "--data -", "give a folder of files"
	case c.Describe:
		what, advice = "--describe", "run it without mpirun, on one of the files"
	case notNumber == nil && readflags.Absent(c.Test):
		what, advice = "--test with a fraction", "keep a file out of the folder and give that"
	case c.Stability > 0:
		what, advice = "--stability", "leave it out"
	case samplesRows >= 0:
		what, advice = "the "+strings.TrimSpace(methods[samplesRows])+" optimizer", "it draws minibatches of rows, so choose another"
	case c.Epochs != nil || c.MaxWeights != nil:
		what, advice = "training by --epochs or to --max-weights", "it draws minibatches of rows, so train in one process"
	default:
		return nil
	}
	return fmt.Errorf("%s is not available on several ranks: %s", what, advice)
}
