package onnx

import (
	"math"
	"strconv"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/crease/crease/internal/model/layers"
)

// Runtimes have read these versions since 2020.
const (
	irVersion = 7
	opset     = 13
)

// A Type is the type of a tensor's elements.
type Type int

// The types, numbered as in TensorProto.DataType.
const (
	Int64  Type = 7
	Double Type = 11
)

// A Value is the name of a tensor in a graph.
type Value = layers.Value

// A Graph is built in the order of its computation. Its inputs and outputs have
// any number of rows. The zero value is empty.
type Graph struct {
	body     message // GraphProto
	metadata message // the metadata_props of ModelProto
	values   int
}

// Input declares an input of rows with the given shape.
func (g *Graph) Input(name, doc string, element Type, shape ...int) Value {
	g.body = g.body.bytes(11, valueInfo(name, doc, element, shape))
	return Value(name)
}

// Output declares a value to be an output of rows with the given shape.
func (g *Graph) Output(value Value, name, doc string, element Type, shape ...int) {
	g.node("Identity", []Value{value}, Value(name), nil)
	g.body = g.body.bytes(12, valueInfo(name, doc, element, shape))
}

// Doubles adds a constant. Its values are in row-major order, and without a
// shape it is a scalar.
func (g *Graph) Doubles(name string, values []float64, shape ...int) Value {
	var raw []byte
	for _, v := range values {
		raw = protowire.AppendFixed64(raw, math.Float64bits(v))
	}
	return g.constant(name, Double, raw, shape)
}

// Ints adds a constant vector of integers.
func (g *Graph) Ints(name string, values ...int) Value {
	var raw []byte
	for _, v := range values {
		raw = protowire.AppendFixed64(raw, uint64(v))
	}
	return g.constant(name, Int64, raw, []int{len(values)})
}

// Apply adds an operator, such as "MatMul", and returns its result.
func (g *Graph) Apply(operator string, inputs ...Value) Value {
	return g.ApplyWith(operator, nil, inputs...)
}

// Along is Apply for an operator that takes an axis.
func (g *Graph) Along(axis int, operator string, inputs ...Value) Value {
	return g.ApplyWith(operator, []Attribute{{Name: "axis", Value: axis}}, inputs...)
}

// An Attribute is an integer setting of an operator.
type Attribute struct {
	Name  string
	Value int
}

// ApplyWith is Apply for an operator with attributes.
func (g *Graph) ApplyWith(operator string, attributes []Attribute, inputs ...Value) Value {
	result := g.unique(operator)
	g.node(operator, inputs, result, attributes)
	return result
}

// Describe adds an entry to the model's metadata.
func (g *Graph) Describe(key, value string) {
	g.metadata = g.metadata.bytes(14, message{}.text(1, key).text(2, value))
}

// Marshal returns the contents of a model file for the graph.
func (g *Graph) Marshal(producer, doc string) []byte {
	graph := append(message{}.text(2, producer), g.body...)
	model := message{}.integer(1, irVersion).text(2, producer).text(6, doc).bytes(7, graph)
	return append(model.bytes(8, message{}.text(1, "").integer(2, opset)), g.metadata...)
}

func (g *Graph) unique(name string) Value {
	g.values++
	return Value(name + "_" + strconv.Itoa(g.values))
}

// constant appends a TensorProto, whose raw data is little-endian.
func (g *Graph) constant(name string, element Type, raw []byte, shape []int) Value {
	var tensor message
	for _, size := range shape {
		tensor = tensor.integer(1, size)
	}
	value := g.unique(name)
	g.body = g.body.bytes(5, tensor.integer(2, int(element)).text(8, string(value)).bytes(9, raw))
	return value
}

// node appends a NodeProto.
func (g *Graph) node(operator string, inputs []Value, output Value, attributes []Attribute) {
	var node message
	for _, input := range inputs {
		node = node.text(1, string(input))
	}
	node = node.text(2, string(output)).text(3, string(output)).text(4, operator)
	for _, a := range attributes {
		const integerAttribute = 2
		node = node.bytes(5, message{}.text(1, a.Name).integer(3, a.Value).integer(20, integerAttribute))
	}
	g.body = g.body.bytes(1, node)
}

// valueInfo returns a ValueInfoProto.
func valueInfo(name, doc string, element Type, shape []int) message {
	dimensions := message{}.bytes(1, message{}.text(2, "rows"))
	for _, size := range shape {
		dimensions = dimensions.bytes(1, message{}.integer(1, size))
	}
	tensorType := message{}.integer(1, int(element)).bytes(2, dimensions)
	return message{}.text(1, name).bytes(2, message{}.bytes(1, tensorType)).text(3, doc)
}

// A message is an encoded protocol buffer. Each method appends a numbered field.
type message []byte

func (m message) integer(field protowire.Number, v int) message {
	return protowire.AppendVarint(protowire.AppendTag(m, field, protowire.VarintType), uint64(v))
}

func (m message) bytes(field protowire.Number, v []byte) message {
	return protowire.AppendBytes(protowire.AppendTag(m, field, protowire.BytesType), v)
}

func (m message) text(field protowire.Number, v string) message { return m.bytes(field, []byte(v)) }
