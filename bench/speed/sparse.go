package main

import (
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/losses"
)

func init() { sections["sparse"] = compareSparseLassos }

const sparseFolds = 5

// memoryLimit is what the race tells Go's garbage collector, which otherwise lets
// the heap grow to twice what is in use.
const memoryLimit = 270e6

// compareSparseLassos times a cross-validated logistic lasso of 100 λs on one
// thread, with the same λs and folds as cv.glmnet, and both at their default tolerance.
func compareSparseLassos(ctx context.Context, b *bench) error {
	glmnet, err := b.startGlmnet(ctx)
	if err != nil {
		return err
	}
	defer glmnet.close()
	b.header("table", "crease", "against cv.glmnet", "error of our curve", "of theirs", "peak memory", "with no limit set")
	if err := raceValidation(ctx, b, glmnet, "generated, 20,000 × 47,000", generatedWords(20_000)); err != nil {
		return err
	}
	table, err := publicTable(b.tables, "pcmac.train.csv.gz")
	if err != nil {
		return err
	}
	pcmac, err := wordsOf(table)
	if err != nil {
		return err
	}
	return raceValidation(ctx, b, glmnet, "pcmac, 1,360 × 3,289", pcmac)
}

func raceValidation(ctx context.Context, b *bench, glmnet *peer, name string, t *wordTable) error {
	const defaultThreshold, tightThreshold, spacing = 1e-7, 1e-11, 11
	// The largest λ leaves a column in every fold, as an empty model is scored apart.
	lambdas := floats.LogSpan(make([]float64, 100), 0.9*t.lassoLimit(), 0.01*t.lassoLimit())
	var few []float64 // at which the curves are checked
	for k := 0; k < len(lambdas); k += spacing {
		few = append(few, lambdas[k])
	}
	exact, err := b.validateByGlmnet(glmnet, t, few, tightThreshold)
	if err != nil {
		return err
	}
	var ours, theirs lassoAnswer
	within := func(limit int64) contender {
		return func() (_ float64, err error) {
			defer debug.SetMemoryLimit(debug.SetMemoryLimit(limit))
			ours, err = validate(ctx, t, lambdas)
			return ours.Seconds, err
		}
	}
	limited, free := within(memoryLimit), within(math.MaxInt64)
	// A peak has a run of its own, since that starts from an empty heap and the peer's runs do not.
	var peaks [2]float64
	for k, turn := range []contender{free, limited} {
		if peaks[k], err = peakMemory(func() error { _, err := turn(); return err }); err != nil {
			return err
		}
	}
	seconds, err := b.medians(ctx, limited, func() (float64, error) {
		theirs, err = b.validateByGlmnet(glmnet, t, lambdas, defaultThreshold)
		return theirs.Seconds, err
	}, free)
	if err != nil {
		return err
	}
	cells := []string{name, formatSeconds(seconds[0]), formatRace(seconds[1], seconds[0])}
	for _, curve := range [][]float64{ours.Values, theirs.Values} {
		if len(curve) != len(lambdas) {
			return fmt.Errorf("a solver has scored %d of %d λs", len(curve), len(lambdas))
		}
		var worst float64
		for k, loss := range exact.Values {
			worst = max(worst, math.Abs(curve[k*spacing]/loss-1))
		}
		cells = append(cells, fmt.Sprintf("%.1e", worst))
	}
	b.row(append(cells, megabytes(peaks[1]), formatSeconds(seconds[2])+", "+megabytes(peaks[0]))...)
	return nil
}

// validate returns the held-out loss at each λ. Row i is held out by fold i mod 5.
func validate(ctx context.Context, t *wordTable, lambdas []float64) (answer lassoAnswer, err error) {
	options := &crease.Options{Hidden: []int{0}, Loss: losses.Logistic{}, Lambdas: lambdas, Splits: make([]datasets.Split, sparseFolds), Threads: 1}
	for row := range t.classes {
		for k := range options.Splits {
			if split := &options.Splits[k]; row%sparseFolds == k {
				split.Test = append(split.Test, row)
			} else {
				split.Train = append(split.Train, row)
			}
		}
	}
	began := processorTime()
	result, err := crease.FitMatrix(ctx, t, crease.Target{Values: t.classes}, options)
	if err != nil {
		return answer, err
	}
	answer.Seconds = (processorTime() - began).Seconds()
	for _, point := range slices.Backward(result.Path) {
		answer.Values = append(answer.Values, point.CV.Loss)
	}
	return answer, nil
}

func (b *bench) validateByGlmnet(glmnet *peer, t *wordTable, lambdas []float64, threshold float64) (lassoAnswer, error) {
	cells := make([]float64, 0, 3*len(t.cells))
	for _, c := range t.cells {
		cells = append(cells, float64(c.row), float64(c.column), c.value)
	}
	file, err := b.writeFloats(cells, t.classes, lambdas)
	if err != nil {
		return lassoAnswer{}, err
	}
	return ask[lassoAnswer](glmnet, lassoRequest{
		File: file, Rows: len(t.classes), Inputs: t.inputs, Count: len(lambdas), Tolerance: threshold, Entries: len(t.cells), Folds: sparseFolds,
	})
}
