package layers

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/numeric/vec"
)

// Stored is a layer in a model file; docs/model-format.md describes it. A layer with
// weights has either Weights or Nonzeros.
type Stored struct {
	Kind       string     `json:"kind,omitempty"`
	Activation string     `json:"activation,omitempty"`
	Window     int        `json:"window,omitempty"`
	Inputs     Numbers    `json:"inputs,omitempty"`
	Slopes     Numbers    `json:"slopes,omitempty"`
	Weights    []Numbers  `json:"weights,omitempty"`
	Nonzeros   *Nonzeros  `json:"nonzeros,omitempty"`
	Biases     Numbers    `json:"biases,omitempty"`
	TapBiases  []Numbers  `json:"tap_biases,omitempty"`
	Branches   [][]Stored `json:"branches,omitempty"`
}

// Nonzeros lists weights by rising row, which is their input, and then by rising unit.
type Nonzeros struct {
	Inputs  Numbers `json:"inputs"`
	Units   Numbers `json:"units"`
	Weights Numbers `json:"weights"`
}

// Numbers refuses the null that JavaScript writes for NaN, which would be read as 0.
type Numbers []float64

// UnmarshalJSON implements json.Unmarshaler.
func (n *Numbers) UnmarshalJSON(data []byte) error {
	if bytes.Contains(data, []byte("null")) {
		return errors.New("a number is null")
	}
	return json.Unmarshal(data, (*[]float64)(n))
}

// readers makes each kind of layer from its stored form and its activation.
var readers = map[string]func(Stored, Activation) (Layer, error){}

// Store returns the network's layers as a model file has them.
func (n *Network) Store() []Stored { return storeAll(n.Chain(), n.Params) }

func storeAll(chain []*Site, params []float64) []Stored {
	list := make([]Stored, len(chain))
	for k, s := range chain {
		stored := s.layer.store(s, params)
		if stored.Kind = s.Kind; s.Activation != Identity {
			stored.Activation = s.Activation.String()
		}
		if s.Weighted() {
			weights, biases := s.Split(params)
			stored.Biases = biases
			stored.setWeights(s.Rows(), vec.CountNonzero(weights), true, s.Nonzeros(params))
		}
		list[k] = stored
	}
	return list
}

// A Weight joins a row of a layer's matrix to a unit.
type Weight struct {
	Row, Unit int
	Value     float64
}

// Nonzeros yields the layer's weights that are not zero, by rising row and then unit.
// A step's slope counts as the weight of its input.
func (s *Site) Nonzeros(params []float64) iter.Seq[Weight] {
	return func(yield func(Weight) bool) {
		var slopes []Weight
		for unit, step := range s.Steps() {
			slopes = append(slopes, Weight{step.Input, unit, step.Slope})
		}
		slices.SortStableFunc(slopes, func(a, b Weight) int { return a.Row - b.Row })
		for _, slope := range slopes {
			if slope.Value != 0 && !yield(slope) {
				return
			}
		}
		for row := range s.Rows() {
			for unit, value := range s.Row(params, row) {
				if value != 0 && !yield(Weight{row, unit, value}) {
					return
				}
			}
		}
	}
}

// setWeights stores so many nonzero weights in a matrix of so many rows or, if that is
// allowed and shorter, as a list. The biases must be set.
func (s *Stored) setWeights(rows, count int, mayList bool, weights iter.Seq[Weight]) {
	// A listed weight's two indices take about as much room as three zeros.
	if mayList && 4*count < rows*len(s.Biases) {
		listed := &Nonzeros{Numbers{}, Numbers{}, Numbers{}}
		for w := range weights {
			listed.Inputs, listed.Units = append(listed.Inputs, float64(w.Row)), append(listed.Units, float64(w.Unit))
			listed.Weights = append(listed.Weights, w.Value)
		}
		s.Nonzeros = listed
		return
	}
	s.Weights = slices.Collect(slices.Chunk(make(Numbers, rows*len(s.Biases)), len(s.Biases)))
	for w := range weights {
		s.Weights[w.Row][w.Unit] = w.Value
	}
}

// Restore is the inverse of Store.
func Restore(input Shape, stored []Stored) (*Network, error) {
	list, err := readAll(stored)
	if err != nil {
		return nil, err
	}
	n, err := New(input, list...)
	if err != nil {
		return nil, err
	}
	return n, restoreWeights(n.Chain(), stored, n.Params)
}

func readAll(stored []Stored) (_ []Layer, err error) {
	list := make([]Layer, len(stored))
	for k, s := range stored {
		read, activation := readers[s.Kind], Identity
		if read == nil {
			return nil, fmt.Errorf("a layer is of the unknown kind %s", cell.Quote(s.Kind))
		}
		if s.Activation != "" {
			err = activation.UnmarshalText([]byte(s.Activation))
		}
		if err == nil {
			list[k], err = read(s, activation)
		}
		if err != nil {
			return nil, fmt.Errorf("a %s layer: %w", s.Kind, err)
		}
	}
	return list, nil
}

func restoreWeights(chain []*Site, stored []Stored, params []float64) (err error) {
	for k := 0; k < len(chain) && err == nil; k++ {
		s := chain[k]
		for b := 0; b < len(s.Branches) && err == nil; b++ {
			err = restoreWeights(s.Branches[b], stored[k].Branches[b], params)
		}
		if s.Weighted() {
			copy(s.Row(params, s.Rows()), stored[k].Biases)
			err = stored[k].eachWeight(s.Number+1, s.Rows(), func(w Weight) { s.Row(params, w.Row)[w.Unit] = w.Value })
		}
	}
	return err
}

// eachWeight visits the nonzero weights of the numbered layer, and checks that they
// fit so many rows.
func (s Stored) eachWeight(number, rows int, visit func(Weight)) error {
	if s.Nonzeros != nil {
		return s.eachListed(number, rows, visit)
	}
	if len(s.Weights) != rows {
		return fmt.Errorf("layer %d has %s of weights for %s", number, cell.Count(len(s.Weights), "row"), cell.Count(rows, "input"))
	}
	for i, row := range s.Weights {
		if len(row) != len(s.Biases) {
			return fmt.Errorf("row %d of layer %d has %s for %s", i+1, number, cell.Count(len(row), "weight"), cell.Count(len(s.Biases), "unit"))
		}
		for unit, value := range row {
			if value != 0 {
				visit(Weight{i, unit, value})
			}
		}
	}
	return nil
}

func (s Stored) eachListed(number, rows int, visit func(Weight)) error {
	listed, units := s.Nonzeros, float64(len(s.Biases))
	if s.Weights != nil || listed.Weights == nil || len(listed.Inputs) != len(listed.Weights) || len(listed.Units) != len(listed.Weights) {
		return fmt.Errorf("layer %d must have either rows of weights, or an input and a unit for each nonzero weight", number)
	}
	within := func(index, count float64) bool { return 0 <= index && index < count && index == math.Trunc(index) }
	before := -1.0
	for k, value := range listed.Weights {
		row, unit := listed.Inputs[k], listed.Units[k]
		if !within(row, float64(rows)) || !within(unit, units) || row*units+unit <= before {
			return fmt.Errorf("nonzero weight %d of layer %d is out of range or out of order", k+1, number)
		}
		if before = row*units + unit; value != 0 {
			visit(Weight{int(row), int(unit), value})
		}
	}
	return nil
}
