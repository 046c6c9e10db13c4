package minibatch

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/piecewise"
	"github.com/crease/crease/regularizers"
)

// descend minimises ‖x − goal‖²/2 from gradients with so much noise, and returns all the
// variables and the share of them that its steps computed.
func descend(t *testing.T, r regularizers.Regularizer, lambda float64, goal []float64, noise float64, plan Plan) (x []float64, work float64) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	penalty, err := regularizers.Build(r, regularizers.Vector(len(goal)), lambda)
	if err != nil {
		t.Fatal(err)
	}
	for range goal {
		x = append(x, 0.3*random.NormFloat64())
	}
	d, err := New(penalty, x, plan)
	if err != nil {
		t.Fatal(err)
	}
	for range plan.Steps {
		own := goal
		if d.Live != nil {
			own = vec.Pick(goal, d.Live)
		}
		grad := make([]float64, len(own))
		for k := range grad {
			grad[k] = d.X[k] - own[k] + noise*random.NormFloat64()
		}
		work += float64(len(grad)) / float64(len(goal)*plan.Steps)
		d.Step(grad)
	}
	d.Store(x)
	return x, work
}

// fewLarge has an entry of size 1 in every 50, and is small elsewhere.
func fewLarge(size int) (goal []float64) {
	for i := range size {
		if goal = append(goal, 0.1*math.Sin(float64(i))); i%50 == 7 {
			goal[i] = float64(1 - i/50%2*2)
		}
	}
	return goal
}

func TestABudgetKeepsTheBestWeightsUnshrunk(t *testing.T) {
	goal := fewLarge(1000)
	for _, r := range []regularizers.Regularizer{regularizers.L1{}, regularizers.Lq{}, regularizers.Lq{Q: 0.3}, regularizers.MCP{}, regularizers.SCAD{}, regularizers.ElasticNet{L1Ratio: 0.9}} {
		x, work := descend(t, r, WeakLambda, goal, 0.1, Plan{Steps: 2000, MaxWeights: 20, Unpenalised: true})
		for i, v := range x {
			if want := math.Trunc(goal[i]); (v == 0) != (want == 0) || math.Abs(v-want) > 0.15 {
				t.Fatalf("%s: entry %d is %g, want %g", r.Name(), i, v, want)
			}
		}
		if work > 0.4 {
			t.Errorf("%s: the steps computed %.2f of the variables", r.Name(), work)
		}
	}
}

func TestABudgetHoldsAfterAnyNumberOfSteps(t *testing.T) {
	for steps := 1; steps < 30; steps++ {
		for _, most := range []int{1, 7, 99, 100, 500} {
			if x, _ := descend(t, regularizers.Lq{}, WeakLambda, fewLarge(100), 0.1, Plan{Steps: steps, MaxWeights: most}); vec.CountNonzero(x) > most {
				t.Fatalf("after %d steps there are %d weights of at most %d", steps, vec.CountNonzero(x), most)
			}
		}
	}
}

// pairs charges the length of each two neighbours.
type pairs struct{ regularizers.L1 }

func (pairs) Penalty(layout regularizers.Layout, lambda float64) (f piecewise.Function, _ error) {
	for pair := range slices.Chunk(vec.UpTo(layout.Size()), 2) {
		f = append(f, piecewise.Block{Selection: piecewise.Radial{Profile: piecewise.Norm{}}, Index: pair, Weight: lambda})
	}
	return f, nil
}

// The noise is 30 times λ, as in a large network. Without noiseMargin, most useless weights end tiny but not zero.
func TestAScheduleLeavesNoDust(t *testing.T) {
	goal := fewLarge(1000)
	for i := range goal {
		goal[i] = math.Trunc(goal[i])
	}
	x, _ := descend(t, regularizers.L1{}, 0.03, goal, 1, Plan{Steps: 3000})
	if count := vec.CountNonzero(x); count < 20 || count > 50 {
		t.Errorf("%d weights are not zero, of which 20 are needed", count)
	}
	x, _ = descend(t, pairs{}, 0.03, goal, 1, Plan{Steps: 3000})
	if count := vec.CountNonzero(x); count < 40 || count > 200 {
		t.Errorf("in pairs, %d weights are not zero, of which 40 are needed", count)
	}
}

func TestAHurriedDescentEndsInTime(t *testing.T) {
	d, _ := New(piecewise.L1(500), slices.Repeat([]float64{1}, 500), Plan{Steps: 10_000, MaxWeights: 5})
	d.EndWithin(50)
	steps := 0
	for ; !d.Ended(); steps++ {
		d.Step(make([]float64, len(d.X)))
	}
	if steps != 50 || len(d.X) != 5 {
		t.Errorf("it took %d steps, and left %d variables", steps, len(d.X))
	}
}

func TestACutKeepsTheWeightThatTheLossFeelsMost(t *testing.T) {
	d, _ := New(piecewise.Scale(WeakLambda, piecewise.L1(3)), []float64{1, 0.1, 0}, Plan{Steps: 1, Rate: 1e-9, MaxWeights: 1})
	if d.Step([]float64{0.001, 1, 0}); !slices.Equal(d.Live, []int{1}) {
		t.Errorf("it kept %v", d.Live)
	}
}

func TestBestBreaksTiesWithinTheBudget(t *testing.T) {
	worths, isWeight := []float64{3, 0, 1, 1, math.Inf(-1), 1, 5}, []bool{true, false, true, true, true, true, true}
	for most, want := range map[int][]int{0: {1}, 2: {0, 1, 6}, 4: {0, 1, 2, 3, 6}, 9: vec.UpTo(7)} {
		if got := Best(isWeight, most, func(i int) float64 { return worths[i] }); !slices.Equal(got, want) {
			t.Errorf("the best %d are %v, want %v", most, got, want)
		}
	}
}

func TestTheRateFollowsTheWeights(t *testing.T) {
	for size, want := range map[float64]float64{0: 0.02, 1e-6: 0.002, 0.05: 0.0035, 3: 0.02} {
		if got := StartingRate([]float64{size, 0, -size}); math.Abs(got-want) > 1e-12 {
			t.Errorf("weights of %g get the rate %g, want %g", size, got, want)
		}
	}
	d, _ := New(piecewise.L1(8000), make([]float64, 8000), Plan{Steps: 100, Rate: 0.002, MaxWeights: 8})
	if first, last := d.hastening(0), d.hastening(settling); first != 1 || math.Abs(last-10) > 1e-9 {
		t.Errorf("as a thousandth of the weights are left, the rate's factor goes from %g to %g", first, last)
	}
}

type idle struct{ Point }

func (*idle) Step([]float64) {}

func TestAnEpochVisitsEverySampleInFullBatches(t *testing.T) {
	for _, samples := range []int{1, 15, 16, 1000} {
		for _, shuffled := range []bool{false, true} {
			visits, sizes := make([]int, samples), map[int]bool{}
			feed := NewFeed(Batches{Samples: samples, Shuffled: shuffled, Phi: func(_, _ []float64, batch []int) (float64, error) {
				for _, i := range batch {
					visits[i]++
				}
				sizes[len(batch)] = true
				return 0, nil
			}}, 1, 3, 0, 1)
			err := feed.Epoch(&idle{Point{X: []float64{0}}}, func(_ float64, failure error) error { return failure })
			if err != nil || slices.Min(visits) != 1 || slices.Max(visits) > 2 || len(sizes) != 1 {
				t.Errorf("%d samples had from %d to %d visits, in batches of %v; %v", samples, slices.Min(visits), slices.Max(visits), sizes, err)
			}
		}
	}
}
