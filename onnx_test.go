package crease_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"flag"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
)

var onnxRunner = flag.String("onnx-runner", "", "a program that runs a folder of ONNX models; .ci/onnx/check gives it")

func exportONNX(t *testing.T, model *crease.Model) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := model.WriteONNX(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// protoFields returns the contents of a message's fields that have a number.
func protoFields(t *testing.T, message []byte, number protowire.Number) (fields [][]byte) {
	t.Helper()
	for len(message) > 0 {
		found, kind, size := protowire.ConsumeField(message)
		if size < 0 {
			t.Fatal(protowire.ParseError(size))
		}
		if found == number && kind == protowire.BytesType {
			contents, _ := protowire.ConsumeBytes(message[protowire.SizeTag(number):])
			fields = append(fields, contents)
		}
		message = message[size:]
	}
	return fields
}

func TestONNXMetadataNamesTheColumns(t *testing.T) {
	const inputs = `["dose","offset","colour=blue","colour=green","colour=red","smoker","visit","noise"]`
	for name, want := range map[string]map[string]string{
		"sparse":        {"task": "regression", "target": "amount", "inputs": inputs, "used_inputs": `["dose","offset"]`},
		"constant-band": {"task": "classification", "target": "band", "inputs": inputs, "used_inputs": "[]", "classes": `["high","low","mid"]`},
	} {
		got := map[string]string{}
		for _, entry := range protoFields(t, exportONNX(t, specimen(t, name)), 14) {
			got[string(protoFields(t, entry, 1)[0])] = string(protoFields(t, entry, 2)[0])
		}
		if !maps.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

// onnxInput makes the graph's input from a table as docs/onnx.md says, with
// infinities in the columns that it promises to ignore.
func onnxInput(t *testing.T, model *crease.Model, table *datasets.Table) []byte {
	t.Helper()
	inputs, read := model.Encoding().Inputs, model.Selected()
	if exposure := model.Encoding().Exposure; exposure != nil {
		inputs, read = append(slices.Clip(inputs), datasets.Input{Column: exposure.Name}), append(read, exposure.Name)
	}
	matrix := make([]float64, table.Len()*len(inputs))
	for j, input := range inputs {
		column, err := table.Column(input.Column)
		if err != nil {
			t.Fatal(err)
		}
		numbers, _ := column.Floats() // A category has none.
		for i := range table.Len() {
			switch value := &matrix[i*len(inputs)+j]; {
			case !slices.Contains(read, input.Column):
				*value = math.Inf(1)
			case input.Derived == "missing":
				*value = map[bool]float64{true: 1}[column.Missing(i)]
			case column.Missing(i):
				*value = math.NaN()
			case input.Derived != "":
				date, _ := time.Parse(time.DateOnly, column.Text(i))
				*value = map[string]float64{date.Weekday().String(): 1, date.Month().String(): 1}[input.Level]
			case input.Level == "":
				*value = numbers[i]
			case input.Level == column.Text(i):
				*value = 1
			}
		}
	}
	raw, err := binary.Append(nil, binary.LittleEndian, matrix)
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

// withOutliers makes the dose of every tenth row extreme, to saturate the units.
func withOutliers(t *testing.T, table *datasets.Table) *datasets.Table {
	t.Helper()
	columns := table.Columns()
	doses, err := columns[0].Floats()
	if err != nil {
		t.Fatal(err)
	}
	for i := 0; i < len(doses); i += 10 {
		doses[i] *= float64(10 * i)
	}
	columns[0] = datasets.NumberColumn("dose", doses)
	if table, err = datasets.NewTable(columns...); err != nil {
		t.Fatal(err)
	}
	return table
}

func TestONNXRuntimeAgrees(t *testing.T) {
	if *onnxRunner == "" {
		t.Skip("needs ONNX Runtime; run .ci/onnx/check")
	}
	folder, table := t.TempDir(), withOutliers(t, specimenTable(t, 300, 2))
	for name := range specimenRecipes() {
		model := specimen(t, name)
		if constant := strings.HasPrefix(name, "constant"); constant == slices.Contains(model.Selected(), "offset") {
			t.Errorf("%s keeps %v, and so does not test what it should", name, model.Selected())
		}
		for extension, contents := range map[string][]byte{".onnx": exportONNX(t, model), ".input": onnxInput(t, model, table)} {
			if err := os.WriteFile(filepath.Join(folder, name+extension), contents, 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
	if output, err := exec.Command(*onnxRunner, folder).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	worst := 0.0
	eachSpecimen(t, func(t *testing.T, model *crease.Model) {
		worst = max(worst, compareWithRuntime(t, filepath.Join(folder, filepath.Base(t.Name())+".json"), model, table))
	})
	t.Logf("%d models, largest relative difference %.1e", len(specimenRecipes()), worst)
}

func compareWithRuntime(t *testing.T, path string, model *crease.Model, table *datasets.Table) (worst float64) {
	var outputs struct {
		Prediction, Probabilities []*float64 // JavaScript writes NaN as null.
		Class                     []int
	}
	text, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, &outputs)
	}
	if err != nil {
		t.Fatal(err)
	}
	predictions := predictTable(t, model, table)
	got, want := append(outputs.Prediction, outputs.Probabilities...), predictedNumbers(predictions)
	if len(got) != len(want) || len(outputs.Class) != len(predictions.Classes) || slices.Contains(got, nil) {
		t.Fatalf("got %d numbers and %d classes, want %d finite ones and %d", len(got), len(outputs.Class), len(want), len(predictions.Classes))
	}
	for i := range want {
		// Near underflow a probability has few digits left to compare.
		worst = max(worst, math.Abs(*got[i]-want[i])/max(math.Abs(want[i]), 1e-290))
	}
	if worst > 1e-5 {
		t.Errorf("the relative difference reaches %g", worst)
	}
	for i, class := range outputs.Class {
		if model.Classes()[class] != predictions.Classes[i] {
			t.Fatalf("row %d: class %d, want %s", i, class, predictions.Classes[i])
		}
	}
	return worst
}
