// Train fits a small, sparse network to a table and says how good and how
// stationary it is.
//
//	train --data diabetes.csv --reg l1
//
// Run it with --help for the flags; docs/commands.md describes them.
package main

import (
	"os"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/crease/crease/internal/app/cli"
	"github.com/crease/crease/internal/fit/cluster"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

const description = `Train a small, sparse neural network on a table.

With only --data, it predicts the column named y, target, label, class or outcome, or else the last one, from all the others, and searches for the model that predicts held-out rows best.

    train --data diabetes.csv --reg l1
    train --data sales.xlsx --target revenue --out model.json --report report.html
    train --data diabetes.csv --lambda 0.01 --compare ms,prox,gd,adam`

func main() {
	args, streams := os.Args[1:], cli.Streams{In: os.Stdin, Out: os.Stdout, Err: os.Stderr}
	if startedAsRanks() {
		os.Exit(runAsRank(args, streams))
	}
	os.Exit(run(args, streams, nil))
}

// run returns the exit code. The job is nil unless mpirun started several ranks.
func run(args []string, streams cli.Streams, job *cluster.Job) int {
	return cli.Run("train", &command{args: args, job: job}, args, streams, kong.Description(description), kong.Vars{
		"optimizers": strings.Join(optim.Names(), ", "), "regularizers": strings.Join(regularizers.Names(), ", "),
	})
}
