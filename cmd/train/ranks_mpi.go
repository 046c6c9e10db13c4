//go:build mpi

package main

import (
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/crease/crease/internal/app/cli"
	"github.com/crease/crease/internal/fit/cluster"
	"github.com/crease/crease/internal/fit/cluster/mpi"
)

// runAsRank runs the command on the first rank, and serves it on the others.
func runAsRank(args []string, streams cli.Streams) int {
	world, err := mpi.Start()
	if err != nil {
		fmt.Fprintln(streams.Err, "train:", err)
		return 1
	}
	defer world.Close()
	if world.Rank() > 0 {
		// The first rank hears an interrupt too, and needs the others to finish its model.
		signal.Ignore(os.Interrupt, syscall.SIGTERM)
		cluster.Serve(world, tightenMemory)
		return 0
	}
	job := cluster.Lead(world, tightenMemory)
	code := run(args, streams, job)
	job.Dismiss()
	return code
}
