package cluster_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/cluster"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
)

// A fit is a run of the train command on a folder.
type fit struct {
	roles   datasets.Roles
	options crease.Options
	known   int // see KnowAtMost
}

// predicting returns the roles for some of the policies' targets, without the others.
func predicting(targets string, roles datasets.Roles) datasets.Roles {
	roles.Target = targets
	for _, name := range []string{"amount", "wild", "claims", "lapsed", "grade"} {
		if !strings.Contains(targets, name) {
			roles.Drop = append(roles.Drop, name)
		}
	}
	return roles
}

func linear(lambda float64) crease.Options { return crease.Options{Hidden: []int{0}, Lambda: &lambda} }

func (f fit) alone(t *testing.T, folder string) *crease.Result {
	t.Helper()
	table, err := datasets.ReadFile(folder, datasets.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	data, err := datasets.Prepare(table, f.roles)
	if err != nil {
		t.Fatal(err)
	}
	result, err := crease.Fit(t.Context(), data, &f.options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func (f fit) try(ctx context.Context, job *cluster.Job, folder string) (*crease.Result, error) {
	table, err := job.Read(folder, datasets.ReadOptions{})
	if err != nil {
		return nil, err
	}
	if f.known > 0 {
		table.KnowAtMost(f.known)
	}
	data, rows, err := table.Prepare(f.roles, f.options.Seed, 1)
	if err != nil {
		return nil, err
	}
	return crease.Fit(cluster.WithRows(ctx, rows), data, &f.options)
}

func (f fit) on(t *testing.T, ranks int, folder string) *crease.Result {
	t.Helper()
	result, err := f.try(t.Context(), start(t, ranks), folder)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func zeros(r *crease.Result) (zero []bool) {
	for _, weight := range r.Model.Network().Params {
		zero = append(zero, weight == 0)
	}
	return zero
}

func near(a, b, tolerance float64) bool {
	return math.Abs(a-b) <= tolerance*max(1, math.Abs(b)) || math.IsNaN(a) && math.IsNaN(b)
}

func checkSameMinimum(t *testing.T, got, want *crease.Result) {
	t.Helper()
	g, w := got.Model.Training, want.Model.Training
	if g.Status != optim.Converged || !near(g.Objective, w.Objective, 1e-9) || !slices.Equal(zeros(got), zeros(want)) || g.Rows != w.Rows {
		t.Errorf("the ranks gave %s at %.12g with %d weights on %d rows; one process %s at %.12g with %d on %d",
			g.Status, g.Objective, g.Nonzero, g.Rows, w.Status, w.Objective, w.Nonzero, w.Rows)
	}
}

func checkSameRun(t *testing.T, got, want *crease.Result) {
	t.Helper()
	checkSameMinimum(t, got, want)
	for _, score := range []losses.Score{losses.MeanLoss, losses.R2, losses.MAE, losses.AUC, losses.Accuracy} {
		if g, w := got.Model.Training.Train.Get(score), want.Model.Training.Train.Get(score); !near(g, w, 1e-4) {
			t.Errorf("%s is %g, want %g", score, g, w)
		}
		if g, w := got.Baseline.Get(score), want.Baseline.Get(score); !near(g, w, 1e-9) {
			t.Errorf("the baseline's %s is %g, want %g", score, g, w)
		}
	}
	counts := func(d *datasets.Dataset) string {
		return fmt.Sprint(d.Features, d.LeftOut, d.Classes, d.DroppedRows, d.MissingCells, d.MissingByColumn)
	}
	if counts(got.Data) != counts(want.Data) {
		t.Fatalf("the ranks read %s, and one process %s", counts(got.Data), counts(want.Data))
	}
	g, w := got.Model.Encoding(), want.Model.Encoding()
	if !reflect.DeepEqual(g.Features, w.Features) || len(g.Inputs) != len(w.Inputs) {
		t.Fatalf("the features are %v, want %v", g.Features, w.Features)
	}
	for k, in := range g.Inputs {
		if other := w.Inputs[k]; in.Min != other.Min || in.Max != other.Max || !near(in.Fill, other.Fill, 1e-12) || !near(in.Scale, other.Scale, 1e-11) {
			t.Errorf("an input is %+v, want %+v", in, other)
		}
	}
}

func TestRanksFindOneProcessesMinimum(t *testing.T) {
	folder := policies(t, unequalFiles)
	with := func(o crease.Options, change func(*crease.Options)) crease.Options {
		change(&o)
		return o
	}
	for _, c := range []struct {
		name  string
		ranks []int
		fit
	}{
		{"lasso", []int{2, 3, 4, 5}, fit{roles: predicting("amount", datasets.Roles{}), options: linear(0.01)}},
		{"two weighted targets", []int{3}, fit{roles: predicting("amount,wild", datasets.Roles{Weights: "w"}), options: linear(0.01)}},
		{"balanced classes", []int{2}, fit{roles: predicting("lapsed", datasets.Roles{Balance: true}), options: linear(0.01)}},
		{"three classes", []int{4}, fit{roles: predicting("grade", datasets.Roles{}), options: linear(0.02)}},
		{"counts", []int{3}, fit{roles: predicting("claims", datasets.Roles{Exposure: "years"}), options: linear(0.01)}},
		{"huber", []int{2}, fit{roles: predicting("wild", datasets.Roles{}), options: with(linear(0.001), func(o *crease.Options) { o.Loss = losses.Huber{} })}},
		{"steps", []int{3}, fit{roles: predicting("amount", datasets.Roles{}), options: with(linear(0.01), func(o *crease.Options) { o.Steps = new(3) })}},
		{"network", []int{2, 4}, fit{roles: predicting("amount", datasets.Roles{}), options: crease.Options{Hidden: []int{2}, Activation: nn.Tanh, Lambda: new(0.01), Seed: 1}}},
	} {
		t.Run(c.name, func(t *testing.T) {
			want := c.alone(t, folder)
			for _, ranks := range c.ranks {
				checkSameRun(t, c.on(t, ranks, folder), want)
			}
		})
	}
}

func TestRanksTrainFiltersOnOneScale(t *testing.T) {
	folder := policies(t, unequalFiles)
	f := fit{roles: predicting("lapsed", datasets.Roles{Drop: []string{"index", "region", "day"}})}
	f.options = crease.Options{Image: nn.Image(2, 3, 1), Conv: []int{2}, Activation: nn.Tanh, Lambda: new(0.001), MaxEvaluations: 20}
	got, want := f.on(t, 3, folder).Model, f.alone(t, folder).Model
	for k, in := range got.Encoding().Inputs {
		if other := want.Encoding().Inputs[0]; in.Max != other.Max || !near(in.Center, other.Center, 1e-12) || !near(in.Scale, other.Scale, 1e-11) {
			t.Errorf("input %d is %+v, want the scale of %+v", k, in, other)
		}
	}
	f.options = crease.Options{Init: got, MaxEvaluations: 1}
	if again := f.alone(t, folder).Model; !near(again.Training.Objective, got.Training.Objective, 1e-10) {
		t.Errorf("the ranks found the objective %v, and one process finds %v there", got.Training.Objective, again.Training.Objective)
	}
}

func TestMoreRowsThanTheLeaderGathers(t *testing.T) {
	folder := policies(t, unequalFiles)
	f := fit{roles: predicting("lapsed", datasets.Roles{}), options: linear(0.01), known: 35_000}
	got := f.on(t, 3, folder)
	checkSameMinimum(t, got, f.alone(t, folder))
	if rows := got.Model.Training.Train.Rows; rows < 34_990 || rows > 35_010 {
		t.Errorf("%d rows were scored, want about 35,000", rows)
	}
}

func TestSparseFilesWithFeaturesOfTheirOwn(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	folder := writeFolder(t, unequalFiles, "", func(row int) string {
		first, second := 1+random.IntN(40), 41+row/100
		if row%5000 == 0 {
			second = 1000 + row/5000
		}
		return fmt.Sprintf("%.3f %d:1 %d:%.2f", float64(first%5)+random.NormFloat64(), first, second, 1+random.Float64())
	})
	f := fit{options: linear(0.01)}
	checkSameRun(t, f.on(t, 3, folder), f.alone(t, folder))
}

func TestSmallTableGivesTheSameBits(t *testing.T) {
	folder := policies(t, []int{100, 0, 50, 2})
	f := fit{roles: predicting("amount", datasets.Roles{}), options: crease.Options{Hidden: []int{3}, Lambda: new(0.01)}}
	if got, want := f.on(t, 4, folder).Model.Network().Params, f.alone(t, folder).Model.Network().Params; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSearchTrainsOnAllRowsAndGoesOn(t *testing.T) {
	folder := policies(t, unequalFiles)
	f := fit{roles: predicting("amount", datasets.Roles{}), options: crease.Options{MaxEvaluations: 600, MaxFeatures: 3}}
	model := f.on(t, 3, folder).Model
	// No linear model explains more than 0.8 of the variance.
	if got := model.Training; got.Rows != 49_950 || got.Train.R2 < 0.85 || !slices.Equal(model.Selected(), []string{"a", "b", "region"}) {
		t.Fatalf("kept %v, with %+v", model.Selected(), got)
	}
	// One process must find the objective that the ranks did.
	f.options = crease.Options{Init: model, MaxEvaluations: 1}
	for _, again := range []*crease.Result{f.alone(t, folder), f.on(t, 2, folder)} {
		if got := again.Model.Training.Objective; !near(got, model.Training.Objective, 1e-12) {
			t.Errorf("the objective is %.15g, want %.15g", got, model.Training.Objective)
		}
	}
}

func TestInterruptionLeavesAModel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	f := fit{roles: predicting("amount", datasets.Roles{}), options: crease.Options{Hidden: []int{2}, Lambda: new(0.01)}}
	f.options.Progress = func(p crease.Progress) {
		if p.Fraction > 0 {
			cancel()
		}
	}
	result, err := f.try(ctx, start(t, 2), policies(t, []int{20_000, 11_000}))
	if err != nil || result.Model.Training.Status != optim.Interrupted || !(result.Model.Training.Train.R2 > 0.5) {
		t.Errorf("got %+v and %v", result, err)
	}
}

func TestAFaultOnOneRankIsNamed(t *testing.T) {
	for _, c := range []struct{ last, want string }{
		{"x,n,y\n1.5,1,2\n1.5x,1,2\n2,1,3\n", `part-1.txt, line 3, column "x": "1.5x"`},
		{"x,n,y\n1.5,1,2\n2.5,1,-4\n", `part-1.txt, line 3: the target "y" is -4`},
		{"x,n,y\n1.5,1,2\n2.5,0,4\n", `part-1.txt, line 3, column "n": "0"`},
		{"x,m,y\n1.5,1,2\n", `part-1.txt: its columns are not those of`},
		{"x;n;y\n1,5;1;2\n2,25;1;2\n", `column "x" has the decimal mark ","`},
	} {
		folder := writeFolder(t, []int{31_000}, "x,n,y\n", func(row int) string { return fmt.Sprintf("%d.25,%d,%d", row%97, 1+row%3, row%5) })
		if err := os.WriteFile(filepath.Join(folder, "part-1.txt"), []byte(c.last), 0o600); err != nil {
			t.Fatal(err)
		}
		f := fit{roles: datasets.Roles{Exposure: "n"}, options: linear(0.1)}
		if _, err := f.try(t.Context(), start(t, 3), folder); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gave %v, want %s", c.last, err, c.want)
		}
	}
}

func TestFilesAreDealtInOrderAndEvenly(t *testing.T) {
	for _, c := range []struct{ files, want []int }{
		{[]int{9, 9, 9, 9, 9, 9}, []int{2, 2, 2}},
		{[]int{90, 9, 9, 9, 9}, []int{1, 2, 2}},
		{[]int{9, 9, 9, 90}, []int{2, 1, 1}},
		{[]int{9, 9}, []int{1, 1, 0}},
	} {
		files, _ := datasets.Files(writeFolder(t, c.files, "", func(int) string { return "1,2" }))
		dealt, err := cluster.Deal(files, len(c.want))
		if err != nil || !slices.Equal(slices.Concat(dealt...), files) || !slices.EqualFunc(dealt, c.want, func(d []string, n int) bool { return len(d) == n }) {
			t.Errorf("files of %v rows gave %v and %v, want runs of %v", c.files, dealt, err, c.want)
		}
	}
}
