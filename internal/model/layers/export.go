package layers

// A Value names a tensor of a Graph.
type Value string

// A Graph is an ONNX graph under construction. Between layers, a tensor has a row for
// each row of the data.
type Graph interface {
	// Apply adds an operator, such as "MatMul", and returns its result.
	Apply(operator string, inputs ...Value) Value
	// Along is Apply for an operator that takes an axis.
	Along(axis int, operator string, inputs ...Value) Value
	// Doubles adds a constant, which is a scalar unless it has a shape.
	Doubles(name string, values []float64, shape ...int) Value
	// Ints adds a constant vector.
	Ints(name string, values ...int) Value
}

// Export adds the network to a graph, and returns its outputs.
func (n *Network) Export(g Graph, inputs Value) Value {
	return exportAll(n.Chain(), n.Params, g, inputs)
}

func exportAll(chain []*Site, params []float64, g Graph, x Value) Value {
	for _, s := range chain {
		x = exportActivation(s.Activation, g, s.layer.export(s, params, g, x))
	}
	return x
}

func exportActivation(a Activation, g Graph, x Value) Value {
	switch a {
	case Sigmoid:
		return g.Apply("Sigmoid", x)
	case Tanh:
		return g.Apply("Tanh", x)
	case ReLU:
		return g.Apply("Relu", x)
	case Softplus:
		// Runtimes lack Softplus for float64. This form of it cannot overflow.
		tail := g.Apply("Exp", g.Apply("Neg", g.Apply("Abs", x)))
		return g.Apply("Add", g.Apply("Relu", x), g.Apply("Log", g.Apply("Add", tail, g.Doubles("one", []float64{1}))))
	}
	return x
}

// asImage gives each row the axes of an image. The 0 keeps the number of rows.
func asImage(g Graph, x Value, s Shape) Value {
	return g.Apply("Reshape", x, g.Ints("image", 0, s.Height, s.Width, s.Channels))
}

// asRows is the inverse of asImage.
func asRows(g Graph, x Value, s Shape) Value {
	return g.Apply("Reshape", x, g.Ints("flat", 0, s.Size()))
}

// windowSlices returns, for each pixel of a window in turn, the image of what lies
// under it as the window moves by a stride over the pixels of a result.
func windowSlices(g Graph, image Value, result Shape, window, stride int) (slices []Value) {
	axes, strides := g.Ints("axes", 1, 2), g.Ints("strides", stride, stride)
	for y := range window {
		for x := range window {
			ends := g.Ints("ends", y+(result.Height-1)*stride+1, x+(result.Width-1)*stride+1)
			slices = append(slices, g.Apply("Slice", image, g.Ints("starts", y, x), ends, axes, strides))
		}
	}
	return slices
}
