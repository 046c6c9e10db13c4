package crease_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/regularizers"
)

const barsHeight, barsWidth, barsChannels = 5, 6, 2

var barsShape = nn.Image(barsHeight, barsWidth, barsChannels)

// bars returns noisy images with a short bar anywhere in the second channel. It lies flat
// in class 0 and stands upright in class 1. The very first number is always 0.
func bars(rows int, seed uint64) (*mat.Dense, crease.Target) {
	random, x, classes := rand.New(rand.NewPCG(seed, 0)), mat.NewDense(rows, barsShape.Size(), nil), make([]float64, rows)
	for row := range rows {
		image, upright := x.RawRowView(row), row%2
		for k := 1; k < len(image); k++ {
			image[k] = 40 * random.Float64()
		}
		top, left := random.IntN(barsHeight-2*upright), random.IntN(barsWidth-2+2*upright)
		for k := range 3 {
			image[((top+k*upright)*barsWidth+left+k*(1-upright))*barsChannels+1] += 200
		}
		classes[row] = float64(upright)
	}
	return x, crease.Target{Values: classes}
}

func barsOptions(change func(o *crease.Options)) *crease.Options {
	o := &crease.Options{Image: barsShape, Conv: []int{8}, Hidden: []int{4}, Activation: nn.Tanh, Loss: losses.Logistic{}, Lambda: new(0.003), MaxEvaluations: 300, Seed: 1}
	change(o)
	return o
}

func fitBars(t *testing.T, change func(o *crease.Options)) *crease.Model {
	t.Helper()
	x, target := bars(200, 1)
	result, err := crease.FitMatrix(t.Context(), x, target, barsOptions(change))
	if err != nil {
		t.Fatal(err)
	}
	return result.Model
}

func barsAccuracy(t *testing.T, model *crease.Model) (share float64) {
	t.Helper()
	x, _ := bars(400, 2)
	p, err := model.PredictMatrix(x)
	if err != nil || p.Warnings != nil {
		t.Fatal(err, p)
	}
	for row, class := range p.Classes {
		if class == model.Classes()[row%2] {
			share += 1.0 / 400
		}
	}
	return share
}

func TestFiltersFindABarWhereverItIs(t *testing.T) {
	for name, change := range map[string]func(*crease.Options){
		"a given λ":      func(*crease.Options) {},
		"unscaled":       func(o *crease.Options) { o.Scaling, o.Activation, o.Lambda = "none", nn.ReLU, new(0.03) },
		"no dense layer": func(o *crease.Options) { o.Hidden = nil },
		"a validated λ":  func(o *crease.Options) { o.Lambda, o.MaxEvaluations = nil, 3000 },
	} {
		model := fitBars(t, change)
		if accuracy := barsAccuracy(t, model); accuracy < 0.9 || model.Training.Folds > 1 {
			t.Errorf("%s: the accuracy is %g, with %d folds", name, accuracy, model.Training.Folds)
		}
	}
	if accuracy := barsAccuracy(t, fitBars(t, func(o *crease.Options) { o.Conv, o.Hidden = nil, []int{0} })); accuracy > 0.8 {
		t.Errorf("a linear model reaches %g, so the task needs no filters", accuracy)
	}
}

func TestPixelsShareOneScale(t *testing.T) {
	x, _ := bars(200, 1)
	mean, deviation := stat.PopMeanStdDev(x.RawMatrix().Data, nil)
	e := fitBars(t, func(o *crease.Options) { o.Conv, o.MaxEvaluations = nil, 2 }).Encoding()
	for _, in := range e.Inputs {
		if math.Abs(in.Center-mean) > 1e-10 || math.Abs(in.Scale-deviation) > 1e-10 || in.Min != 0 || in.Max != mat.Max(x) {
			t.Fatalf("an input is %+v, but all values have the mean %g and the deviation %g", in, mean, deviation)
		}
	}
}

func TestGroupAndNeuronRemoveWholeFilters(t *testing.T) {
	for _, r := range []regularizers.Regularizer{regularizers.Group{}, regularizers.Neuron{}} {
		model := fitBars(t, func(o *crease.Options) { o.Conv, o.Regularizer, o.MaxEvaluations = []int{8, 6}, r, 800 })
		_, pruned := model.Widths()
		for k, layer := range []nn.LayerInfo{model.Stack().Layers()[0], model.Stack().Layers()[2]} {
			filters, living := layer.Output.Channels, map[int]bool{}
			for i, weight := range layer.Weights {
				if weight != 0 {
					living[i%filters] = true
				}
			}
			if len(living) == filters || pruned[k+1] > len(living) {
				t.Errorf("%s leaves weights in %d of %d filters, and %d are computed", r.Name(), len(living), filters, pruned[k+1])
			}
		}
		if accuracy := barsAccuracy(t, model); accuracy < 0.9 {
			t.Errorf("%s: the accuracy is %g", r.Name(), accuracy)
		}
	}
}

func TestAConvolutionalModelGoesOnFromItsFile(t *testing.T) {
	first := fitBars(t, func(o *crease.Options) { o.MaxEvaluations, o.Threads = 40, 1 })
	if threaded := fitBars(t, func(o *crease.Options) { o.MaxEvaluations, o.Threads = 40, 2 }); modelText(t, threaded) != modelText(t, first) {
		t.Error("two threads give another model")
	}
	for _, evaluations := range []int{1, 40} {
		next := fitBars(t, func(o *crease.Options) {
			*o = crease.Options{Init: modelFromText(t, modelText(t, first)), MaxEvaluations: evaluations}
		})
		if same := slices.Equal(next.Stack().Params, first.Stack().Params); same != (evaluations == 1) || next.Training.Objective > first.Training.Objective+1e-12 {
			t.Errorf("%d more evaluations take the objective from %v to %v", evaluations, first.Training.Objective, next.Training.Objective)
		}
	}
	if first.Network() != nil {
		t.Error("filters have a plain form")
	}
}

func TestADatasetThatIsAnImageNeedsNoShape(t *testing.T) {
	data, _ := datasets.Prepare(datasets.Diabetes(), datasets.Roles{})
	data, _ = data.AsImage(2, 5, 1)
	result, err := crease.Fit(t.Context(), data, &crease.Options{Conv: []int{2}, Lambda: new(0.001), MaxEvaluations: 2})
	if err != nil || result.Model.Stack().Layers()[0].Input != nn.Image(2, 5, 1) {
		t.Error("the dataset's shape is not used:", err)
	}
}

func TestBadImageOptionsAreExplained(t *testing.T) {
	model := fitBars(t, func(o *crease.Options) { o.MaxEvaluations = 2 })
	x, target := bars(20, 1)
	for want, change := range map[string]func(*crease.Options){
		"5×6×1 needs 30 input columns, but the table has 60": func(o *crease.Options) { o.Image.Channels = 1 },
		"cannot be 5×6×0":                      func(o *crease.Options) { o.Image.Channels = 0 },
		"give Options.Image":                   func(o *crease.Options) { o.Image = nn.Shape{} },
		"each must be positive":                func(o *crease.Options) { o.Conv = []int{4, 0} },
		"image of 1×1 is too small":            func(o *crease.Options) { o.Conv = []int{2, 2, 2} },
		"leave out Options.Steps":              func(o *crease.Options) { o.Steps = new(2) },
		"Options.Keep needs weights":           func(o *crease.Options) { o.Keep = []string{"x2"} },
		"Options.MaxFeatures needs weights":    func(o *crease.Options) { o.MaxFeatures, o.Lambda = 3, nil },
		"Options.Stability needs weights":      func(o *crease.Options) { o.Stability = 2 },
		"gated-l1 penalty needs weights":       func(o *crease.Options) { o.Regularizer = regularizers.GatedL1{} },
		"fused penalty needs a dense layer":    func(o *crease.Options) { o.Regularizer = regularizers.Fused{} },
		"cannot promise Options.Increasing":    func(o *crease.Options) { o.Increasing, o.Hidden = []string{"x2"}, nil },
		"the identity make a linear model":     func(o *crease.Options) { o.Activation = nn.Identity },
		"has filters [8] and not [3]":          func(o *crease.Options) { o.Init, o.Conv = model, []int{3} },
		"Options.Init is not for images of 6×": func(o *crease.Options) { o.Init, o.Image = model, nn.Image(6, 5, 2) },
	} {
		if _, err := crease.FitMatrix(t.Context(), x, target, barsOptions(change)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
