package search

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/losses"
)

// normalTable has normal inputs, and a target that follows the first five.
func normalTable(rows, inputs int) *datasets.Dataset {
	random := rand.New(rand.NewPCG(1, 0))
	targets := make([]float64, rows)
	var columns []*datasets.Column
	for j := range inputs + 1 {
		values := make([]float64, rows)
		for row := range values {
			if values[row] = random.NormFloat64(); j < 5 || j == inputs {
				targets[row] += values[row]
			}
		}
		if j == inputs { // That column was the noise.
			values = targets
		}
		columns = append(columns, datasets.NumberColumn(fmt.Sprint("x", j), values))
	}
	return must(datasets.Prepare(must(datasets.NewTable(columns...)), datasets.Roles{AsGiven: true}))
}

// normalValidator returns one that is set up for a path on such a table.
func normalValidator(t *testing.T, rows, inputs int, hidden ...int) *validator {
	r := lassoRun(t, normalTable(rows, inputs), losses.Squared{})
	r.Candidate.Hidden, r.Folds, r.started = hidden, 3, time.Now()
	v := &validator{run: r, whole: must(r.inspect())}
	if err := v.setUp(); err != nil {
		t.Fatal(err)
	}
	return v
}

func TestOnlyANetworkThatEndsEmptyIsApproachedFromSmallerLambdas(t *testing.T) {
	for depth, empty := range map[int]bool{1: false, 4: true} {
		r, whole := diabetesRun(t)
		r.Candidate.Hidden, r.Lambda = []int{4, 4, 4, 4}[:depth], new(0.002)
		l := must(r.newLearner(whole, r.Candidate))
		direct := must(r.train(l, *r.Lambda, true, r.finalLimit(l, 1))).State
		r.evaluations = 0
		must(r.trainAtLambda(whole))
		approached, objective := r.evaluations > direct.Evaluations, r.out.Model.State.Objective
		if approached != empty || objective > direct.Objective || empty && objective > 0.8*direct.Objective {
			t.Errorf("%d layers: approached %v to f = %g, against %g", depth, approached, objective, direct.Objective)
		}
	}
}

func TestOnlyAWideLassosFoldsBorrow(t *testing.T) {
	const inputs = 60
	for rows, borrows := range map[int]bool{inputs: false, inputs - 1: true} {
		v := normalValidator(t, rows, inputs)
		var objectives []float64
		for k, f := range []*fold{v.folds[0], must(v.newFold(must(v.splits())[0]))} {
			l := must(v.newLearner(f, v.Candidate))
			objectives = append(objectives, must(v.solve(l, 0.05, "", func(job *training.Job) error {
				job.MaxEvaluations, job.Rough, job.Plain = 10_000, true, k == 1
				return nil
			})).State.Objective)
		}
		if (v.folds[0].loan != nil) != borrows || math.Abs(objectives[0]-objectives[1]) > 1e-8 {
			t.Errorf("%d rows: the folds borrow: %v, and f is %g, against %g on a copy", rows, v.folds[0].loan != nil, objectives[0], objectives[1])
		}
	}
}

func TestAWideNetworksPathStartsHigher(t *testing.T) {
	const inputs = 100
	for rows, wide := range map[int]bool{inputs: false, inputs - 1: true} {
		v := normalValidator(t, rows, inputs, 4)
		own := must(v.trace(v.Candidate, v.firstStep(v.Candidate))).best()
		work := v.work
		usual := must(v.trace(v.Candidate, stepNear(startShare*v.chance))).best()
		saved := 1 - work/(v.work-work)
		if (saved > 0.2) != wide || own.loss.mean > 1.02*usual.loss.mean {
			t.Errorf("%d rows: it saves %.2f of the work, for a loss of %g against %g", rows, saved, own.loss.mean, usual.loss.mean)
		}
	}
}

func TestAWideNetworksFoldsStopOnceTheyGainNothing(t *testing.T) {
	defer func(usual effort) { searchedEffort = usual }(searchedEffort)
	searchedEffort.work = 0 // so that converging never counts as cheap
	const inputs = 150
	for rows, wide := range map[int]bool{inputs: false, inputs - 1: true} {
		v := normalValidator(t, rows, inputs, 4)
		rough := must(v.visitAfresh(must(v.newPath(v.Candidate)), stepNear(0.01)))
		deep := must(v.deepen(rough))
		if deep.settled == wide || deep.loss.mean > 1.02*rough.loss.mean {
			t.Errorf("%d rows: the folds converged: %v, from a loss of %g to %g", rows, deep.settled, rough.loss.mean, deep.loss.mean)
		}
	}
}
