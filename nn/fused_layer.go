package nn

import (
	"fmt"
	"sync/atomic"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/kernel"
)

// A fusedLayer runs one layer on ordinary tensors. Those have a row of data after
// another, and an image channel after channel, so it turns them into tiles and back.
type fusedLayer[T kernel.Float] struct {
	site   *layers.Site
	inputs gorgonia.Nodes // x, and any weights and biases
	rows   int
	// These give the row of a tile for each number of a row of x and of the result,
	// and the place among the parameters of each weight, unless that is its own.
	inRows, outRows, weightPlaces []int

	linked  bool            // x comes in tiles, from another fused operation
	in, out *tiled[T]       // x and the result
	runs    []layers.Run[T] // for each tile, keeping what its derivative needs
	params  layers.Point[T]
	block   []T
	result  []T
	delta   kernel.MatrixOf[T]
	sum     []float64
}

// A tiled is a tensor in tiles. A fused operation offers its result in this form too,
// which spares the next one from making them again.
type tiled[T kernel.Float] struct {
	shape Shape
	spans []span
	tiles []kernel.MatrixOf[T]
}

func newTiled[T kernel.Float](shape Shape, spans []span) *tiled[T] {
	return &tiled[T]{shape, spans, make([]kernel.MatrixOf[T], len(spans))}
}

// A tiledOperation is an operation whose result is also in tiles.
type tiledOperation[T kernel.Float] struct {
	*operation
	tiled *tiled[T]
}

// tilesOf returns a node's value in tiles, if it has such of the given shape, or else nil.
func tilesOf[T kernel.Float](node *gorgonia.Node, shape Shape) *tiled[T] {
	if op, ok := node.Op().(tiledOperation[T]); ok && op.tiled.shape == shape {
		return op.tiled
	}
	return nil
}

// inputTiles returns room for so many rows of a network's inputs.
func inputTiles[T kernel.Float](n *layers.Network, rows int) *tiled[T] {
	var spans []span
	for first, step := 0, layers.TileRows[T](n, rows); first < rows; first += step {
		spans = append(spans, span{first: first, count: min(step, rows-first)})
	}
	in := newTiled[T](n.Input(), spans)
	for k, s := range spans {
		in.tiles[k].Resize(n.Inputs()+1, kernel.PadOf[T](s.count))
		kernel.Fill(in.tiles[k].Row(n.Inputs()), 1)
	}
	return in
}

func newFusedLayer[T kernel.Float](n *layers.Network, inputs gorgonia.Nodes) *fusedLayer[T] {
	s, rows := n.Chain()[0], inputs[0].Shape()[0]
	f := &fusedLayer[T]{
		site: s, inputs: inputs, rows: rows, inRows: channelsFirst(s.In), outRows: channelsFirst(s.Out),
		in: tilesOf[T](inputs[0], s.In), block: kernel.AlignedOf[T](s.Size()), result: make([]T, rows*s.Out.Size()),
	}
	for filter := 0; s.Filters && filter < s.Out.Channels; filter++ {
		for _, row := range channelsFirst(Image(s.Window, s.Window, s.In.Channels)) {
			f.weightPlaces = append(f.weightPlaces, row*s.Out.Channels+filter)
		}
	}
	if f.linked = f.in != nil; !f.linked {
		f.in = inputTiles[T](n, rows)
	}
	f.out, f.runs = newTiled[T](s.Out, f.in.spans), make([]layers.Run[T], len(f.in.spans))
	for k := range f.runs {
		f.runs[k].Reset(n, nil)
	}
	return f
}

// channelsFirst lists the places of a shape's numbers, channel after channel.
func channelsFirst(s Shape) []int {
	places := make([]int, 0, s.Size())
	for channel := range s.Channels {
		for place := channel; place < s.Size(); place += s.Channels {
			places = append(places, place)
		}
	}
	return places
}

// fusedCount makes names unique: Gorgonia takes operations of one name for the same.
var fusedCount atomic.Int64

func fusedName(kind string) string { return fmt.Sprintf("fused %s %d", kind, fusedCount.Add(1)) }

// tensorOperation returns an operation whose result has a shape, and the entries that do returns.
func tensorOperation[T kernel.Float](name string, shape tensor.Shape, do func(inputs []gorgonia.Value) []T) *operation {
	of := gorgonia.TensorType{Dims: len(shape), Of: dtypeOf[T]()}
	return &operation{name: name, result: of, shape: shape, do: func(inputs []gorgonia.Value) gorgonia.Value {
		// The tensor is new each time, because Gorgonia may reshape or transpose it in place.
		return tensor.New(tensor.WithShape(shape.Clone()...), tensor.WithBacking(do(inputs)))
	}}
}

// add adds the layer's node to the graph.
func (f *fusedLayer[T]) add() *gorgonia.Node {
	name, out := fusedName(f.site.Kind), f.site.Out
	shape := tensor.Shape{f.rows, out.Channels}
	if out.Height > 0 {
		shape = append(shape, out.Height, out.Width)
	}
	op := tensorOperation(name, shape, func(in []gorgonia.Value) []T {
		kernel.InPrecision[T](func() { f.forward(in) })
		return f.result
	})
	op.derive = func(output, grad *gorgonia.Node) gorgonia.Nodes {
		return f.derive(fusedName(f.site.Kind), output, grad)
	}
	return op.applyAs(tiledOperation[T]{op, f.out}, f.inputs...)
}

// derive adds one node that finds all the derivatives, and one that gives each.
func (f *fusedLayer[T]) derive(name string, output, grad *gorgonia.Node) gorgonia.Nodes {
	// Each call of gorgonia.Grad has storage of its own.
	gradients, done := make([][]T, len(f.inputs)), []T{0, 0}
	for k, input := range f.inputs {
		gradients[k] = make([]T, input.Shape().TotalSize())
	}
	// The tiles of grad serve if the operation that they come from has read ours.
	given, pulled := tilesOf[T](grad, f.site.Out), newTiled[T](f.site.In, f.in.spans)
	if given != nil && &given.spans[0] != &f.in.spans[0] {
		given = nil
	}
	all := tensorOperation(name+" gradients", tensor.Shape{len(done)}, func(in []gorgonia.Value) []T {
		kernel.InPrecision[T](func() { f.backward(gradients, pulled, entriesIn[T](in[0], len(f.result)), given) })
		return done
	}).apply(grad, output)
	grads := make(gorgonia.Nodes, len(f.inputs))
	for k, input := range f.inputs {
		op := tensorOperation(fmt.Sprint(name, " gradient ", k), input.Shape(), func([]gorgonia.Value) []T { return gradients[k] })
		if k == 0 && f.linked {
			grads[k] = op.applyAs(tiledOperation[T]{op, pulled}, all)
		} else {
			grads[k] = op.apply(all)
		}
	}
	return grads
}

func (f *fusedLayer[T]) forward(in []gorgonia.Value) {
	if weights := f.site.Rows() * f.site.Out.Channels; len(in) > 1 {
		values := entriesIn[T](in[1], weights)
		if f.weightPlaces == nil {
			copy(f.block, values)
		}
		for k, place := range f.weightPlaces {
			f.block[place] = values[k]
		}
		if len(in) > 2 {
			copy(f.block[weights:], entriesIn[T](in[2], f.site.Out.Channels))
		}
	}
	f.params.Keep(f.block)
	x := entriesIn[T](in[0], f.rows*len(f.inRows))
	for k, rows := range f.in.spans {
		if !f.linked {
			toTile(f.in.tiles[k], f.inRows, x, rows)
		}
		f.out.tiles[k] = f.runs[k].Apply(0, &f.params, f.in.tiles[k])
		fromTile(f.result, f.out.tiles[k], f.outRows, rows)
	}
}

// backward sets the derivatives by the inputs, and that by x in tiles too. It is given
// that by the result as a tensor and, unless that is nil, in tiles, which it overwrites.
func (f *fusedLayer[T]) backward(gradients [][]T, pulled *tiled[T], grad []T, given *tiled[T]) {
	if f.sum == nil {
		f.sum = kernel.Aligned(len(f.block))
	}
	clear(f.sum)
	for k, rows := range f.in.spans {
		run, delta := &f.runs[k], &f.delta
		if given != nil {
			delta = &given.tiles[k]
		} else {
			if delta.Resize(len(f.outRows), f.in.tiles[k].Cols); rows.count < delta.Cols {
				clear(delta.Data)
			}
			toTile(*delta, f.outRows, grad, rows)
		}
		run.AddGradient(0, f.sum, run.Delta(0, *delta))
		// Gorgonia asks for a derivative by x even if that is data, and then never uses it.
		if f.inputs[0].Deriv() != nil {
			pulled.tiles[k] = run.Pull(0, &f.params, *delta)
			fromTile(gradients[0], pulled.tiles[k], f.inRows, rows)
		}
	}
	if len(gradients) == 1 {
		return
	}
	weights := len(gradients[1])
	if f.weightPlaces == nil {
		kernel.Convert(gradients[1], f.sum[:weights])
	}
	for k, place := range f.weightPlaces {
		gradients[1][k] = T(f.sum[place])
	}
	if len(gradients) > 2 {
		kernel.Convert(gradients[2], f.sum[weights:])
	}
}
