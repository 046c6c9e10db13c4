package nn

import (
	"fmt"
	"hash/maphash"
	"math"
	"slices"
	"unsafe"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/optim"
)

// notRepeatable ends a run. The optimizers compare costs of different calls, so
// they would stall without saying why.
func notRepeatable(cause string) error {
	return fmt.Errorf("%w: the graph's cost is not repeatable: %s; for minibatches use Graph.Problem, and for dropout put nn.Solver in your own Gorgonia loop", optim.ErrAbort, cause)
}

// checkRepeats runs the graph again, and compares with the last run's results.
func (g *Graph) checkRepeats(cost float64, grad []float64) error {
	first, second := append(slices.Clone(grad), cost), make([]float64, len(grad)+1)
	var err error
	if second[len(grad)], err = g.evaluate(second[:len(grad)]); err != nil {
		return err
	}
	const rounding = 1e-12 // an operation may sum in another order each time
	if floats.Distance(first, second, math.Inf(1)) > rounding*floats.Norm(first, math.Inf(1)) {
		return notRepeatable("two runs with the same weights and data differ")
	}
	return nil
}

// A dataWatch notices data that changes between the steps of a run.
//
// It sees only calls of Phi, and data may rightly change between runs. A new run
// mostly starts from a known point: the last start, a solution, or Params. A step
// goes to a new one, so new data with a new point is suspect. The watch objects if
// that soon happens again, or if the points then creep back to the one before the
// change, as they do when a line search finds no cost as low as the old data's.
type dataWatch struct {
	inputs gorgonia.Nodes
	seed   maphash.Seed
	known  map[uint64]bool // hashes of points
	data   uint64          // the hash of the inputs at the last call
	last   []float64       // the point of that call

	suspectFor int       // calls
	left       []float64 // the point before the suspect change
	jump       float64   // how far from it the next one was
}

const (
	// fewCalls covers a step with a long line search.
	fewCalls = 50
	// creptBack is a share of the jump within which a new run's solution hardly falls.
	creptBack = 1e-6
	// mostKnown bounds the watch's memory.
	mostKnown = 1 << 16
)

func newDataWatch(graph *gorgonia.ExprGraph, learnables gorgonia.Nodes) dataWatch {
	inputs := slices.DeleteFunc(slices.Clone(graph.Inputs()), learnables.Contains)
	return dataWatch{inputs: inputs, seed: maphash.MakeSeed(), known: map[uint64]bool{}}
}

// remember records a point, and reports whether it was known.
func (w *dataWatch) remember(x []float64) (known bool) {
	hash := maphash.Bytes(w.seed, unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x)))
	if known = w.known[hash]; len(w.known) == mostKnown {
		clear(w.known)
	}
	w.known[hash] = true
	return known
}

// check is called with each point before it is evaluated.
func (w *dataWatch) check(x []float64) error {
	known, data := w.remember(x), w.hashInputs()
	changed := w.last != nil && data != w.data
	var midRun bool
	switch {
	case changed && known:
		w.suspectFor = 0
	case changed:
		midRun = w.suspectFor > 0
		w.suspectFor, w.left, w.jump = fewCalls, slices.Clone(w.last), floats.Distance(x, w.last, 2)
	case w.suspectFor > 0:
		w.suspectFor--
		midRun = !known && floats.Distance(x, w.left, 2) < creptBack*w.jump
	}
	w.data, w.last = data, append(w.last[:0], x...)
	if midRun {
		return notRepeatable("its data changes between steps (if these are separate runs, start each from Graph.Params)")
	}
	return nil
}

func (w *dataWatch) hashInputs() uint64 {
	var hash maphash.Hash
	hash.SetSeed(w.seed)
	for _, node := range w.inputs {
		switch value := inRowOrder(node.Value()).(type) {
		case *tensor.Dense:
			maphash.WriteComparable(&hash, maphash.Bytes(w.seed, value.Raw))
		case gorgonia.Scalar:
			maphash.WriteComparable(&hash, value.Data())
		}
	}
	return hash.Sum64()
}
