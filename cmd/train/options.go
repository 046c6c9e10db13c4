package main

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/app/cli"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// options turns the flags that need no file into options for Fit.
func (c *command) options() (*crease.Options, error) {
	o := &crease.Options{
		Effort: crease.Effort(c.Effort), Steps: c.Steps, Increasing: c.Increasing, Decreasing: c.Decreasing, Stability: c.Stability,
		Conv: c.Conv, Hidden: c.Hidden, Scaling: datasets.Scaling(c.Scale), Folds: value(c.Folds),
		OneStandardError: c.Rule == "1se", MaxFeatures: value(c.MaxFeatures),
		Tolerance: c.Tol, MaxEvaluations: value(c.MaxEvals), MaxTime: value(c.MaxTime),
		MaxWeights: value(c.MaxWeights), Epochs: value(c.Epochs), Rate: value(c.LR), Batch: value(c.Batch), Seeds: value(c.Seeds),
		Restarts: c.Restarts, Seed: c.Seed, Threads: c.Threads,
	}
	if c.Epochs == nil && c.MaxWeights == nil && c.runsAny(rateMethods) {
		o.Rate, o.Batch = 0, 0 // They are meant for that optimizer alone.
	}
	if c.MaxWeights != nil && c.Reg == "" && c.Init == "" {
		c.Reg = "lq" // It is Fit's default too, but --q needs the name.
	}
	if c.Activation != "" {
		o.Effort = crease.Quick // Fit cannot tell a sigmoid that was asked for from the default.
	}
	return o, cmp.Or(
		c.checkPositive(),
		o.Activation.UnmarshalText([]byte(cmp.Or(c.Activation, "sigmoid"))),
		c.setImage(o), c.setLambda(o), c.setLoss(o), c.setRegularizer(o), c.setOptimizers(o),
	)
}

// value returns a flag's value, or zero if it was not given.
func value[T ~int | ~int64 | ~float64](flag *T) T { return *cmp.Or(flag, new(T)) }

// checkPositive catches the zeros that Fit would take for "use the default".
func (c *command) checkPositive() error {
	return cmp.Or(
		positive("--tol", &c.Tol), positive("--max-evals", c.MaxEvals),
		positive("--max-time", c.MaxTime), positive("--max-features", c.MaxFeatures), positive("--folds", c.Folds),
		positive("--lr", c.LR), positive("--batch", c.Batch), positive("--q", c.Q),
		positive("--gamma", c.Gamma), positive("--delta", c.Delta),
		positive("--max-weights", c.MaxWeights), positive("--epochs", c.Epochs), positive("--seeds", c.Seeds),
	)
}

func positive[T ~int | ~int64 | ~float64](name string, flag *T) error {
	if flag != nil && !(*flag > 0) {
		return fmt.Errorf("%s is %v; it must be positive", name, *flag)
	}
	return nil
}

var (
	minibatchMethods = []string{"prox-adam", "sgd", "adam-prune"}
	rateMethods      = append([]string{"gd", "adam"}, minibatchMethods...)
)

func (c *command) runsAny(methods []string) bool {
	return slices.ContainsFunc(append([]string{c.Optimizer}, c.Compare...), func(name string) bool { return slices.Contains(methods, strings.TrimSpace(name)) })
}

// warnOfUnusedByEpochs is warnOfUnused for the flags that matter if the run has had epochs.
func (c *command) warnOfUnusedByEpochs(result *crease.Result, streams cli.Streams) {
	warn := func(flag string, methods []string) {
		if result.Model.Training.Epochs == 0 && c.MaxWeights == nil && !c.runsAny(methods) {
			streams.Warnf("%s is ignored: it applies only with --optimizer %s, or with --epochs", flag, strings.Join(methods, " or "))
		}
	}
	if c.LR != nil {
		warn("--lr", rateMethods)
	}
	if c.Batch != nil {
		warn("--batch", minibatchMethods)
	}
}

// warnOfUnused names the flags that have no effect, since their user expects one.
func (c *command) warnOfUnused(streams cli.Streams) {
	for _, flag := range []struct {
		name, owner   string
		given         bool
		chosen, users []string
	}{
		{"--quantile", "--loss", c.Quantile != nil, []string{c.Loss}, []string{"quantile"}},
		{"--censor", "--loss", c.Censor != nil, []string{c.Loss}, []string{"censored"}},
		{"--delta", "--loss", c.Delta != nil, []string{c.Loss}, []string{"huber"}},
		{"--power", "--loss", c.Power != nil, []string{c.Loss}, []string{"tweedie"}},
		{"--ties", "--loss", c.Ties != "", []string{c.lossName()}, []string{"cox"}},
		{"--q", "--reg", c.Q != nil, []string{c.Reg}, regularizers.NamesWith("q")},
		{"--l1-ratio", "--reg", c.L1Ratio != nil, []string{c.Reg}, regularizers.NamesWith("l1-ratio")},
		{"--gamma", "--reg", c.Gamma != nil, []string{c.Reg}, regularizers.NamesWith("gamma")},
	} {
		if flag.given && !slices.ContainsFunc(flag.chosen, func(name string) bool { return slices.Contains(flag.users, name) }) {
			streams.Warnf("%s is ignored: it applies only with %s %s", flag.name, flag.owner, strings.Join(flag.users, " or "))
		}
	}
	if c.Reg == "none" && (c.Lambda != "" || c.Keep != nil) {
		streams.Warnf("--reg none has no penalty for --lambda or --keep to change")
	}
	fixed := c.Hidden != nil || c.Conv != nil || c.Activation != "" || c.Init != "" || c.Reg == "none" || c.Lambda != "" && c.Lambda != "auto"
	if fixed && c.Effort != "" && c.Effort != string(crease.Quick) {
		streams.Warnf("--effort is ignored: there is no search with --hidden, --conv, --activation, --init, --reg none or a numeric --lambda")
	}
	if c.Activation != "" && slices.Equal(c.Hidden, []int{0}) && c.Conv == nil && c.Init == "" {
		streams.Warnf("--activation is ignored: a linear model has no hidden units")
	}
}

var imageShape = regexp.MustCompile(`^(\d{1,9})[xX×](\d{1,9})(?:[xX×](\d{1,9}))?$`)

func (c *command) setImage(o *crease.Options) error {
	if c.Image == "" {
		return nil
	}
	sizes := make([]int, 3)
	if match := imageShape.FindStringSubmatch(strings.ReplaceAll(c.Image, " ", "")); match != nil {
		for k, digits := range match[1:] {
			sizes[k], _ = strconv.Atoi(cmp.Or(digits, "1"))
		}
	}
	if slices.Contains(sizes, 0) {
		return fmt.Errorf("--image is %q; give the height and the width, as in 28x28, and for colours the channels too, as in 32x32x3", c.Image)
	}
	o.Image = nn.Image(sizes[0], sizes[1], sizes[2])
	return nil
}

func (c *command) setLambda(o *crease.Options) error {
	if c.Lambda == "auto" && c.Init != "" {
		return errors.New("--init goes on at one λ, the model's own by default; leave out --lambda auto")
	}
	if c.Lambda == "" || c.Lambda == "auto" {
		return nil
	}
	lambda, err := strconv.ParseFloat(c.Lambda, 64)
	if err != nil {
		return fmt.Errorf("--lambda is %q; give auto or a number such as 0.01", c.Lambda)
	}
	o.Lambda = &lambda
	return nil
}

func (c *command) setLoss(o *crease.Options) (err error) {
	if name := c.lossName(); name != "" {
		o.Loss, err = losses.Spec{Name: name, Delta: c.Delta, Level: c.Quantile, Floor: c.Censor, Power: c.Power, Ties: losses.Ties(c.Ties)}.Loss()
	}
	return err
}

// lossName returns the loss that the flags name or imply, or "".
func (c *command) lossName() string {
	if c.Loss == "" && c.Event != "" && c.Init == "" {
		return losses.Cox{}.Name()
	}
	return c.Loss
}

func (c *command) setRegularizer(o *crease.Options) (err error) {
	if c.Reg != "" {
		o.Regularizer, err = regularizers.New(c.Reg, regularizers.Parameters{Q: c.Q, L1Ratio: c.L1Ratio, Gamma: c.Gamma})
	}
	return err
}

func (c *command) setOptimizers(o *crease.Options) error {
	for _, name := range c.Compare {
		method, err := c.newOptimizer(name)
		if err != nil {
			return fmt.Errorf("--compare: %w", err)
		}
		o.Compare = append(o.Compare, method)
	}
	if _, err := c.newOptimizer(c.Optimizer); err != nil {
		return err
	}
	o.Optimizer = func() optim.Optimizer {
		method, _ := c.newOptimizer(c.Optimizer) // The name has just been accepted.
		return method
	}
	return nil
}

func (c *command) newOptimizer(name string) (optim.Optimizer, error) {
	method, err := optim.New(strings.TrimSpace(name))
	switch m := method.(type) {
	case *optim.GradientDescent:
		m.Rate = value(c.LR)
	case *optim.Adam:
		m.Rate = value(c.LR)
	case *optim.SGD:
		m.Rate, m.Batch, m.Seed = value(c.LR), value(c.Batch), c.Seed
	case *optim.AdamPrune:
		m.Rate, m.Batch, m.Seed = value(c.LR), value(c.Batch), c.Seed
	case *optim.ProxAdam:
		m.Rate, m.Batch, m.Seed = value(c.LR), value(c.Batch), c.Seed
	}
	return method, err
}
