// Predict applies a saved model to a table and writes its predictions as CSV or Parquet.
//
//	predict --model model.json --data new.csv --out predictions.csv
//
// Run it with --help for the flags; docs/predict.md describes them.
package main

import (
	"os"
	"runtime/debug"

	"github.com/alecthomas/kong"

	"github.com/crease/crease/cmd/internal/readflags"
	"github.com/crease/crease/internal/app/cli"
)

const description = `Predict each row of a table with a model that train --out saved.

Columns are matched by name, and only those that the model kept are needed. If the table has the target, the predictions are scored.

    predict --model model.json --data new.csv
    predict --model model.json --data orders.xlsx --copy order_id --out predictions.csv
    predict --model model.json --data 'sales/*.parquet' --interval 0.9 --out predictions.parquet`

// command holds the flags.
type command struct {
	Model    string   `required:"" placeholder:"MODEL" help:"A model that train --out saved."`
	Data     string   `required:"" placeholder:"FILE" help:"The table: separated text, xlsx, Parquet, ARFF or LIBSVM, perhaps compressed. A folder or a quoted pattern gives several files; - is standard input."`
	Out      string   `placeholder:"FILE" help:"Where to write the predictions: as Parquet if the name ends in .parquet, and otherwise as CSV. Default: standard output, with the score on standard error."`
	Copy     []string `placeholder:"COLUMNS" option:"ReadOptions.Categorical" help:"Columns to copy beside the predictions, such as an identifier, by name or position from 1."`
	Interval *float64 `placeholder:"SHARE" help:"For a regression, add the columns lower and upper: a range that holds the true value in this share of cases, such as 0.9."`

	Reading readflags.Flags `embed:"" group:"Reading the file"`
}

func main() {
	// The heap is nearly all numbers, which cost the collector little, so it may as well run often.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(25)
	}
	os.Exit(run(os.Args[1:], cli.Streams{In: os.Stdin, Out: os.Stdout, Err: os.Stderr}))
}

func run(args []string, streams cli.Streams) int {
	return cli.Run("predict", new(command), args, streams, kong.Description(description))
}
