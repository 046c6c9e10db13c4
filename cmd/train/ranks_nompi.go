//go:build !mpi

package main

import (
	"fmt"
	"os"

	"github.com/crease/crease/internal/app/cli"
)

// runAsRank refuses, once. The other ranks succeed, or mpirun might end the job
// before the first has spoken.
func runAsRank(_ []string, streams cli.Streams) int {
	if os.Getenv("OMPI_COMM_WORLD_RANK") != "0" {
		return 0
	}
	fmt.Fprintln(streams.Err, "train: this build cannot share its work among the ranks of mpirun; install Open MPI's headers and build it with "+
		"`CGO_ENABLED=1 go build -tags mpi ./cmd/train` (see docs/clusters.md), or run it without mpirun")
	return 2
}
