package training

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// Each test here solves a problem on both sides of a shortcut's threshold, with the
// shortcuts and without them.

// A trial is a job for a tanh network.
type trial struct {
	data    nn.Data
	hidden  []int
	loss    nn.Loss                  // nil is the squared loss
	penalty regularizers.Regularizer // nil is L1
	lambda  float64
	budget  int       // evaluations; 0 is enough to converge
	start   []float64 // nil is a cold start

	rough, float32, inSearch bool
}

// An outcome is a trial's trainer after the job, with the stages that were planned.
type outcome struct {
	*Trainer
	optim.State
	stages []stage
}

func (c trial) solve(t *testing.T, plain bool) outcome {
	t.Helper()
	network := NewNetwork(outlineOf(slices.Concat([]int{len(c.data.Inputs)}, c.hidden, []int{1})...), 1, []float64{0})
	copy(network.Params, c.start)
	trainer := &Trainer{Network: network, Data: c.data, Loss: c.loss, Method: new(optim.ManifoldSampling), Threads: 1}
	if c.loss == nil {
		trainer.Loss = losses.Squared{}
	}
	job, err := new(Penalties).Job(cmp.Or[regularizers.Regularizer](c.penalty, regularizers.L1{}), regularizers.Layout{Widths: network.Widths()}, c.lambda)
	if err != nil {
		t.Fatal(err)
	}
	job.Tolerance, job.MaxEvaluations = 1e-6, cmp.Or(c.budget, 5000)
	job.Cold, job.Rough, job.Float32, job.Plain = c.start == nil, c.rough, c.float32, plain
	job.InSearch = c.inSearch
	stages := (&session{Trainer: trainer, job: job}).plan()
	state, err := trainer.Solve(t.Context(), job)
	if err != nil || state.Evaluations > job.MaxEvaluations {
		t.Fatalf("%d of %d evaluations, and the error %v", state.Evaluations, job.MaxEvaluations, err)
	}
	return outcome{trainer, state, stages}
}

// compare fails if the shortcuts raise the objective by more than a share of it.
func (c trial) compare(t *testing.T, share float64) (with, without outcome) {
	t.Helper()
	with, without = c.solve(t, false), c.solve(t, true)
	t.Logf("%d × %d, %v: f is %.6g after %.3g work, and without shortcuts %.6g after %.3g",
		len(c.data.Targets), len(c.data.Inputs), c.hidden, with.Objective, with.Work, without.Objective, without.Work)
	if !(with.Objective <= (1+share)*without.Objective) {
		t.Error("the shortcuts raise the objective")
	}
	return with, without
}

// A convex problem has one least objective. A network has several local minima, and
// a run that ends at its budget is also more or less near to one.
const convexShare, networkShare = 1e-7, 0.03

// hasFewerRows reports whether some stage worked on fewer rows than the table's.
func (o outcome) hasFewerRows() bool {
	return slices.ContainsFunc(o.stages, func(st stage) bool { return len(st.data.Targets) < len(o.Data.Targets) })
}

// leftTheWhole reports whether some evaluations cost less than those of the whole network.
func (o outcome) leftTheWhole() bool {
	return o.Work < float64(o.Evaluations)*Cost(o.Network, o.Data)
}

// spreadTask is a sparse table whose target follows the first third of its columns.
// Each of those explains little, so a good model needs nearly all of them.
func spreadTask(rows, inputs, perColumn int) nn.Data {
	random := rand.New(rand.NewPCG(1, 0))
	data := nn.Data{Inputs: make([][]float64, inputs), Targets: make([]float64, rows)}
	value := math.Sqrt(float64(rows) / float64(perColumn)) // for a variance near 1
	for j := range inputs {
		column, effect := new(nn.SparseColumn), random.NormFloat64()/math.Sqrt(float64(inputs)/3)
		for first := 0; first < rows; first += rows / perColumn {
			row := first + random.IntN(rows/perColumn)
			column.Rows, column.Values = append(column.Rows, int32(row)), append(column.Values, value)
			if j < inputs/3 {
				data.Targets[row] += effect * value
			}
		}
		data.Sparse = append(data.Sparse, column)
	}
	return data
}

func TestOnlyAnExactFitOfANewNetworkWarmsUp(t *testing.T) {
	for _, rough := range []bool{false, true} {
		with, _ := trial{data: sparseTask(200, 6, 1), hidden: []int{6, 3}, lambda: 0.01, rough: rough}.compare(t, networkShare)
		if warms := with.stages[0].penalty[0].Weight < 0.01; warms == rough {
			t.Errorf("rough %v: it warms up: %v", rough, warms)
		}
	}
}

func TestDeadInputsAreSetAsideWhereThatSavesWork(t *testing.T) {
	for inputs, saves := range map[int]bool{6: false, 100: true} {
		with, without := trial{data: sparseTask(1000, inputs, 1), hidden: []int{6}, lambda: 0.03, rough: true}.compare(t, networkShare)
		if with.leftTheWhole() != saves || saves && with.Work > without.Work/2 {
			t.Errorf("%d inputs: a part was used: %v", inputs, with.leftTheWhole())
		}
	}
}

func TestAWarmStartWakesInputsWithinItsBudget(t *testing.T) {
	c := trial{data: spreadTask(600, 900, 20), hidden: []int{4}, lambda: 0.04, budget: 200}
	c.start, c.lambda, c.budget = c.solve(t, false).Network.Params, 0.001, 60
	if with, _ := c.compare(t, networkShare); !with.leftTheWhole() {
		t.Error("no part was used")
	}
}

func TestOnlyASinglePrecisionJobEndsUncheckedOnAPart(t *testing.T) {
	c := trial{data: sparseTask(150, 200, 1), hidden: []int{6}, lambda: 0.03, rough: true}
	c.start, c.lambda, c.budget = c.solve(t, false).Network.Params, 0.04, 6
	for _, c.float32 = range []bool{false, true} {
		got := c.solve(t, false)
		if checked := got.whole.Phi != nil; got.Status != optim.Budget || checked == c.float32 {
			t.Errorf("in float32 %v: the status is %s, and the whole was checked: %v", c.float32, got.Status, checked)
		}
	}
}

func TestACrowdedNetworkUsesAllTheColumnsThatItNeeds(t *testing.T) {
	c := trial{data: spreadTask(1000, 1000, 20), hidden: []int{101}, lambda: 0.01, budget: 80, rough: true}
	if with, _ := c.compare(t, 0.15); !with.Crowded() { // Both runs end far from a minimum.
		t.Error("the network is not crowded")
	}
}

func TestATallTableStartsOnASample(t *testing.T) {
	data := sparseTask(TallRows+1, 3, 1)
	for rows, samples := range map[int]bool{TallRows: false, TallRows + 1: true} {
		with, without := trial{data: data.Prefix(rows), hidden: []int{3}, lambda: 0.002, budget: 30, rough: true}.compare(t, networkShare)
		if with.hasFewerRows() != samples || samples && with.Objective >= without.Objective {
			t.Errorf("%d rows: a sample was used: %v", rows, with.hasFewerRows())
		}
	}
}

func TestALinearModelOfManyRowsIsCondensed(t *testing.T) {
	const inputs, leastRows = 60, 8 * (60 + 2)
	for rows, condenses := range map[int]bool{leastRows - 1: false, leastRows: true} {
		with, without := trial{data: sparseTask(rows, inputs, 1), lambda: 0.001}.compare(t, convexShare)
		if with.hasFewerRows() != condenses || condenses && with.Work >= without.Work {
			t.Errorf("%d rows: they were condensed: %v", rows, with.hasFewerRows())
		}
	}
}

func TestOnlyALossWithKinksStartsSmoothed(t *testing.T) {
	for _, loss := range []nn.Loss{nn.Squared{}, nn.Absolute{}} {
		c := trial{data: sparseTask(100, 4, 1), loss: loss, lambda: 0.01}
		c.compare(t, convexShare)
		c.hidden = []int{3}
		with, _ := c.compare(t, networkShare)
		if smooths := with.stages[0].smoothing > 0; smooths == nn.IsSmooth(loss) {
			t.Errorf("%s: it starts smoothed: %v", loss.Name(), smooths)
		}
	}
}

func TestAWideLassoGoesByCoordinateDescent(t *testing.T) {
	const inputs = 100
	for rows, descends := range map[int]bool{inputs: false, inputs - 1: true} {
		with, without := trial{data: sparseTask(rows, inputs, 1), lambda: 0.01, rough: true}.compare(t, convexShare)
		if (with.ran == "coordinate descent") != descends || descends && with.Work >= without.Work {
			t.Errorf("%d rows: the fit ended by %s", rows, with.ran)
		}
	}
}

func TestOnlyASearchLeavesALargeFusedModelToProx(t *testing.T) {
	for _, test := range []struct {
		params   int
		inSearch bool
		method   string
	}{{denseParams, true, "ms"}, {denseParams + 1, true, "prox"}, {denseParams + 1, false, "ms"}} {
		c := trial{data: sparseTask(300, test.params-1, 1), penalty: regularizers.Fused{}, lambda: 0.02, rough: true, inSearch: test.inSearch}
		if with, _ := c.compare(t, convexShare); with.ran != test.method {
			t.Errorf("%+v: the fit ended by %s", test, with.ran)
		}
	}
}
