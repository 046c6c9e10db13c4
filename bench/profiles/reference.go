package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/piecewise"
)

// censoredInstances is how many Khan, Larson and Wild drew for each problem.
const censoredInstances = 10

// A reference holds the files of Argonne's BenDFO and IBCDFO projects.
type reference struct {
	Problems []struct {
		Row    int
		X0, X1 []float64
		AtX0   []float64 `json:"F_x0"`
		AtX1   []float64 `json:"F_x1"`
	}
	// Traces has keys such as "one_norm/7".
	Traces map[string]trace
	// The keys are the problem's row and the instance, both from 1.
	censors, targets map[[2]int][]float64
}

func readReference(folder string) (*reference, error) {
	r := new(reference)
	for _, name := range []string{"more_wild_x0.json", "ibcdfo_traces.json"} {
		text, err := os.ReadFile(filepath.Join(folder, name))
		if err != nil {
			return nil, err
		}
		if err := json.Unmarshal(text, r); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	var censorsErr, targetsErr error
	r.censors, censorsErr = readInstances(filepath.Join(folder, "C_for_benchmark_probs.csv"))
	r.targets, targetsErr = readInstances(filepath.Join(folder, "D_for_benchmark_probs.csv"))
	return r, errors.Join(censorsErr, targetsErr)
}

// readInstances reads lines of a problem, an instance, a count and so many values.
func readInstances(path string) (map[[2]int][]float64, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader := csv.NewReader(file)
	reader.FieldsPerRecord = -1
	records, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	instances := map[[2]int][]float64{}
	for line, record := range records {
		values := make([]float64, len(record))
		for k, field := range record {
			if values[k], err = strconv.ParseFloat(field, 64); err != nil {
				return nil, fmt.Errorf("%s, line %d: %w", path, line+1, err)
			}
		}
		if len(values) < 3 || !(values[2] >= 1 && values[2] <= float64(len(values)-3)) {
			return nil, fmt.Errorf("%s, line %d: want a problem, an instance, a count and so many values", path, line+1)
		}
		instances[[2]int{int(values[0]), int(values[1])}] = values[3 : 3+int(values[2])]
	}
	return instances, nil
}

// censored returns an instance of the censored L1 loss on a problem.
func (r *reference) censored(row, instance int) (problems.Instance, error) {
	in, err := problems.New(problems.MoreWildName(row), 0)
	if err != nil {
		return in, err
	}
	censors, targets := r.censors[[2]int{row, instance}], r.targets[[2]int{row, instance}]
	if outputs := in.Problem.F.Outputs; len(censors) != outputs || len(targets) != outputs {
		return in, fmt.Errorf("instance %d of %s needs %d censors and data, not %d and %d", instance, in.Name, outputs, len(censors), len(targets))
	}
	in.Problem.H = piecewise.CensoredL1(censors, targets)
	return in, nil
}

// check compares the catalogue's starts and values with the reference's.
func (c *command) check(ctx context.Context) (report, error) {
	r := report{title: "The Moré–Wild problems against BenDFO"}
	var worst float64
	for _, want := range c.reference.Problems {
		in, err := problems.New(problems.MoreWildName(want.Row), len(want.X1))
		if err != nil {
			return r, err
		}
		f := in.Problem.F
		atX0, atX1 := make([]float64, f.Outputs), make([]float64, f.Outputs)
		if err := errors.Join(f.Eval(ctx, atX0, in.Start), f.Eval(ctx, atX1, want.X1)); err != nil {
			return r, err
		}
		gap := max(mismatch(in.Start, want.X0), mismatch(atX0, want.AtX0), mismatch(atX1, want.AtX1))
		if !(gap <= 1e-12) {
			return r, fmt.Errorf("%s differs from the reference by %.1e", in.Name, gap)
		}
		worst = max(worst, gap)
	}
	r.shown.add("problems|largest relative difference")
	r.shown.add("%d|%.1e", len(c.reference.Problems), worst)
	return r, nil
}

func mismatch(got, want []float64) float64 {
	if len(got) != len(want) {
		return math.Inf(1)
	}
	return floats.Distance(got, want, 2) / floats.Norm(want, 2)
}
