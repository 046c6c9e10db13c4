package nn

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/losses"
)

// An Expression builds a loss from Gorgonia's operations. It gets a float64 vector
// for each output and each target, with an entry for each of some rows, and returns
// the vector of those rows' losses. A row's loss must depend on that row alone.
//
// It is called for several graphs, so it must not keep nodes between calls. A
// panic, as from gorgonia.Must, counts as an error.
type Expression func(outputs, targets gorgonia.Nodes) (*gorgonia.Node, error)

// An ExpressionLoss is a smooth loss whose slopes Gorgonia derives. Embed it in a
// type of your own to add methods such as [losses.TargetChecker]'s.
type ExpressionLoss struct {
	name       string
	traits     losses.Traits
	expression Expression

	mutex sync.Mutex
	// idle holds machines by their numbers of outputs and targets. There are never
	// more than have run at once.
	idle map[[2]int][]*lossMachine
}

var (
	_ losses.Described    = (*ExpressionLoss)(nil)
	_ losses.ShapeChecker = (*ExpressionLoss)(nil)
)

// NewExpressionLoss returns the loss that an expression defines. The zero traits suit
// a loss of one number, which the output predicts as it is. A faulty expression is
// reported when the loss is first given data.
func NewExpressionLoss(name string, traits losses.Traits, expression Expression) *ExpressionLoss {
	return &ExpressionLoss{name: name, traits: traits, expression: expression, idle: map[[2]int][]*lossMachine{}}
}

// Name implements Loss.
func (e *ExpressionLoss) Name() string { return e.name }

// Traits implements [losses.Described].
func (e *ExpressionLoss) Traits() losses.Traits { return e.traits }

// CheckShape implements [losses.ShapeChecker]. It builds the expression and tries it.
func (e *ExpressionLoss) CheckShape(outputs, targets int) error {
	m, err := e.borrow(outputs, targets)
	if err == nil {
		e.release(m)
	}
	return err
}

// Evaluate implements Loss. If the expression fails, the values and slopes are NaN.
func (e *ExpressionLoss) Evaluate(b *losses.Batch) {
	rows, outputs, targets := b.Dims()
	m, err := e.borrow(outputs, targets)
	for first := 0; first < rows && err == nil; first += machineRows {
		err = m.evaluate(b, first)
	}
	if err == nil {
		e.release(m)
		return
	}
	for i := range rows {
		b.Values()[i] = math.NaN()
	}
	for k := range outputs {
		copy(b.Slopes(k), b.Values())
	}
}

func (e *ExpressionLoss) borrow(outputs, targets int) (*lossMachine, error) {
	switch {
	case e.expression == nil:
		return nil, errors.New("it has no Expression; make it with NewExpressionLoss")
	case e.traits.CouplesRows:
		return nil, errors.New("an Expression cannot couple rows; implement losses.Loss, or use FromGraph")
	}
	e.mutex.Lock()
	defer e.mutex.Unlock()
	dims := [2]int{outputs, targets}
	if idle := e.idle[dims]; len(idle) > 0 {
		e.idle[dims] = idle[:len(idle)-1]
		return idle[len(idle)-1], nil
	}
	m, err := newLossMachine(e.expression, outputs, targets)
	if err != nil {
		return nil, err
	}
	return m, m.try()
}

func (e *ExpressionLoss) release(m *lossMachine) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	dims := [2]int{len(m.outputs), len(m.targets)}
	e.idle[dims] = append(e.idle[dims], m)
}

// machineRows is how many rows a machine takes at a time, since Gorgonia fixes a
// graph's shapes.
const machineRows = 256

// A lossMachine is an expression's compiled graph.
type lossMachine struct {
	graph            *Graph
	outputs, targets [][]float64 // the storage of the graph's inputs
	values           gorgonia.Value
	slopes           []float64 // output after output
}

func newLossMachine(expression Expression, outputs, targets int) (m *lossMachine, err error) {
	building.Lock()
	defer building.Unlock()
	defer recoverAs(&err, "building its Expression")

	graph := gorgonia.NewGraph()
	vectors := func(name string, count int) (nodes gorgonia.Nodes, storage [][]float64) {
		for k := range count {
			storage = append(storage, make([]float64, machineRows))
			nodes = append(nodes, gorgonia.NodeFromAny(graph, tensor.New(tensor.WithBacking(storage[k])), gorgonia.WithName(fmt.Sprint(name, " ", k))))
		}
		return nodes, storage
	}
	m = &lossMachine{slopes: make([]float64, outputs*machineRows)}
	var outputNodes, targetNodes gorgonia.Nodes
	outputNodes, m.outputs = vectors("output", outputs)
	targetNodes, m.targets = vectors("target", targets)
	values, err := expression(slices.Clone(outputNodes), targetNodes)
	if err != nil {
		return nil, fmt.Errorf("building its Expression: %w", err)
	}
	if values == nil || values.Graph() != graph || !values.Shape().Eq(tensor.Shape{machineRows}) {
		return nil, errors.New("its Expression must return a vector with each row's loss, not their sum or mean")
	}
	gorgonia.Read(values, &m.values)
	m.graph, err = newGraph(gorgonia.Must(gorgonia.Sum(values)), outputNodes)
	return m, err
}

// evaluate does up to machineRows of a batch's rows, from the given one on.
func (m *lossMachine) evaluate(b *losses.Batch, first int) error {
	// Spare places repeat a row, which unlike zero is within the loss's domain.
	fill := func(dst, column []float64) {
		for i := copy(dst, column[first:]); i < machineRows; i++ {
			dst[i] = dst[0]
		}
	}
	for k, output := range m.outputs {
		fill(output, b.Outputs(k))
	}
	for k, target := range m.targets {
		fill(target, b.Targets(k))
	}
	if _, err := m.graph.evaluate(m.slopes); err != nil {
		return err
	}
	copy(b.Values()[first:], entriesOf(m.values))
	for k := range m.outputs {
		copy(b.Slopes(k)[first:], m.slopes[k*machineRows:(k+1)*machineRows])
	}
	return nil
}

// try runs the machine on made-up rows, and moves the first row's outputs a little.
// The other rows must not notice, and the slopes must match the change, for Gorgonia
// gets some derivatives wrong without a word. Where the loss is not finite nothing is learnt.
func (m *lossMachine) try() error {
	const step, tolerance = 1e-6, 1e-4
	var b losses.Batch
	b.Resize(3, len(m.outputs), len(m.targets))
	for k := range m.outputs {
		copy(b.Outputs(k), []float64{0.37 + 0.21*float64(k%3), 0.59, 0.13})
	}
	for k := range m.targets {
		copy(b.Targets(k), []float64{1, 1, 1}) // a class, a count, an amount and an event alike
	}
	for k := range m.outputs {
		var values [2][]float64
		var slope float64
		for side := range values {
			b.Outputs(k)[0] += step
			if err := m.evaluate(&b, 0); err != nil {
				return err
			}
			values[side], slope = slices.Clone(b.Values()), slope+b.Slopes(k)[0]/2
		}
		if !finite.All(values[0]) || !finite.All(values[1]) {
			continue
		}
		if !slices.Equal(values[0][1:], values[1][1:]) {
			return errors.New("its Expression is random or mixes rows; a row's loss must depend on that row alone")
		}
		want := (values[1][0] - values[0][0]) / step
		if math.Abs(slope-want) > tolerance*(math.Abs(want)+math.Abs(values[0][0])) {
			return fmt.Errorf("its Expression has a slope of %.6g in output %d, but Gorgonia derives %.6g; write it with other operations", want, k, slope)
		}
	}
	return nil
}
