package crease

import (
	"bytes"
	"io"

	"github.com/crease/crease/internal/app/atomicfile"
	"github.com/crease/crease/internal/model/onnx"
	"github.com/crease/crease/internal/model/trained"
)

// Load reads a model that [Model.Save] or train --out wrote. It predicts bit for
// bit as the model that was saved.
func Load(path string) (*Model, error) { return loaded(trained.Load[Training](path)) }

// ReadModel reads a model that [Model.WriteJSON] wrote. A file that is damaged,
// or in a later version of the format, is an error.
func ReadModel(r io.Reader) (*Model, error) { return loaded(trained.Read[Training](r)) }

func loaded(core *trained.Model, training *Training, err error) (*Model, error) {
	if err != nil {
		return nil, err
	}
	m := modelOf(core)
	m.Training = *training
	return m, nil
}

// Save writes the model to a file that [Load] and package inference read. If it
// fails, a file that was there before is left as it was.
func (m *Model) Save(path string) error { return atomicfile.Write(path, m.WriteJSON) }

// WriteJSON writes the model in the form that [ReadModel] reads, with every
// number at full precision.
func (m *Model) WriteJSON(w io.Writer) error {
	if m.empty() {
		return trained.ErrEmpty
	}
	return trained.Write(w, m.core, &m.Training, m.Training.Steps)
}

// MarshalJSON gives the model's file, so that a model can be part of other JSON.
func (m *Model) MarshalJSON() ([]byte, error) {
	var text bytes.Buffer
	err := m.WriteJSON(&text)
	return text.Bytes(), err
}

// UnmarshalJSON reads what MarshalJSON gave.
func (m *Model) UnmarshalJSON(text []byte) error {
	read, err := ReadModel(bytes.NewReader(text))
	if err == nil {
		*m = *read
	}
	return err
}

// WriteONNX exports the pruned network with its imputation, scaling and link.
//
// The graph's "input" is a float64 matrix with a column for each of the
// Encoding's Inputs, in the data's own units and with NaN for a missing value,
// and then one for any exposure. Columns that the model dropped are ignored. A
// regression gives "prediction"; a classifier gives "probabilities" and "class",
// the index of the likeliest. The metadata names the columns and the classes.
func (m *Model) WriteONNX(w io.Writer) error {
	if m.empty() {
		return trained.ErrEmpty
	}
	return onnx.Write(w, m.core)
}
