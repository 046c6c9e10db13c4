package main

import (
	"time"

	"github.com/crease/crease/cmd/internal/readflags"
	"github.com/crease/crease/internal/fit/cluster"
)

// command holds the flags. A pointer is nil unless its flag was given.
type command struct {
	Data        string   `group:"Data" required:"" placeholder:"FILE" help:"The table: separated text, xlsx, Parquet, ARFF or LIBSVM, perhaps compressed; a folder or a quoted pattern of such files; or - for standard input. diabetes.csv ships with the command."`
	Target      string   `group:"Data" placeholder:"COLUMN" help:"The column to predict, by name or position from 1; or several numeric ones, as in a,b,c."`
	Task        string   `group:"Data" placeholder:"NAME" help:"regression or classification. By default the target's values decide."`
	Test        string   `group:"Data" option:"Options.TestFraction" placeholder:"FILE|FRACTION" help:"Rows to score the model on: a file, or a share to hold out such as 0.2."`
	Drop        []string `group:"Data" placeholder:"COLUMNS" help:"Columns to leave out."`
	Categorical []string `group:"Data" placeholder:"COLUMNS" help:"Columns to use as categories, whatever they look like."`
	Weights     string   `group:"Data" placeholder:"COLUMN" help:"A column of row weights."`
	Balance     bool     `group:"Data" help:"Weight the classes equally."`
	Exposure    string   `group:"Data" placeholder:"COLUMN" help:"What a count or an amount is proportional to, such as years insured."`
	Event       string   `group:"Data" placeholder:"COLUMN" help:"Whether each survival time ended in the event: yes or no."`
	FoldBy      string   `group:"Data" placeholder:"COLUMN" help:"Hold out together the rows that share a value, such as one patient's."`
	OrderBy     string   `group:"Data" placeholder:"COLUMN" help:"Validate and test only on rows that are later by this column."`
	Describe    bool     `group:"Data" help:"Train nothing: show how each column is read."`
	Scale       string   `group:"Data" option:"Options.Scaling" placeholder:"WHAT" help:"What to standardise: all (default), features or none."`

	Effort     string   `group:"Model" placeholder:"LEVEL" help:"How far to search for the model: quick (no search; ten sigmoid units), normal (default) or best. There is no search with --hidden, --conv, --activation or a numeric --lambda."`
	Image      string   `group:"Model" placeholder:"HxW[xC]" help:"The input columns are the pixels of an image of this height, width and channels, such as 28x28: row after row, with each pixel's channels together. They share one scale."`
	Conv       []int    `group:"Model" placeholder:"FILTERS" help:"Convolutions on the --image, such as 16,32: for each number, so many 3×3 filters, the activation and 2×2 max pooling. Any --hidden layers follow."`
	Hidden     []int    `group:"Model" placeholder:"WIDTHS" help:"Widths of the hidden layers, such as 64,32; 0 is a linear model."`
	Steps      *int     `group:"Model" placeholder:"N" help:"Fixed steps for each numeric column, so that its effect can bend anywhere; 0 is none. With --hidden 0 they make an additive model."`
	Increasing []string `group:"Model" placeholder:"COLUMNS" help:"Columns with which the prediction must never fall. Only without hidden layers."`
	Decreasing []string `group:"Model" placeholder:"COLUMNS" help:"Columns with which it must never rise."`
	Activation string   `group:"Model" placeholder:"NAME" help:"sigmoid, tanh, softplus or relu. Without a search the default is sigmoid."`
	Loss       string   `group:"Model" placeholder:"NAME" help:"For regression: squared (default), huber, mae, quantile or censored. For counts and amounts: poisson, gamma or tweedie. For survival times: cox. For classes: logistic or softmax (default), or hinge."`
	Quantile   *float64 `group:"Model" option:"Quantile.Level" placeholder:"LEVEL" help:"The level of the quantile loss. Default 0.5."`
	Censor     *float64 `group:"Model" option:"Spec.Floor,Censored.Floor" placeholder:"VALUE" help:"The value below which the censored loss's target is never recorded."`
	Delta      *float64 `group:"Model" option:"Huber.Delta" placeholder:"SIZE" help:"The error at which the huber loss turns linear. Default: the target's median absolute deviation."`
	Power      *float64 `group:"Model" option:"Tweedie.Power" placeholder:"P" help:"The power of the tweedie loss, between 1 and 2. Default 1.5."`
	Ties       string   `group:"Model" option:"Cox.Ties" placeholder:"efron|breslow" help:"How the cox loss treats equal times. Default efron."`

	Reg         string   `group:"Penalty" option:"Options.Regularizer" placeholder:"NAME" help:"One of ${regularizers}. By default the search chooses; without a search, l1."`
	Q           *float64 `group:"Penalty" option:"Lq.Q,GroupLq.Q" placeholder:"POWER" help:"The power of lq and group-lq, between 0 and 1. Default 0.5."`
	L1Ratio     *float64 `group:"Penalty" name:"l1-ratio" option:"ElasticNet.L1Ratio" placeholder:"SHARE" help:"The share of L1 in elasticnet. Default 0.5."`
	Gamma       *float64 `group:"Penalty" option:"MCP.Gamma,SCAD.Gamma" placeholder:"NUMBER" help:"Where mcp (default 3) and scad (3.7) turn flat, in units of λ."`
	Keep        []string `group:"Penalty" placeholder:"COLUMNS" help:"Inputs to leave unpenalised, and to use even if they look like identifiers."`
	Lambda      string   `group:"Penalty" placeholder:"auto|NUMBER" help:"The penalty's strength. auto (default) cross-validates along a path; a number is one fit."`
	Rule        string   `group:"Penalty" option:"Options.OneStandardError" enum:"min,1se" default:"min" placeholder:"min|1se" help:"Choose the least cross-validated loss (default), or the sparsest model within one standard error of it."`
	MaxFeatures *int     `group:"Penalty" placeholder:"K" help:"Choose the best model that uses at most K columns."`
	MaxWeights  *int     `group:"Penalty" option:"Options.MaxWeights,AdamPrune.MaxWeights" placeholder:"K" help:"End with at most K weights that are not zero. The penalty is lq unless --reg names another."`
	Folds       *int     `group:"Penalty" placeholder:"K" help:"Folds of cross-validation; 1 is a single validation split. Default 5, or fewer on a large table; 1 with --conv or on minibatches."`
	Stability   int      `group:"Penalty" placeholder:"N" help:"Refit on N random halves of the rows, and say how often each column is kept."`

	Optimizer string         `group:"Optimizer" default:"ms" placeholder:"NAME" help:"One of ${optimizers}. Default ms; docs/optimizers.md compares them."`
	Epochs    *int           `group:"Optimizer" placeholder:"N" help:"Train on minibatches for N passes over the rows, before the optimizer takes over. A large network gets about 10 unasked."`
	LR        *float64       `group:"Optimizer" name:"lr" option:"Options.Rate" placeholder:"NUMBER" help:"The learning rate of the epochs, and of gd, adam, sgd, prox-adam and adam-prune. By default each finds its own."`
	Batch     *int           `group:"Optimizer" placeholder:"N" help:"Rows in a minibatch. Default 128 or 256, or fewer on a small table."`
	Tol       float64        `group:"Optimizer" option:"Options.Tolerance,Settings.Tolerance" default:"1e-6" help:"The stationarity at which a run has converged."`
	MaxEvals  *int           `group:"Optimizer" option:"Options.MaxEvaluations" placeholder:"N" help:"A limit on the evaluations of the whole run."`
	MaxTime   *time.Duration `group:"Optimizer" placeholder:"DURATION" help:"A limit such as 30s or 5m. Like Ctrl-C, it keeps the best model so far."`
	Restarts  int            `group:"Optimizer" placeholder:"N" help:"Also train from N other random starts, and keep the lowest objective."`
	Init      string         `group:"Optimizer" placeholder:"MODEL" help:"Go on from a saved model, with its settings as the defaults."`
	Seed      uint64         `group:"Optimizer" default:"1" help:"Fixes the starting weights and the splits."`
	Threads   int            `group:"Optimizer" placeholder:"N" help:"Default: all cores. The result does not depend on it."`

	Out     string   `group:"Output" placeholder:"MODEL" help:"Save the model, for predict. A long run also saves its best so far."`
	ONNX    string   `group:"Output" name:"onnx" placeholder:"FILE" help:"Export the network with its scaling."`
	Report  string   `group:"Output" placeholder:"FILE.html" help:"Write a page of plots."`
	Trace   string   `group:"Output" placeholder:"FILE" help:"Write the optimizers' history as CSV."`
	Compare []string `group:"Output" placeholder:"NAMES" help:"Also run these optimizers with the same λ, start and budget, as in ms,prox,gd,adam,sgd,adam-prune."`
	Seeds   *int     `group:"Output" placeholder:"N" help:"Repeat --compare from N starts, and show the spread."`
	JSON    bool     `group:"Output" name:"json" help:"Print one JSON object instead of the summary."`

	Reading readflags.Flags `embed:"" group:"Reading the file"`

	args []string // as typed, for the report
	// These are nil but under mpirun: the ranks, what they have read, and the rows that they train on.
	job    *cluster.Job
	shared *cluster.Table
	rows   *cluster.Rows
}
