package trained

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/losses"
)

// The format is described in docs/model-format.md. A change that would make an
// older reader predict wrongly needs a new version, and samples in testdata.
const (
	fileFormat    = "crease-model"
	latestVersion = 2
)

// Version 1 spells out every zero, and an object for every input. Beyond these
// counts, that would be most of a file of a megabyte or more.
const mostSpelledZeros, mostSpelledInputs = 200_000, 10_000

var version1Losses = []string{"squared", "huber", "mae", "quantile", "censored", "logistic", "softmax", "hinge"}

// A fileHeader is what every version of the file has.
type fileHeader struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// A file holds a model and a record of its training, on which nothing here depends.
type file[Training any] struct {
	fileHeader
	Training  *Training      `json:"training"`
	Loss      losses.Spec    `json:"loss"`
	Encoding  storedEncoding `json:"encoding"`
	Network   storedNetwork  `json:"network"`
	Residuals *residuals     `json:"residuals,omitempty"`
}

func newFile[Training any](m *Model, training *Training) file[Training] {
	f := file[Training]{fileHeader{fileFormat, 1}, training, losses.SpecOf(m.loss), storeEncoding(m.encoding), storedNetwork{}, m.residuals}
	zeros := 0
	for _, layer := range m.network.Layers {
		zeros += layer.Inputs()*len(layer.Biases) - len(layer.Weights)
	}
	if f.Loss.Custom != nil || !slices.Contains(version1Losses, f.Loss.Name) || !m.encoding.FitsVersion1() ||
		zeros > mostSpelledZeros || f.Encoding.InputTable != nil {
		f.Version = 2
	}
	f.Network = storeNetwork(m.network, f.Version)
	return f
}

// model checks that the parts of a file are whole and fit each other.
func (f file[Training]) model() (*Model, error) {
	if f.Training == nil {
		return nil, errors.New("it has no record of its training")
	}
	e, err := f.Encoding.restore()
	if err != nil {
		return nil, err
	}
	network, err := f.Network.restore(len(e.Inputs), taskOf(e).Outputs())
	if err != nil {
		return nil, err
	}
	loss, err := restoreLoss(f.Loss, taskOf(e))
	if err != nil {
		return nil, err
	}
	m := New(e, network, loss)
	if m.residuals = f.Residuals; m.residuals != nil {
		err = m.residuals.validate(len(m.targets))
	}
	return m, cmp.Or(err, m.pruned.validate())
}

// restoreLoss checks that a stored loss is whole and suits the task.
func restoreLoss(spec losses.Spec, task losses.Task) (losses.Loss, error) {
	loss, err := spec.Loss()
	if err == nil {
		if _, err := losses.For(loss, task); err != nil {
			return nil, err
		}
	}
	if err != nil || spec.Custom == nil && !reflect.DeepEqual(losses.SpecOf(loss), spec) {
		return nil, fmt.Errorf("the loss %s is unknown, or lacks its parameter", cell.Quote(spec.Name))
	}
	noRows := losses.Truth{MoreTargets: make([][]float64, task.MoreTargets)}
	if task.Events {
		noRows.MoreTargets = [][]float64{nil}
	}
	return loss, losses.Check(loss, task.Outputs(), noRows)
}

// numbers refuses the null that JavaScript writes for NaN, which would be read as 0.
type numbers []float64

func (n *numbers) UnmarshalJSON(data []byte) error {
	if bytes.Contains(data, []byte("null")) {
		return errors.New("a number is null")
	}
	return json.Unmarshal(data, (*[]float64)(n))
}
