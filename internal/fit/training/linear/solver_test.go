package linear

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
	"github.com/crease/crease/regularizers"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// table returns weighted rows with targets of 0 or 1, in dense columns and again
// with most of them sparse. Some columns are correlated, repeated or constant.
func table(seed uint64, rows, inputs int) (dense, sparse nn.Data) {
	random := rand.New(rand.NewPCG(seed, 0))
	shared, signal := make([]float64, rows), make([]float64, rows)
	for i := range shared {
		shared[i] = random.NormFloat64()
	}
	for j := range inputs {
		column := &nn.SparseColumn{Rest: random.NormFloat64()}
		for i := range rows {
			if j != 7 && (j%4 == 0 || random.Float64() < 0.1) {
				column.Rows, column.Values = append(column.Rows, int32(i)), append(column.Values, 2*shared[i]+random.NormFloat64())
			}
		}
		if j == 6 {
			column = sparse.Sparse[1]
		}
		dense.Inputs = append(dense.Inputs, column.Dense(rows))
		sparse.Inputs, sparse.Sparse = append(sparse.Inputs, nil), append(sparse.Sparse, column)
		if j%4 == 0 {
			sparse.Inputs[j], sparse.Sparse[j] = dense.Inputs[j], nil
		}
		if j < 6 {
			floats.AddScaled(signal, float64(1-j%2*2), dense.Inputs[j])
		}
	}
	floats.AddConst(-floats.Sum(signal)/float64(rows), signal)
	for i, value := range signal {
		dense.Targets = append(dense.Targets, 0.5+math.Copysign(0.5, value+random.NormFloat64()))
		dense.Weights, dense.Offsets = append(dense.Weights, float64(i%3)), append(dense.Offsets, random.Float64()/4)
	}
	sparse.Targets, sparse.Weights, sparse.Offsets = dense.Targets, dense.Weights, dense.Offsets
	return dense, sparse
}

func penaltyOf(r regularizers.Regularizer, inputs int, lambda float64) piecewise.Function {
	layout := regularizers.Vector(inputs)
	layout.Factors = slices.Repeat([]float64{1}, inputs)
	layout.Factors[2], layout.Factors[3] = 0, 2.5
	return must(r.Penalty(layout, lambda))
}

// measure returns the objective and the stationarity, by way of package nn and of
// the elastic net's formula.
func measure(data nn.Data, loss losses.Loss, penalty piecewise.Function, ratio float64, x []float64) (objective, stationarity float64) {
	network := nn.Network{Widths: []int{len(data.Inputs), 1}, Params: x}
	slopes := make([]float64, len(x))
	objective = must(must(network.Problem(data, loss, 1)).Phi(slopes, x)) + penalty.Value(x)
	for _, block := range penalty {
		if j := block.Index[0]; x[j] == 0 {
			slopes[j] = max(math.Abs(slopes[j])-block.Weight*ratio, 0)
		} else {
			slopes[j] += block.Weight * (math.Copysign(ratio, x[j]) + (1-ratio)*x[j])
		}
	}
	return objective, floats.Norm(slopes, math.Inf(1))
}

func solve(t *testing.T, s *Solver, x []float64, penalty piecewise.Function, settings optim.Settings) optim.State {
	own := NewPenalty(penalty, len(x)-1)
	if own == nil {
		t.Fatal("the penalty is refused")
	}
	return s.Solve(context.Background(), x, own, settings)
}

func TestPathsAreOptimalInEitherStorage(t *testing.T) {
	lambdas := append(floats.LogSpan(make([]float64, 12), 1, 0.003), 0.1, 0.1, 0.005)
	for k, loss := range []losses.Loss{losses.Squared{}, losses.Logistic{}, losses.Poisson{}} {
		for _, ratio := range []float64{1, 0.5} {
			t.Run(fmt.Sprint(loss.Name(), ratio), func(t *testing.T) {
				const inputs = 120
				dense, sparse := table(uint64(k), 90, inputs)
				solvers, points := []*Solver{must(New(dense, loss, nil)), must(New(sparse, loss, nil))}, [2][inputs + 1]float64{}
				for _, lambda := range lambdas {
					penalty := penaltyOf(regularizers.ElasticNet{L1Ratio: ratio}, inputs, lambda)
					for i, s := range solvers {
						state := solve(t, s, points[i][:], penalty, optim.Settings{Tolerance: 1e-9, MaxEvaluations: 20_000})
						objective, stationarity := measure(dense, loss, penalty, ratio, points[i][:])
						if state.Status != optim.Converged || math.Abs(objective-state.Objective) > 1e-12 || math.Abs(stationarity-state.Stationarity) > 1e-11 {
							t.Fatalf("at λ = %g: %s with f = %g and stationarity %g, but they are %g and %g",
								lambda, state.Status, state.Objective, state.Stationarity, objective, stationarity)
						}
					}
					for j := 8; j < inputs; j++ { // A repeated column may share its weight in any way.
						if (points[0][j] == 0) != (points[1][j] == 0) {
							t.Errorf("at λ = %g, weight %d is %g if dense and %g if sparse", lambda, j, points[0][j], points[1][j])
						}
					}
				}
			})
		}
	}
}

func TestAnEarlyEndCoversEveryWeight(t *testing.T) {
	_, data := table(1, 90, 120)
	s, x := must(New(data, losses.Logistic{}, nil)), make([]float64, 121)
	for budget := 1; budget < 12; budget++ {
		penalty := penaltyOf(regularizers.L1{}, 120, math.Pow(0.7, float64(budget)))
		state := solve(t, s, x, penalty, optim.Settings{Tolerance: 1e-13, MaxEvaluations: budget})
		_, stationarity := measure(data, losses.Logistic{}, penalty, 1, x)
		if state.Evaluations > budget || state.Status == optim.Stalled || math.Abs(stationarity-state.Stationarity) > 1e-12 {
			t.Errorf("with %d evaluations: %s after %d at %g, but it is at %g", budget, state.Status, state.Evaluations, state.Stationarity, stationarity)
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if state := s.Solve(ctx, x, &s.Penalty, optim.Settings{MaxEvaluations: 9}); state.Status != optim.Interrupted {
		t.Errorf("a cancelled run is %s", state.Status)
	}
	if state := s.Solve(context.Background(), x, &s.Penalty, optim.Settings{Tolerance: 1e-30, MaxEvaluations: 1e6}); state.Status != optim.Stalled {
		t.Errorf("a run to a tolerance below rounding is %s", state.Status)
	}
}

func TestOtherPenaltiesAreRefused(t *testing.T) {
	lasso := penaltyOf(regularizers.L1{}, 8, 1)
	norm := piecewise.Radial{Profile: piecewise.Norm{}}
	for name, penalty := range map[string]piecewise.Function{
		"twice on a weight": append(lasso, lasso[0]),
		"on the bias":       {{Selection: norm, Index: []int{8}, Weight: 1}},
		"on a group":        {{Selection: norm, Index: []int{0, 1}, Weight: 1}},
		"off zero":          {{Selection: piecewise.Kink{At: 1, Left: -1, Right: 1}, Index: []int{0}, Weight: 1}},
		"without kinks":     penaltyOf(regularizers.L2{}, 8, 1),
		"nonconvex":         penaltyOf(regularizers.Lq{Q: 0.5}, 8, 1),
	} {
		if NewPenalty(penalty, 8) != nil {
			t.Errorf("a penalty %s is accepted", name)
		}
	}
}
