package crease_test

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/losses"
)

func modelText(t testing.TB, model *crease.Model) string {
	t.Helper()
	var text strings.Builder
	if err := model.WriteJSON(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func readSample(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", "models", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func modelFromText(t testing.TB, text string) *crease.Model {
	t.Helper()
	model, err := crease.ReadModel(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func tableFromText(t testing.TB, text string) *datasets.Table {
	t.Helper()
	table, err := datasets.Read(strings.NewReader(text), datasets.ReadOptions{Header: "yes"})
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func TestSavedModelPredictsTheSameBits(t *testing.T) {
	table := specimenTable(t, 50, 2)
	eachSpecimen(t, func(t *testing.T, model *crease.Model) {
		path := filepath.Join(t.TempDir(), "model.json")
		if err := model.Save(path); err != nil {
			t.Fatal(err)
		}
		loaded, err := crease.Load(path)
		if err != nil {
			t.Fatal(err)
		}
		got, want := predictTable(t, loaded, table), predictTable(t, model, table)
		if !slices.EqualFunc(predictedNumbers(got), predictedNumbers(want), identicalBits) || !slices.Equal(got.Classes, want.Classes) {
			t.Error("the predictions differ")
		}
		if !reflect.DeepEqual(losses.SpecOf(loaded.Loss()), losses.SpecOf(model.Loss())) || !slices.EqualFunc(loaded.Stack().Params, model.Stack().Params, identicalBits) {
			t.Error("the loss or the weights differ")
		}
		if modelText(t, loaded) != modelText(t, model) {
			t.Error("saving again gives another file")
		}
	})
}

func TestModelOfARunInterruptedAtOnceIsSaved(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	for _, lambda := range []*float64{nil, new(0.01)} {
		result, err := crease.Fit(ctx, specimenData(t, "band"), &crease.Options{Lambda: lambda})
		if err != nil {
			t.Fatal(err)
		}
		if status := modelFromText(t, modelText(t, result.Model)).Training.Status; status != "interrupted" {
			t.Errorf("the saved status is %s", status)
		}
	}
}

func TestSampleModelsPredictKnownValues(t *testing.T) {
	var expected map[string][]float64
	if err := json.Unmarshal([]byte(readSample(t, "expected.json")), &expected); err != nil || len(expected) == 0 {
		t.Fatal("no expected values:", err)
	}
	rows := tableFromText(t, readSample(t, "rows.csv"))
	for name, want := range expected {
		got := predictedNumbers(predictTable(t, modelFromText(t, readSample(t, name)), rows))
		if !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestModelsAreWrittenInTheLowestVersion(t *testing.T) {
	later := []string{"poisson", "constant-poisson", "gamma", "tweedie", "cox", "several", "stepped", "own-loss"}
	for name, recipe := range specimenRecipes() {
		want := `"version": 1,`
		if slices.Contains(later, name) {
			want = `"version": 2,`
		} else if specimenLayers[name] != nil {
			want = `"version": 3,`
		} else if recipe.options.Steps != nil {
			continue // It depends on whether inputs were derived.
		}
		if !strings.Contains(modelText(t, specimen(t, name)), want) {
			t.Errorf("%s lacks %s", name, want)
		}
	}
}

func TestModelSurvivesOtherPrograms(t *testing.T) {
	text := modelText(t, specimen(t, "huber"))
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	for form, changed := range map[string]string{
		"byte-order mark": "\uFEFF" + text,
		"UTF-16":          wide,
		"CRLF":            strings.ReplaceAll(text, "\n", "\r\n"),
		"one line":        strings.ReplaceAll(text, "\n", ""),
		"an unknown key":  `{"comment": [1, null],` + text[1:],
	} {
		if modelText(t, modelFromText(t, changed)) != text {
			t.Errorf("%s: the model changed", form)
		}
	}
}

func TestDamagedModelIsRefused(t *testing.T) {
	for _, c := range []struct{ sample, pattern, replacement, want string }{
		{"huber", `(?s).*`, " \n", "is empty"},
		{"huber", `(?s).*`, "dose,amount\n1,2\n", "not a model file"},
		{"huber", `(?s).*`, `{"status": "converged", "version": 7}`, "not a model file"},
		{"huber", `(?s)"version": 1.*`, `"version": 4, "network": "of another shape"}`, "version 4, and this crease reads up to version 3"},
		{"huber", `"version": 1,`, ``, "no valid version"},
		{"huber", `"version": 1`, `"version": "one"`, "version cannot be this string"},
		{"huber", `"version": 1,`, `"version": 1`, "line 4: invalid character"},
		{"huber", `(?s)"network".*`, `"netw`, "cut short"},
		{"huber", `(?s).*`, "$0$0", "after top-level value"},
		{"huber", `"training"`, `"other"`, "no record of its training"},
		{"huber", `"encoding"`, `"other"`, "no features"},
		{"huber", `"network"`, `"other"`, "lacks its activation or its layers"},
		{"huber", `"activation": "sigmoid",`, ``, "lacks its activation"},
		{"huber", `"sigmoid"`, `"gelu"`, `unknown activation "gelu"`},
		{"huber", `"weights": \[\n.*\n`, `"weights": [`, "layer 1 has 7 rows of weights for 8 inputs"},
		{"huber", `"biases": \[`, `"biases": [1, `, "row 1 of layer 1 has 2 weights for 3 units"},
		{"huber", `"biases": \[[^,\]]*`, `"biases": [null`, "is null"},
		{"huber", `"biases": \[[^,\]]*`, `"biases": [1e999`, "cannot be this number 1e999"},
		{"huber", `"layers": \[`, `"layers": [{"weights": [` + strings.Repeat("[],", 7) + `[]], "biases": []},`, "layer 1 (dense): it has 0 units"},
		{"quantile", `\}\s*\]\s*\}\s*\}\s*$`, "}" + strings.Repeat(`,{"weights": [[1]], "biases": [0]}`, 100) + "]}}", "101 layers, and the limit is 100"},
		{"huber", `"fill": .*`, ``, "input 1 lacks its fill"},
		{"huber", `("task": "regression",)\n.*`, `$1`, "target lacks its center"},
		{"huber", `"scale": [\d.]+`, `"scale": 0`, "scale"},
		{"huber", `"feature": 1,`, `"feature": 4000000000,`, "damaged"},
		{"huber", `"delta": .*`, `"delta": -1`, "must be positive"},
		{"huber", `"delta"`, `"floor"`, "lacks its parameter"},
		{"huber", `"huber"`, `"logistic"`, "logistic loss does not suit regression"},
		{"quantile", `"level": 0.9`, `"level": 90`, "between 0 and 1"},
		{"softplus-sign", `"logistic"`, `"squared"`, "squared loss does not suit classification"},
		{"softplus-sign", `"logistic"`, `"softmax"`, "an output for each class"},
		{"softplus-sign", `"plus"`, `"plus", "zero"`, "has 1 output, but its target needs 3"},
		{"v3-conv", `"max_pool"`, `"mean_pool"`, `unknown kind "mean_pool"`},
		{"v3-conv", `"relu"`, `"gelu"`, `a conv layer: unknown activation "gelu"`},
		{"v3-conv", `"window": 3`, `"window": 5`, "layer 1 has 9 rows of weights for 25 inputs"},
		{"v3-conv", `"window": 2`, `"window": 3`, "too small for squares of 3×3"},
		{"v3-conv", `"image"`, `"other"`, "it needs an image"},
		{"v3-conv", `"height": 2`, `"height": 3`, "takes 12 inputs, but its encoding has 8"},
		{"v3-conv", `"height": 2`, `"height": 4000000000000`, "use smaller images"},
		{"v3-conv", `"tap_biases": \[\n.*\n`, `"tap_biases": [`, "tap_biases need 25 rows"},
		{"v3-conv", `"scaling"`, `"image": {"height": 3, "width": 3, "channels": 1}, "scaling"`, "not an image of 3×3×1"},
		{"v3-mixed", `"slopes": \[`, `"slopes": [1, `, "as many inputs and slopes as biases"},
		{"v3-mixed", `"inputs": \[0`, `"inputs": [0.5`, "step 0 takes input 0.5"},
		{"v3-branched", `"branches": \[`, `"branches": [[],`, "a list of layers is empty"},
	} {
		file := "v1-" + c.sample + ".json"
		if strings.HasPrefix(c.sample, "v3") {
			file = c.sample + ".json"
		}
		text := regexp.MustCompile(c.pattern).ReplaceAllString(readSample(t, file), c.replacement)
		if model, err := crease.ReadModel(strings.NewReader(text)); model != nil || err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s as %.40s: got %v, want %q", c.pattern, c.replacement, err, c.want)
		}
	}
}

func TestEveryTruncatedModelIsRefused(t *testing.T) {
	text := strings.TrimSpace(readSample(t, "v1-quantile.json"))
	for size := strings.Index(text, `"version"`); size < len(text); size++ {
		if _, err := crease.ReadModel(strings.NewReader(text[:size])); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Fatalf("%d bytes: got %v", size, err)
		}
	}
}

func TestFailedSaveKeepsTheOldFile(t *testing.T) {
	path, model := filepath.Join(t.TempDir(), "model.json"), specimen(t, "huber")
	if err := model.Save(path); err != nil {
		t.Fatal(err)
	}
	if err := new(crease.Model).Save(path); err == nil {
		t.Error("an empty model was saved")
	}
	if kept, err := crease.Load(path); err != nil || modelText(t, kept) != modelText(t, model) {
		t.Error("the old file is lost:", err)
	}
}

// Whatever ReadModel accepts must predict, export and survive being saved again.
func FuzzReadModel(f *testing.F) {
	for _, name := range []string{"v1-huber.json", "v1-censored.json", "v1-softplus-sign.json", "v1-hinge-band.json", "v2-stepped.json", "v2-cox.json", "v2-own-loss.json", "v2-input-table.json", "v3-conv.json", "v3-branched.json", "v3-mixed.json"} {
		var compact bytes.Buffer
		if err := json.Compact(&compact, []byte(readSample(f, name))); err != nil {
			f.Fatal(err)
		}
		f.Add(compact.String())
	}
	table := specimenTable(f, 5, 2)
	f.Fuzz(func(t *testing.T, text string) {
		model, err := crease.ReadModel(strings.NewReader(text))
		if err != nil {
			return
		}
		if saved := modelText(t, model); modelText(t, modelFromText(t, saved)) != saved {
			t.Error("saving again gives another file")
		}
		if err := model.WriteONNX(io.Discard); err != nil {
			t.Error(err)
		}
		if p, err := model.Predict(table); err == nil && (p.Len() != table.Len() || slices.ContainsFunc(predictedNumbers(p), math.IsNaN)) {
			t.Errorf("predicted %v for %d rows", predictedNumbers(p), table.Len())
		}
	})
}
