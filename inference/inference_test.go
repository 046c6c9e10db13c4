package inference_test

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/inference"
)

const samples = "../testdata/models/"

// sampleRows returns the rows of the samples' table, as text.
func sampleRows(t testing.TB) (rows []inference.Row) {
	file, err := os.Open(samples + "rows.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := inference.Row{Text: map[string]string{}}
		for j, name := range records[0] {
			row.Text[name] = record[j]
		}
		rows = append(rows, row)
	}
	return rows
}

func load(t testing.TB, name string) *inference.Model {
	model, err := inference.Load(samples + name)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func TestConcurrentPredictionsMatchAnotherReader(t *testing.T) {
	var expected map[string][]float64
	text, err := os.ReadFile(samples + "expected.json")
	if err := cmp.Or(err, json.Unmarshal(text, &expected)); err != nil || len(expected) == 0 {
		t.Fatal("no expected values:", err)
	}
	rows := sampleRows(t)
	var callers sync.WaitGroup
	for name, want := range expected {
		model := load(t, name)
		for range 3 {
			callers.Go(func() {
				predictions, err := model.PredictRows(rows)
				var got []float64
				for _, p := range predictions {
					if got = slices.Concat(got, p.Probabilities, p.Values); p.Probabilities == nil && p.Values == nil {
						got = append(got, p.Value)
					}
				}
				if err != nil || !floats.EqualApprox(got, want, 1e-12) {
					t.Errorf("%s: got %v, %v, want %v", name, got, err, want)
				}
			})
		}
	}
	callers.Wait()
}

func errorOf[T any](_ T, err error) error { return err }

func TestMistakesAreExplained(t *testing.T) {
	model := load(t, "v1-huber.json")
	matrix := func(x inference.Matrix) error {
		_, _, err := model.PredictMatrix(x)
		return err
	}
	for want, err := range map[string]error{
		"is empty":              errorOf(new(inference.Model).PredictRow(inference.Row{})),
		"not a model file":      errorOf(inference.Load(samples + "rows.csv")),
		"row 1: the row has no": errorOf(model.PredictRows([]inference.Row{sampleRows(t)[0], {}})),
		"matrix is nil":         matrix(nil),
		"the model takes 6":     matrix(mat.NewDense(1, 2, nil)),
		"a matrix cannot hold":  matrix(mat.NewDense(1, 6, nil)),
		"column 0 is infinite":  matrix(mat.NewDense(1, 6, []float64{0: math.Inf(1), 5: 0})),
		"no errors on held-out": errorOf(model.Intervals(inference.Prediction{}, 0.9)),
		"between 0 and 1":       errorOf(model.Intervals(inference.Prediction{}, 90)),
		"are for regression":    errorOf(load(t, "v1-hinge-band.json").Intervals(inference.Prediction{}, 0.9)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Any of these would add megabytes to a server.
func TestNothingHeavyIsLinked(t *testing.T) {
	listed, err := exec.Command("go", "list", "-deps", ".").Output()
	if err != nil {
		t.Skip("needs the go command:", err)
	}
	light := regexp.MustCompile(`^([a-z/0-9]+|golang.org/x/(text|sys)/.*|gonum.org/v1/gonum/(floats|internal).*|.*/crease/(inference|losses|piecewise.*|internal/model/(cell|encoding|layers|trained)|internal/numeric/.*))$`)
	for _, path := range strings.Fields(string(listed)) {
		if !light.MatchString(path) {
			t.Errorf("package inference imports %s", path)
		}
	}
}

func Example() {
	model, err := inference.Load("../testdata/models/v1-softplus-sign.json")
	if err != nil {
		log.Fatal(err)
	}
	p, err := model.PredictRow(inference.Row{
		Numbers: map[string]float64{"dose": 1.2, "offset": 1e9, "noise": math.NaN()},
		Text:    map[string]string{"colour": "red", "smoker": "no", "visit": "2024-02-01"},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Class)
	// Output: plus
}
