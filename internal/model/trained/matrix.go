package trained

import (
	"errors"
	"fmt"
	"math"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/encoding"
)

// A Matrix is numbers by row and column, as gonum's mat.Matrix is.
type Matrix interface {
	Dims() (rows, columns int)
	At(row, column int) float64
}

// PredictMatrix predicts rows that have a column for each feature, and then one
// for any exposure.
func (m *Model) PredictMatrix(x Matrix) (Answers, Remarks, error) {
	in, offsets, remarks, err := m.encodeMatrix(x)
	if err != nil {
		return Answers{}, Remarks{}, err
	}
	answers, err := m.Answer(m.Outputs(in), offsets)
	if overflow, ok := errors.AsType[*OverflowError](err); ok {
		err = fmt.Errorf("row %d: %w", overflow.Row, err)
	}
	return answers, remarks, err
}

func (m *Model) encodeMatrix(x Matrix) (in Inputs, offsets []float64, remarks Remarks, err error) {
	if err := m.checkMatrix(x); err != nil {
		return in, nil, remarks, err
	}
	plan, err := encoding.NewPlan(m.encoding, m.inputs)
	if err != nil {
		return in, nil, remarks, err
	}
	in.Rows, _ = x.Dims()
	in.Dense = newColumns(len(plan), in.Rows)
	values, marks := make([]float64, in.Rows), cell.NewMarks(m.encoding.Missing)
	for _, places := range m.inputsByFeature() {
		step := &plan[places[0]] // It holds the value, if any of them does.
		feature, missing := m.encoding.Features[step.Feature], 0
		var outside encoding.Outside
		if feature.Kind != encoding.Number {
			return in, nil, remarks, fmt.Errorf("column %s is a %s, which a matrix cannot hold; predict a table or a Row", cell.Quote(feature.Name), feature.Kind)
		}
		for i := range values {
			switch values[i] = x.At(i, step.Feature); {
			case math.IsInf(values[i], 0):
				return in, nil, remarks, fmt.Errorf("row %d, column %d is infinite; give NaN for a missing value", i, step.Feature)
			case math.IsNaN(values[i]) || marks.HasNumber(values[i]):
				values[i] = math.NaN()
				missing++
			case step.FarOutside(values[i]) && outside.Rows == 0:
				outside = encoding.NewOutside(feature, step.Input, values[i])
			case step.FarOutside(values[i]):
				outside.Rows++
			}
			for _, place := range places {
				in.Dense[place][i] = plan[place].Encode(values[i])
			}
		}
		if outside.Rows > 0 {
			remarks.Outside = append(remarks.Outside, outside)
		}
		if missing > 0 {
			remarks.Missing = append(remarks.Missing, Missing{feature.Name, missing})
		}
	}
	for i := 0; i < in.Rows && m.encoding.Exposure != nil; i++ {
		exposure := x.At(i, len(m.encoding.Features))
		if !(exposure > 0) || math.IsInf(exposure, 0) {
			return in, nil, remarks, fmt.Errorf("row %d: %g %w", i, exposure, encoding.ErrExposure)
		}
		offsets = append(offsets, math.Log(exposure))
	}
	return in, offsets, remarks, nil
}

func (m *Model) checkMatrix(x Matrix) error {
	if m.Empty() {
		return ErrEmpty
	}
	if x == nil {
		return errors.New("the matrix is nil")
	}
	want, which := len(m.encoding.Features), "one for each of its Features"
	if m.encoding.Exposure != nil {
		want, which = want+1, which+", and then the exposure"
	}
	if _, columns := x.Dims(); columns != want {
		return fmt.Errorf("the matrix has %s, but the model takes %d: %s", cell.Count(columns, "column"), want, which)
	}
	return nil
}
