package losses

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"reflect"
	"strings"
)

// builtIn lists the losses that can be asked for by name.
var builtIn = []Loss{
	Squared{}, Huber{}, Absolute{}, Quantile{}, Censored{}, Poisson{}, Gamma{}, Tweedie{},
	Cox{}, Logistic{}, Softmax{}, Hinge{},
}

// A configurable loss is a built-in one that has a parameter.
type configurable interface {
	store(s *Spec)
	restore(s Spec) (Loss, error)
}

// Names lists the built-in losses.
func Names() []string {
	names := make([]string, len(builtIn))
	for k, loss := range builtIn {
		names[k] = loss.Name()
	}
	return names
}

// A Spec is a loss as plain data, for a command line or a model file. A loss
// ignores the parameters of the others.
type Spec struct {
	Name  string   `json:"name"`
	Delta *float64 `json:"delta,omitempty"` // of huber; the default is 0, for WithSpread to fill in
	Level *float64 `json:"level,omitempty"` // of quantile; the default is 0.5
	Floor *float64 `json:"floor,omitempty"` // of censored, which must have one
	Power *float64 `json:"power,omitempty"` // of tweedie; the default is 1.5
	Ties  Ties     `json:"ties,omitempty"`  // of cox; the default is Efron

	// Custom is nil for a built-in loss. For any other it holds the traits, from
	// which a model can predict, and Parameters holds those of a [Parameterised] one.
	Custom     *Traits            `json:"custom,omitempty"`
	Parameters map[string]float64 `json:"parameters,omitempty"`
}

// SpecOf describes any loss.
func SpecOf(loss Loss) Spec {
	spec := Spec{Name: loss.Name()}
	for _, known := range builtIn {
		if reflect.TypeOf(known) == reflect.Indirect(reflect.ValueOf(loss)).Type() {
			if configured, ok := loss.(configurable); ok {
				configured.store(&spec)
			}
			return spec
		}
	}
	spec.Custom = new(TraitsOf(loss))
	if parameterised, ok := loss.(Parameterised); ok {
		spec.Parameters = parameterised.Parameters()
	}
	return spec
}

// Loss returns the loss that the spec describes, whose parameters [For] and
// [Check] examine. A custom one comes back as an [Absent].
func (s Spec) Loss() (Loss, error) {
	if s.Custom != nil {
		return &Absent{s}, nil
	}
	for _, known := range builtIn {
		if known.Name() != s.Name && (s.Name != "mse" || known != Squared{}) {
			continue
		}
		if configured, ok := known.(configurable); ok {
			return configured.restore(s)
		}
		return known, nil
	}
	names := Names()
	last := len(names) - 1
	return nil, fmt.Errorf("there is no loss %.40q; choose %s or %s", s.Name, strings.Join(names[:last], ", "), names[last])
}

// Absent stands in for a custom loss in a model that was read from a file. The
// model predicts as before, and has every score but the loss itself, which is
// NaN. Training needs the real loss again.
type Absent struct{ spec Spec }

// Name implements Loss.
func (a *Absent) Name() string { return a.spec.Name }

// Traits implements Described.
func (a *Absent) Traits() Traits { return *cmp.Or(a.spec.Custom, new(Traits)) }

// Parameters implements Parameterised.
func (a *Absent) Parameters() map[string]float64 { return maps.Clone(a.spec.Parameters) }

// Evaluate implements Loss.
func (*Absent) Evaluate(b *Batch) {
	for i := range b.Values() {
		b.Values()[i] = math.NaN()
	}
	clear(b.slopes.Data)
}

func valueOr(value *float64, otherwise float64) float64 { return *cmp.Or(value, &otherwise) }
