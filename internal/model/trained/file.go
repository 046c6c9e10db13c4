package trained

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/losses"
)

// The format is described in docs/model-format.md. A change that would make an
// older reader predict wrongly needs a new version, and samples in testdata.
const (
	fileFormat = "crease-model"
	// typedVersion is the first whose layers have kinds.
	typedVersion  = 3
	latestVersion = 3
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

// newFile takes the record's count of steps. In a plain network, only that says that the
// first layer is steps.
func newFile[Training any](m *Model, training *Training, steps int) file[Training] {
	f := file[Training]{fileHeader{fileFormat, 1}, training, losses.SpecOf(m.loss), storeEncoding(m.encoding), storedNetwork{}, m.residuals}
	plain := m.network.PlainForm()
	if plain == nil || plain.Stepped && steps == 0 {
		f.Version, f.Network = typedVersion, storeTyped(m.network)
		return f
	}
	if f.Loss.Custom != nil || !slices.Contains(version1Losses, f.Loss.Name) || !m.encoding.FitsVersion1() ||
		plain.Zeros() > mostSpelledZeros || f.Encoding.InputTable != nil {
		f.Version = 2
	}
	f.Network = storePlain(plain, m.activation, f.Version)
	return f
}

// model checks that the parts of a file are whole and fit each other.
func (f file[Training]) model(steps int) (*Model, error) {
	if f.Training == nil {
		return nil, errors.New("it has no record of its training")
	}
	e, err := f.Encoding.restore()
	if err != nil {
		return nil, err
	}
	network, activation, err := f.Network.restore(f.Version, len(e.Inputs), TaskOf(e).Outputs(), steps > 0)
	if err != nil {
		return nil, err
	}
	loss, err := restoreLoss(f.Loss, TaskOf(e))
	if err != nil {
		return nil, err
	}
	m, err := Assemble(e, network, activation, loss)
	if err == nil && f.Residuals != nil {
		m.residuals, err = f.Residuals, f.Residuals.validate(len(m.targets))
	}
	return m, err
}

// restoreLoss checks that a stored loss is whole.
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
	return loss, nil
}

type numbers = layers.Numbers
