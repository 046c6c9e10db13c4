// Predict applies a saved model to a table and writes its predictions as CSV.
//
//	predict --model model.json --data new.csv --out predictions.csv
//
// Run it with --help for the flags; docs/commands.md describes them.
package main

import (
	"os"

	"github.com/alecthomas/kong"

	"github.com/crease/crease/cmd/internal/readflags"
	"github.com/crease/crease/internal/cli"
)

const description = `Predict each row of a table with a model that train --out saved.

Columns are matched by name, and only those that the model kept are needed. If the table has the target, the predictions are scored.

    predict --model model.json --data new.csv
    predict --model model.json --data orders.xlsx --copy order_id --out predictions.csv`

// command holds the flags.
type command struct {
	Model string   `required:"" placeholder:"MODEL" help:"A model that train --out saved."`
	Data  string   `required:"" placeholder:"FILE" help:"The table: separated text, xlsx or LIBSVM, perhaps compressed; - is standard input."`
	Out   string   `placeholder:"FILE" help:"Where to write the CSV. Default: standard output, with the score on standard error."`
	Copy  []string `placeholder:"COLUMNS" option:"ReadOptions.Categorical" help:"Columns to copy beside the predictions, such as an identifier, by name or position from 1."`

	Reading readflags.Flags `embed:"" group:"Reading the file"`
}

func main() {
	os.Exit(run(os.Args[1:], cli.Streams{In: os.Stdin, Out: os.Stdout, Err: os.Stderr}))
}

func run(args []string, streams cli.Streams) int {
	return cli.Run("predict", new(command), args, streams, kong.Description(description))
}
