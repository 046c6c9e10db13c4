package main

import (
	"encoding/json"
	"time"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/app/cli"
	"github.com/crease/crease/optim"
)

// modelJSON describes one trained model: the run's own, or a contender's.
type modelJSON struct {
	Optimizer    string       `json:"optimizer"`
	Status       optim.Status `json:"status"`
	Objective    float64      `json:"objective"`
	Stationarity float64      `json:"stationarity"`
	Evaluations  int          `json:"evaluations"`
	Seconds      float64      `json:"seconds"`

	Task        datasets.Task `json:"task"`
	Target      string        `json:"target"`
	Targets     []string      `json:"targets,omitempty"`
	Classes     []string      `json:"classes,omitempty"`
	Rows        int           `json:"rows"`
	Loss        string        `json:"loss"`
	Regularizer string        `json:"regularizer"`
	Lambda      float64       `json:"lambda"`

	Steps        int  `json:"steps,omitempty"`
	Networks     int  `json:"networks,omitempty"`
	Epochs       int  `json:"epochs,omitempty"`
	MaxWeights   int  `json:"max_weights,omitempty"`
	StoppedEarly bool `json:"stopped_early,omitempty"`

	Weights  int      `json:"weights"`
	Nonzero  int      `json:"nonzero"`
	Shape    []int    `json:"shape"`
	Filters  []int    `json:"filters,omitempty"`
	Features []string `json:"features"`
	Selected []string `json:"selected"`

	Metrics struct {
		Train crease.Metrics  `json:"train"`
		CV    *crease.Metrics `json:"cv,omitempty"`
		Test  *crease.Metrics `json:"test,omitempty"`
	} `json:"metrics"`

	Intercept    perTarget[cli.Number]   `json:"intercept,omitempty"`
	Coefficients perTarget[[]cli.Number] `json:"coefficients,omitempty"`
	Inputs       []string                `json:"inputs,omitempty"`
}

// perTarget is written as its one entry or, for several targets, as a list.
type perTarget[T cli.Number | []cli.Number] []T

func (p perTarget[T]) MarshalJSON() ([]byte, error) {
	if len(p) == 1 {
		return json.Marshal(p[0])
	}
	return json.Marshal([]T(p))
}

type candidateJSON struct {
	Hidden      []int          `json:"hidden"`
	Activation  string         `json:"activation"`
	Steps       int            `json:"steps"`
	Regularizer string         `json:"regularizer"`
	Columns     int            `json:"columns,omitempty"`
	Lambda      float64        `json:"lambda"`
	CV          crease.Metrics `json:"cv"`
	Nonzero     int            `json:"nonzero"`
	Features    int            `json:"features"`
	Seconds     float64        `json:"seconds"`
	Chosen      bool           `json:"chosen"`
}

type runJSON struct {
	modelJSON
	Baseline        crease.Metrics     `json:"baseline"`
	DroppedRows     int                `json:"dropped_rows"`
	MissingCells    int                `json:"missing_cells"`
	MissingByColumn []datasets.Missing `json:"missing_by_column,omitempty"`
	LeftOut         []datasets.LeftOut `json:"left_out,omitempty"`
	Notes           []string           `json:"notes,omitempty"`
	Warnings        []string           `json:"warnings,omitempty"`
	Search          []candidateJSON    `json:"search,omitempty"`
	Stability       map[string]float64 `json:"stability,omitempty"`
	Path            []pointJSON        `json:"path,omitempty"`
	Comparison      []contenderJSON    `json:"comparison,omitempty"`
}

type pointJSON struct {
	Lambda        float64        `json:"lambda"`
	CV            crease.Metrics `json:"cv"`
	StandardError cli.Number     `json:"standard_error"`
	Nonzero       int            `json:"nonzero"`
	Features      int            `json:"features"`
}

type contenderJSON struct {
	modelJSON
	EvaluationsToTarget *int            `json:"evaluations_to_1_percent"`
	Replicates          []replicateJSON `json:"replicates"`
}

type replicateJSON struct {
	Seed      uint64          `json:"seed"`
	Objective float64         `json:"objective"`
	Nonzero   int             `json:"nonzero"`
	HeldOut   *crease.Metrics `json:"held_out,omitempty"`
	Pruned    *crease.Metrics `json:"pruned,omitempty"`
	PrunedTo  int             `json:"pruned_to,omitempty"`
}

func newModelJSON(model *crease.Model, evaluations int, elapsed time.Duration) modelJSON {
	t, encoding := model.Training, model.Encoding()
	_, pruned := model.Widths()
	j := modelJSON{
		Optimizer: t.Optimizer, Status: t.Status, Objective: t.Objective, Stationarity: t.Stationarity,
		Evaluations: evaluations, Seconds: elapsed.Seconds(),
		Task: encoding.Target.Task, Target: encoding.Target.Name, Classes: encoding.Target.Levels, Rows: t.Rows,
		Loss: model.Loss().Name(), Regularizer: t.Regularizer, Lambda: t.Lambda,
		Steps: t.Steps, Networks: t.Networks, Epochs: t.Epochs, MaxWeights: t.MaxWeights, StoppedEarly: t.StoppedEarly,
		Weights: t.Weights, Nonzero: t.Nonzero, Shape: pruned, Features: model.Features(), Selected: model.Selected(),
	}
	if encoding.Image != nil {
		left, _ := model.Stack().Prune()
		for _, layer := range left.Layers() {
			if layer.Kind == "conv" {
				j.Filters = append(j.Filters, layer.Output.Channels)
			}
		}
	}
	j.Metrics.Train, j.Metrics.CV, j.Metrics.Test = t.Train, t.CV, t.Test
	if encoding.MoreTargets != nil {
		j.Targets = targetNames(encoding)
	}
	if intercepts, coefficients, linear := model.AllCoefficients(); linear && len(j.Classes) <= 2 {
		if hasIntercept(model) {
			j.Intercept = cli.Numbers(intercepts)
		}
		for _, row := range coefficients {
			j.Coefficients = append(j.Coefficients, cli.Numbers(row))
		}
		for _, input := range encoding.Inputs {
			j.Inputs = append(j.Inputs, input.Name)
		}
	}
	return j
}

func newRunJSON(data *datasets.Dataset, notes []string, result *crease.Result) runJSON {
	j := runJSON{
		modelJSON: newModelJSON(result.Model, result.Evaluations, result.Elapsed), Baseline: result.Baseline,
		DroppedRows: data.DroppedRows, MissingCells: data.MissingCells, MissingByColumn: data.MissingByColumn, LeftOut: data.LeftOut,
		Notes: notes, Warnings: result.Warnings,
	}
	for _, c := range result.Search {
		hidden := append([]int{}, c.Hidden...)
		j.Search = append(j.Search, candidateJSON{hidden, c.Activation.String(), c.Steps, c.Regularizer, c.Columns, c.Lambda, c.CV, c.Nonzero, c.Features, c.Elapsed.Seconds(), c.Chosen})
	}
	j.Stability = map[string]float64{}
	for _, column := range result.Stability {
		j.Stability[column.Column] = column.Share
	}
	for _, p := range result.Path {
		j.Path = append(j.Path, pointJSON{p.Lambda, p.CV, cli.Number(p.StandardError), p.Nonzero, p.Features})
	}
	for _, c := range result.Comparison {
		entry := contenderJSON{modelJSON: newModelJSON(c.Model, c.Model.Training.Evaluations, c.Elapsed)}
		if c.EvaluationsToTarget > 0 {
			entry.EvaluationsToTarget = &c.EvaluationsToTarget
		}
		for _, replicate := range c.Replicates {
			entry.Replicates = append(entry.Replicates, replicateJSON(replicate))
		}
		j.Comparison = append(j.Comparison, entry)
	}
	return j
}
