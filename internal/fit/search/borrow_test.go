package search

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/losses"
)

// wordCounts returns a sparse table with weights, whose target follows its first columns.
// Its first cell is as given.
func wordCounts(task datasets.Task, first float64) *datasets.Dataset {
	const rows, inputs = 200, 60
	random := rand.New(rand.NewPCG(1, 0))
	targets, weights := make([]float64, rows), make([]float64, rows)
	var columns []*datasets.Column
	for j := range inputs {
		values := make([]float64, rows)
		for _, row := range random.Perm(rows)[:3+j%15] {
			values[row] = 3 * random.ExpFloat64()
			targets[row] += values[row] * 5 / float64(1+j)
		}
		if j == 0 {
			values[0] = first
		}
		columns = append(columns, datasets.NumberColumn(fmt.Sprint("x", j), values))
	}
	for row := range targets {
		weights[row] = 0.5 + random.Float64()
		if targets[row] += 40 + random.NormFloat64(); task == datasets.Classification {
			targets[row] = max(math.Copysign(1, targets[row]-41), 0)
		}
	}
	table := must(datasets.NewTable(append(columns, datasets.NumberColumn("y", targets), datasets.NumberColumn("w", weights))...))
	return must(datasets.Prepare(table, datasets.Roles{Target: "y", Weights: "w", Task: task, AsGiven: true}))
}

func wordValidator(t *testing.T, loss losses.Loss, first float64) *validator {
	task, classes := datasets.Regression, 0
	if losses.TraitsOf(loss).Kind == losses.Classes {
		task, classes = datasets.Classification, 2
	}
	r := lassoRun(t, wordCounts(task, first), loss)
	r.Task.Classes = classes
	return &validator{run: r, whole: must(r.inspect())}
}

func TestABorrowingFoldPredictsAsOneWithItsOwnRows(t *testing.T) {
	for _, loss := range []losses.Loss{losses.Squared{}, losses.Logistic{}} {
		v := wordValidator(t, loss, 0)
		if !v.mayBorrow() {
			t.Fatalf("under the %s loss the folds do not borrow", loss.Name())
		}
		split := must(v.Data.Folds(nil, 3, 1))[1]
		split.Train = split.Train[10:] // Some rows are in neither part.
		// A rough job goes by coordinate descent, and any other by manifold sampling.
		for _, rough := range []bool{true, false} {
			var cards []*Scorecard
			for _, f := range []*fold{must(v.newFold(split)), must(v.borrowFold(split))} {
				if borrows := f.loan != nil; borrows != (len(cards) == 1) {
					t.Fatalf("fold %d borrows: %v", len(cards), borrows)
				}
				l := must(v.newLearner(f, v.Candidate))
				// The first job leaves outputs behind, which the second makes stale.
				for k, lambda := range []float64{0.05, 0.02} {
					job := must(l.pathJob(lambda))
					job.Tolerance, job.MaxEvaluations, job.Rough = 1e-11, 10_000, rough || k == 0
					must(l.Solve(t.Context(), job))
				}
				if l.nonzero() < 5 {
					t.Fatalf("only %d weights are not zero", l.nonzero())
				}
				cards = append(cards, must(l.heldCard()))
			}
			for k, own := range cards[0].Columns() {
				if borrowed := cards[1].Columns()[k]; !floats.EqualApprox(*own, *borrowed, 1e-7) {
					t.Errorf("%s, rough %v: column %d of the scorecard is\n%v, not\n%v", loss.Name(), rough, k, *borrowed, *own)
				}
			}
		}
	}
}

func TestFoldsDoNotBorrowWhatHeldRowsFilledIn(t *testing.T) {
	if wordValidator(t, losses.Squared{}, math.NaN()).mayBorrow() {
		t.Error("the folds of a table with missing cells borrow its inputs")
	}
}

func TestAFoldDoesNotBorrowWhatAHeldOutlierHasFlattened(t *testing.T) {
	v := wordValidator(t, losses.Squared{}, 1e20)
	f := must(v.borrowFold(datasets.Split{Train: v.rows.Train[1:], Test: []int{0}}))
	if _, variance := training.Moments(f.train, 0); math.Abs(variance-1) > 1e-9 {
		t.Errorf("the first input has the variance %g in the fold", variance)
	}
}
