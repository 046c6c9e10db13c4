package crease_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
)

// Fit a model, save it, load it again and predict one case.
func ExampleLoad() {
	data, err := datasets.Prepare(datasets.Diabetes(), datasets.Roles{Target: "Y"})
	if err != nil {
		log.Fatal(err)
	}
	result, err := crease.Fit(context.Background(), data, &crease.Options{Hidden: []int{0}, Lambda: new(0.2)})
	if err != nil {
		log.Fatal(err)
	}
	folder, err := os.MkdirTemp("", "crease")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "model.json")
	if err := result.Model.Save(path); err != nil {
		log.Fatal(err)
	}

	model, err := crease.Load(path)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("needs", model.Selected())
	patient := datasets.Row{Numbers: map[string]float64{"BMI": 32.1, "BP": 101, "S5": 4.86}}
	prediction, err := model.PredictRow(patient)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("predicts %.0f\n", prediction.Value)
	// Output:
	// needs [BMI BP S5]
	// predicts 188
}
