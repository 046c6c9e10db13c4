// Package onnx exports a trained model in the ONNX format.
package onnx

import (
	"encoding/json"
	"io"
	"strings"

	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/model/trained"
	"github.com/crease/crease/losses"
)

// Write writes the graph that docs/onnx.md describes.
func Write(w io.Writer, m *trained.Model) error {
	// Everything is float64: float32 would lose an input whose mean dwarfs its
	// spread, and the digits of a prediction near zero.
	g := exporter{encoding: m.Encoding(), traits: losses.TraitsOf(m.Loss())}
	g.pruned, g.inputs = m.Pruned()
	input := g.Input("input", "The columns listed under inputs in the metadata, unscaled; NaN is missing.", Double, len(g.inputNames()))
	if outputs := g.network(input); g.traits.Kind == losses.Classes {
		g.classes(outputs)
	} else {
		g.prediction(outputs, input)
	}
	if err := g.describe(m.Targets()); err != nil {
		return err
	}
	_, err := w.Write(g.Marshal("crease", "Predicts "+strings.Join(m.Targets(), ", ")+"."))
	return err
}

// An exporter builds the graph of a model.
type exporter struct {
	Graph
	encoding *encoding.Encoding
	traits   losses.Traits
	pruned   *layers.Network
	inputs   []int
}

// inputNames names the columns of the graph's input.
func (g *exporter) inputNames() (names []string) {
	for _, input := range g.encoding.Inputs {
		names = append(names, input.Name)
	}
	if g.encoding.Exposure != nil {
		names = append(names, g.encoding.Exposure.Name)
	}
	return names
}

func (g *exporter) scalar(name string, v float64) Value { return g.Doubles(name, []float64{v}) }

func (g *exporter) vector(name string, v []float64) Value { return g.Doubles(name, v, len(v)) }

// network returns the outputs of the pruned network.
func (g *exporter) network(input Value) Value {
	if len(g.inputs) == 0 {
		// Runtimes mishandle a product with an empty matrix, so repeat the biases for each row.
		shape := g.Apply("Min", g.Apply("Shape", input), g.Ints("one_column", 1<<31-1, 1))
		return g.Apply("Expand", g.vector("biases", g.pruned.Params), shape)
	}
	return g.pruned.Export(g, g.standardised(input))
}

// standardised picks the inputs in use, fills the missing ones and scales them.
func (g *exporter) standardised(input Value) Value {
	var fills, centers, scales []float64
	for _, index := range g.inputs {
		in := g.encoding.Inputs[index]
		fills, centers, scales = append(fills, in.Fill), append(centers, in.Center), append(scales, in.Scale)
	}
	x := g.Along(1, "Gather", input, g.Ints("used_inputs", g.inputs...))
	present := g.Apply("Equal", x, x) // Older runtimes have no IsNaN for float64.
	x = g.Apply("Where", present, x, g.vector("fill", fills))
	return g.Apply("Div", g.Apply("Sub", x, g.vector("center", centers)), g.vector("scale", scales))
}

func (g *exporter) prediction(outputs, input Value) {
	var centers, scales []float64
	for _, target := range g.encoding.Targets() {
		centers, scales = append(centers, target.Center), append(scales, target.Scale)
	}
	value := g.Apply("Add", g.Apply("Mul", outputs, g.vector("target_scale", scales)), g.vector("target_center", centers))
	if g.encoding.Exposure != nil {
		exposure := g.Along(1, "Gather", input, g.Ints("exposure", len(g.encoding.Inputs)))
		value = g.Apply("Add", value, g.Apply("Log", exposure))
	}
	switch g.traits.Link {
	case losses.Log:
		value = g.Apply("Exp", value)
	case losses.Logit:
		// A runtime's Sigmoid rounds small proportions to 0.
		one := g.scalar("one", 1)
		value = g.Apply("Div", one, g.Apply("Add", one, g.Apply("Exp", g.Apply("Neg", value))))
	}
	if g.traits.Floor != nil {
		value = g.Apply("Max", value, g.scalar("floor", *g.traits.Floor))
	}
	g.Output(value, "prediction", "Each target, in its own units.", Double, len(scales))
}

func (g *exporter) classes(logits Value) {
	classes := len(g.encoding.Target.Levels)
	if classes == 2 { // The one logit is that of class 1 against a 0 for class 0.
		logits = g.Apply("Mul", logits, g.vector("both_classes", []float64{0, 1}))
	}
	g.Output(g.Along(1, "Softmax", logits), "probabilities", "Of the classes listed in the metadata.", Double, classes)
	class := g.ApplyWith("ArgMax", []Attribute{{Name: "axis", Value: 1}, {Name: "keepdims", Value: 0}}, logits)
	g.Output(class, "class", "The index of the likeliest class, from 0.", Int64)
}

// describe adds the metadata that a consumer needs to make the input and read the outputs.
func (g *exporter) describe(targets []string) error {
	e := g.encoding
	g.Describe("task", string(e.Target.Task))
	g.Describe("target", e.Target.Name)
	inputs, used := g.inputNames(), []string{}
	for _, index := range g.inputs {
		used = append(used, inputs[index])
	}
	if e.Exposure != nil {
		used = append(used, e.Exposure.Name)
	}
	if len(targets) == 1 {
		targets = nil
	}
	for _, list := range []struct {
		key   string
		names []string
	}{{"inputs", inputs}, {"used_inputs", used}, {"classes", e.Target.Levels}, {"targets", targets}} {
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
