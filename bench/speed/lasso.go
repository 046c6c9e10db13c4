package main

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

func init() { sections["lasso"] = compareLassoPaths }

var (
	//go:embed lasso.py
	lassoScript string
	//go:embed lasso.R
	glmnetScript string
)

// Each solver gets the loosest tolerance at which every objective on the path is
// this near the minimum, relatively.
const lassoAccuracy = 1e-6

// A pathSolver returns the coefficients at each λ, end to end.
type pathSolver func(tolerance float64) (lassoAnswer, error)

type lassoAnswer struct {
	Seconds float64
	Values  []float64 // coefficients, or held-out losses
}

type lassoRequest struct {
	File                string
	Rows, Inputs, Count int
	Tolerance           float64
	Entries, Folds      int // of a sparse table, to cross-validate
}

// compareLassoPaths times 100 λs of the lasso on centred data, on one thread.
func compareLassoPaths(ctx context.Context, b *bench) error {
	sklearn, err := b.startPython(ctx, lassoScript, 1)
	if err != nil {
		return err
	}
	defer sklearn.close()
	glmnet, err := b.startGlmnet(ctx)
	if err != nil {
		return err
	}
	defer glmnet.close()
	b.header("table", "crease", "against glmnet", "against scikit-learn")
	if err := raceLasso(ctx, b, "100,000 × 100, correlated", tallTable(100_000, 100), 1e-4, glmnet, sklearn); err != nil {
		return err
	}
	table, err := publicTable(b.data, "colon-cancer.txt")
	if err != nil {
		return err
	}
	colon, _, err := standardised(table, "1")
	if err != nil {
		return err
	}
	return raceLasso(ctx, b, "colon-cancer.txt, 62 × 2000", colon, 1e-2, glmnet, sklearn)
}

// tallTable has centred columns with correlation 0.5, of which a fifth matter.
func tallTable(rows, inputs int) nn.Data {
	random := rand.New(rand.NewPCG(1, 0))
	centred := func() []float64 {
		column := make([]float64, rows)
		for i := range column {
			column[i] = random.NormFloat64() / math.Sqrt2
		}
		floats.AddConst(-floats.Sum(column)/float64(rows), column)
		return column
	}
	data, shared := nn.Data{Targets: centred()}, centred()
	for j := range inputs {
		column := centred()
		floats.Add(column, shared)
		if data.Inputs = append(data.Inputs, column); j%5 == 0 {
			floats.AddScaled(data.Targets, random.NormFloat64()/4, column)
		}
	}
	return data
}

// raceLasso spaces the λs as glmnet does, down to depth times the largest.
func raceLasso(ctx context.Context, b *bench, name string, data nn.Data, depth float64, peers ...*peer) error {
	var top float64
	for _, column := range data.Inputs {
		top = max(top, math.Abs(floats.Dot(column, data.Targets))/float64(len(column)))
	}
	lambdas := floats.LogSpan(make([]float64, 100), top, top*depth)
	file, err := b.writeData(data, lambdas)
	if err != nil {
		return err
	}
	solvers := []pathSolver{func(tolerance float64) (lassoAnswer, error) { return lassoPath(ctx, data, lambdas, tolerance) }}
	for _, p := range peers {
		solvers = append(solvers, func(tolerance float64) (lassoAnswer, error) {
			return ask[lassoAnswer](p, lassoRequest{File: file, Rows: len(data.Targets), Inputs: len(data.Inputs), Count: len(lambdas), Tolerance: tolerance})
		})
	}
	exact, err := solvers[0](1e-11)
	if err != nil {
		return err
	}
	minima := lassoObjectives(data, lambdas, exact.Values)
	var contenders []contender
	for _, solve := range solvers {
		turn, err := calibrated(solve, func(coefficients []float64) []float64 {
			gaps := lassoObjectives(data, lambdas, coefficients)
			floats.Div(gaps, minima)
			floats.AddConst(-1, gaps)
			return gaps
		})
		if err != nil {
			return err
		}
		contenders = append(contenders, turn)
	}
	seconds, err := b.medians(ctx, contenders...)
	if err != nil {
		return err
	}
	cells := []string{name, formatSeconds(seconds[0])}
	for _, theirs := range seconds[1:] {
		cells = append(cells, formatRace(theirs, seconds[0]))
	}
	b.row(cells...)
	return nil
}

// calibrated returns the solver at the loosest tolerance that is accurate enough.
func calibrated(solve pathSolver, relativeGaps func(coefficients []float64) []float64) (contender, error) {
	for tolerance := 1e-2; tolerance > 1e-15; tolerance /= math.Sqrt(10) {
		answer, err := solve(tolerance)
		if err != nil {
			return nil, err
		}
		gaps := relativeGaps(answer.Values)
		if lowest := slices.Min(gaps); lowest < -1e-10 {
			return nil, fmt.Errorf("a solver is %g below what was taken for the minimum", -lowest)
		}
		if slices.Max(gaps) <= lassoAccuracy {
			return func() (float64, error) {
				answer, err := solve(tolerance)
				return answer.Seconds, err
			}, nil
		}
	}
	return nil, fmt.Errorf("a solver never comes within %g", lassoAccuracy)
}

// lassoObjectives is +Inf where a solver has cut its path short.
func lassoObjectives(data nn.Data, lambdas, coefficients []float64) []float64 {
	objectives := slices.Repeat([]float64{math.Inf(1)}, len(lambdas))
	for k, w := range slices.Collect(slices.Chunk(coefficients, len(data.Inputs))) {
		residuals := slices.Clone(data.Targets)
		for j, column := range data.Inputs {
			if w[j] != 0 {
				floats.AddScaled(residuals, -w[j], column)
			}
		}
		objectives[k] = floats.Dot(residuals, residuals)/float64(2*len(residuals)) + lambdas[k]*floats.Norm(w, 1)
	}
	return objectives
}

func lassoPath(ctx context.Context, data nn.Data, lambdas []float64, tolerance float64) (answer lassoAnswer, err error) {
	began := processorTime()
	fits, err := crease.LinearPath(ctx, data, nn.Squared{}, regularizers.L1{}, lambdas, &optim.Settings{Tolerance: tolerance})
	answer.Seconds = (processorTime() - began).Seconds()
	for _, fit := range fits {
		answer.Values = append(answer.Values, fit.X[:len(data.Inputs)]...)
	}
	return answer, err
}

func (b *bench) startGlmnet(ctx context.Context) (*peer, error) {
	script := filepath.Join(b.scratch, "lasso.R")
	if err := os.WriteFile(script, []byte(glmnetScript), 0o600); err != nil {
		return nil, err
	}
	return startPeer(exec.CommandContext(ctx, "Rscript", script), 1)
}
