package crease

import (
	"encoding/json"
	"io"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/onnx"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
)

// WriteONNX exports the pruned network with its imputation and scaling.
//
// The graph's "input" is a float64 matrix with a column for each of the
// Encoding's Inputs, in the data's own units and with NaN for a missing value.
// Columns that the model dropped are ignored. A regression gives "prediction";
// a classifier gives "probabilities" and "class", the index of the likeliest.
// The metadata names the columns and the classes.
func (m *Model) WriteONNX(w io.Writer) error {
	if m.empty() {
		return errEmptyModel
	}
	// Everything is float64: float32 would lose an input whose mean dwarfs its
	// spread, and the digits of a prediction near zero.
	g := exporter{model: m}
	input := g.Input("input", "The columns listed under inputs in the metadata, unscaled; NaN is missing.", onnx.Double, len(m.encoding.Inputs))
	if outputs := g.network(input); m.encoding.Target.Task == datasets.Classification {
		g.classes(outputs)
	} else {
		g.prediction(outputs)
	}
	if err := g.describe(); err != nil {
		return err
	}
	_, err := w.Write(g.Marshal("crease", "Predicts "+m.encoding.Target.Name+"."))
	return err
}

// An exporter builds the graph of a model.
type exporter struct {
	onnx.Graph
	model *Model
}

var alongRows = []onnx.Attribute{{Name: "axis", Value: 1}}

func (g *exporter) scalar(name string, v float64) onnx.Value { return g.Doubles(name, []float64{v}) }

func (g *exporter) vector(name string, v []float64) onnx.Value { return g.Doubles(name, v, len(v)) }

// network returns the outputs of the pruned network.
func (g *exporter) network(input onnx.Value) onnx.Value {
	network := g.model.pruned
	if len(g.model.inputs) == 0 {
		// Runtimes mishandle a product with an empty matrix, so repeat the biases for each row.
		shape := g.Apply("Min", g.Apply("Shape", input), g.Ints("one_column", 1<<31-1, 1))
		return g.Apply("Expand", g.vector("biases", network.Params), shape)
	}
	x := g.standardised(input)
	for l := range network.Layers() {
		if l > 0 {
			x = g.activate(x)
		}
		weights, biases := network.Layer(l)
		x = g.Apply("MatMul", x, g.Doubles("weights", weights, network.Widths[l], len(biases)))
		x = g.Apply("Add", x, g.vector("biases", biases))
	}
	return x
}

// standardised picks the inputs in use, fills the missing ones and scales them.
func (g *exporter) standardised(input onnx.Value) onnx.Value {
	var fills, centers, scales []float64
	for _, index := range g.model.inputs {
		in := g.model.encoding.Inputs[index]
		fills, centers, scales = append(fills, in.Fill), append(centers, in.Center), append(scales, in.Scale)
	}
	x := g.ApplyWith("Gather", alongRows, input, g.Ints("used_inputs", g.model.inputs...))
	present := g.Apply("Equal", x, x) // Older runtimes have no IsNaN for float64.
	x = g.Apply("Where", present, x, g.vector("fill", fills))
	return g.Apply("Div", g.Apply("Sub", x, g.vector("center", centers)), g.vector("scale", scales))
}

func (g *exporter) activate(x onnx.Value) onnx.Value {
	switch g.model.pruned.Activation {
	case nn.Sigmoid:
		return g.Apply("Sigmoid", x)
	case nn.Tanh:
		return g.Apply("Tanh", x)
	case nn.ReLU:
		return g.Apply("Relu", x)
	}
	// Runtimes lack Softplus for float64. This form of it cannot overflow.
	tail := g.Apply("Exp", g.Apply("Neg", g.Apply("Abs", x)))
	return g.Apply("Add", g.Apply("Relu", x), g.Apply("Log", g.Apply("Add", tail, g.scalar("one", 1))))
}

func (g *exporter) prediction(output onnx.Value) {
	center, scale := targetUnits(g.model.encoding)
	value := g.Apply("Add", g.Apply("Mul", output, g.scalar("target_scale", scale)), g.scalar("target_center", center))
	traits := losses.TraitsOf(g.model.loss)
	switch traits.Link {
	case losses.Log:
		value = g.Apply("Exp", value)
	case losses.Logit:
		value = g.Apply("Sigmoid", value)
	}
	if traits.Floor != nil {
		value = g.Apply("Max", value, g.scalar("floor", *traits.Floor))
	}
	g.Output(value, "prediction", "The target, in its own units.", onnx.Double, 1)
}

func (g *exporter) classes(logits onnx.Value) {
	classes := len(g.model.encoding.Target.Levels)
	if classes == 2 { // The one logit is that of class 1 against a 0 for class 0.
		logits = g.Apply("Mul", logits, g.vector("both_classes", []float64{0, 1}))
	}
	g.Output(g.ApplyWith("Softmax", alongRows, logits), "probabilities", "Of the classes listed in the metadata.", onnx.Double, classes)
	class := g.ApplyWith("ArgMax", []onnx.Attribute{alongRows[0], {Name: "keepdims", Value: 0}}, logits)
	g.Output(class, "class", "The index of the likeliest class, from 0.", onnx.Int64)
}

// describe adds the metadata that a consumer needs to make the input and read the outputs.
func (g *exporter) describe() error {
	e := g.model.encoding
	g.Describe("task", string(e.Target.Task))
	g.Describe("target", e.Target.Name)
	inputs, used := make([]string, len(e.Inputs)), make([]string, len(g.model.inputs))
	for k, input := range e.Inputs {
		inputs[k] = input.Name
	}
	for k, index := range g.model.inputs {
		used[k] = inputs[index]
	}
	for _, list := range []struct {
		key   string
		names []string
	}{{"inputs", inputs}, {"used_inputs", used}, {"classes", e.Target.Levels}} {
		if list.names == nil {
			continue
		}
		text, err := json.Marshal(list.names)
		if err != nil {
			return err
		}
		g.Describe(list.key, string(text))
	}
	return nil
}
