package display

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/crease/crease"
	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/optim"
)

// Model gives the network's shape and loss, and what pruning left of it.
func Model(model *crease.Model) string {
	const additive = "additive model"
	network, t := (*layers.Network)(model.Stack()), model.Training
	left, _ := network.Prune()
	kind, whole, pruned := model.Activation().String()+" network", layerShapes(network), layerShapes(left)
	switch _, rest := network.WithoutSteps(); {
	case network.Linear():
		kind = "linear model"
	case rest.Linear():
		kind = additive
	}
	description := kind + " " + whole
	if kind == additive {
		// Its one hidden layer is the steps, so its shape would say little.
		description, pruned = kind+" of "+cell.Count(len(model.Selected()), "column"), whole
	}
	if t.Steps > 0 {
		description += fmt.Sprintf(" with about %s for each number", cell.Count(t.Steps, "step"))
	}
	if t.Networks > 1 {
		description += fmt.Sprintf(", the average of %d", t.Networks)
	}
	description += ", " + model.Loss().Name() + " loss"
	if pruned != whole {
		description += "; what is left is " + pruned
	}
	return description
}

// layerShapes gives the inputs, and then the filters or the units of each layer that has any.
func layerShapes(n *layers.Network) string {
	if n.Input().Height == 0 {
		return shape(n.Widths())
	}
	parts := []string{n.Input().String()}
	for _, s := range n.Chain() {
		if s.Filters {
			parts = append(parts, cell.Count(s.Out.Channels, "filter"))
		} else if s.Window == 0 { // Pooling changes no count.
			parts = append(parts, s.Out.String())
		}
	}
	return strings.Join(parts, "→")
}

// Candidate names a kind of model that a search tried.
func Candidate(c crease.Candidate) string {
	name := strings.ReplaceAll(shape(c.Hidden), "→", ",") + " " + c.Activation.String() + " units"
	if len(c.Hidden) == 0 {
		if name = "linear"; c.Steps > 0 {
			name = "additive"
		}
	}
	if c.Steps > 0 {
		name += ", " + cell.Count(c.Steps, "step")
	}
	if c.Columns > 0 {
		name += ", on " + cell.Count(c.Columns, "column")
	}
	return name
}

// Penalty names the regularizer and says how its λ was chosen.
func Penalty(t crease.Training) string {
	switch {
	case t.MaxWeights > 0 && t.Optimizer == new(optim.AdamPrune).Name():
		return "none in training; the smallest weights were pruned, to leave at most " + cell.Count(t.MaxWeights, "weight")
	case t.MaxWeights > 0 && t.Lambda == 0:
		return fmt.Sprintf("%s, raised to leave at most %s, which then trained without it", t.Regularizer, cell.Count(t.MaxWeights, "weight"))
	case t.MaxWeights > 0:
		limit := cell.Count(t.MaxWeights, "weight")
		t.MaxWeights = 0
		return Penalty(t) + "; at most " + limit
	case t.Lambda == 0:
		return "none"
	case t.Folds == 1:
		return fmt.Sprintf("%s, λ = %.3g, chosen on a validation split", t.Regularizer, t.Lambda)
	case t.Folds > 1 && t.CV != nil && t.CV.Rows < t.Rows:
		return fmt.Sprintf("%s, λ = %.3g, chosen on %s", t.Regularizer, t.Lambda, cell.Count(t.CV.Rows, "held-out row"))
	case t.Folds > 1:
		return fmt.Sprintf("%s, λ = %.3g, chosen by %d-fold cross-validation", t.Regularizer, t.Lambda, t.Folds)
	}
	return fmt.Sprintf("%s, λ = %g", t.Regularizer, t.Lambda)
}

// Status says how the last fit ended.
func Status(t crease.Training) string {
	text := fmt.Sprintf("%s: objective %.10g, stationarity %.2g", t.Status, t.Objective, t.Stationarity)
	if t.MaxWeights > 0 {
		text += " in the weights that are left"
	}
	switch t.Status {
	case optim.Stalled:
		text += fmt.Sprintf(" (no step makes progress towards %g)", t.Tolerance)
	case optim.Budget:
		if t.StoppedEarly {
			return text + " (stopped early, where it predicted held-out rows best)"
		}
		if t.Stationarity <= t.Tolerance {
			return text + " (the last fit converged, but a limit cut the run short)"
		}
		if t.Epochs > 0 {
			return text + " (stopped at the limit; --epochs, --max-evals and --max-time set it)"
		}
		text += " (stopped at the limit; --max-evals and --max-time set it)"
	case optim.Interrupted:
		text += " (the best model so far)"
	}
	return text
}

// Work gives the evaluations and the time of the whole run.
func Work(result *crease.Result) string {
	t := result.Model.Training
	by := t.Optimizer
	if len(result.Comparison) > 0 {
		by += " and the optimizers compared"
	}
	all := fmt.Sprintf("%s by %s in %s", cell.Count(result.Evaluations, "evaluation"), by, duration(result.Elapsed))
	if t.Epochs == 0 {
		return all
	}
	last := fmt.Sprintf("%s of prox-adam on minibatches, then %s by %s", cell.Count(t.Epochs, "epoch"), cell.Count(t.Evaluations-t.Epochs, "evaluation"), t.Optimizer)
	if t.Evaluations == result.Evaluations {
		return last + ", in " + duration(result.Elapsed)
	}
	return fmt.Sprintf("%s in %s; the last fit had %s", cell.Count(result.Evaluations, "evaluation"), duration(result.Elapsed), last)
}

func shape(widths []int) string {
	parts := make([]string, len(widths))
	for k, width := range widths {
		parts[k] = strconv.Itoa(width)
	}
	return strings.Join(parts, "→")
}

func duration(d time.Duration) string {
	if d < 100*time.Millisecond {
		return fmt.Sprintf("%.1f ms", 1000*d.Seconds())
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}
