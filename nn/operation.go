package nn

import (
	"fmt"
	"hash"
	"hash/fnv"
	"unsafe"

	"github.com/chewxy/hm"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/internal/numeric/kernel"
)

// Gorgonia fixes a node's shape when the graph is built. Operands carry their
// own instead and show Gorgonia a nominal one, so that one graph serves every
// tile of every network with the same kinds of layer.
var operandShape = tensor.Shape{2, 2}

// An operand is a matrix as a Gorgonia value. It borrows its storage.
type operand[T kernel.Float] struct{ matrix kernel.MatrixOf[T] }

var _ gorgonia.Value = (*operand[float64])(nil)

func (*operand[T]) Shape() tensor.Shape { return operandShape }
func (o *operand[T]) Type() hm.Type     { return gorgonia.TensorType{Dims: 2, Of: o.Dtype()} }
func (*operand[T]) Dtype() tensor.Dtype { return dtypeOf[T]() }
func (o *operand[T]) Size() int         { return len(o.matrix.Data) }
func (o *operand[T]) Data() any         { return o.matrix.Data }
func (o *operand[T]) MemSize() uintptr  { return o.Dtype().Size() * uintptr(o.Size()) }
func (o *operand[T]) Uintptr() uintptr {
	return uintptr(unsafe.Pointer(unsafe.SliceData(o.matrix.Data)))
}

func (o *operand[T]) Format(f fmt.State, _ rune) {
	fmt.Fprintf(f, "%d×%d matrix", o.matrix.Rows, o.matrix.Cols)
}

// An operation is a fused step of a network as a Gorgonia operation. It is
// applied once, so its name identifies its node.
type operation struct {
	name string
	do   func(inputs []gorgonia.Value) gorgonia.Value
	// result and shape are the result's. The default is those of the first input.
	result hm.Type
	shape  tensor.Shape
	// derive adds to the graph the derivatives with respect to the inputs,
	// given that with respect to the output. It returns nil for a constant input.
	derive func(output, grad *gorgonia.Node) gorgonia.Nodes
	// constants are the inputs that have no derivative.
	constants gorgonia.Nodes

	inputs gorgonia.Nodes
}

var _ gorgonia.SDOp = (*operation)(nil)

// matrixOperation returns an operation from its first input, an operand, to another.
func matrixOperation[T kernel.Float](name string, do func(kernel.MatrixOf[T]) kernel.MatrixOf[T]) *operation {
	result := new(operand[T])
	return &operation{name: name, do: func(inputs []gorgonia.Value) gorgonia.Value {
		result.matrix = do(inputs[0].(*operand[T]).matrix)
		return result
	}}
}

// apply adds the operation's node to the graph of its inputs. It panics if Gorgonia
// refuses, so its callers recover.
func (op *operation) apply(inputs ...*gorgonia.Node) *gorgonia.Node { return op.applyAs(op, inputs...) }

// applyAs is apply for an operation that embeds this one.
func (op *operation) applyAs(whole gorgonia.Op, inputs ...*gorgonia.Node) *gorgonia.Node {
	if op.inputs = inputs; op.result == nil {
		op.result, op.shape = inputs[0].Type(), inputs[0].Shape()
	}
	return gorgonia.Must(gorgonia.ApplyOp(whole, inputs...))
}

func (op *operation) Arity() int { return len(op.inputs) }

func (op *operation) Type() hm.Type {
	var types []hm.Type
	for _, input := range op.inputs {
		types = append(types, input.Type())
	}
	return hm.NewFnType(append(types, op.result)...)
}

func (op *operation) InferShape(...gorgonia.DimSizer) (tensor.Shape, error) {
	return op.shape.Clone(), nil
}

// Do recovers, because Gorgonia may call it on a goroutine of its own, where a
// panic would end the process.
func (op *operation) Do(inputs ...gorgonia.Value) (result gorgonia.Value, err error) {
	defer recoverAs(&err, op.name)
	return op.do(inputs), nil
}

func (op *operation) DiffWRT(int) []bool {
	differentiable := make([]bool, len(op.inputs))
	for i, input := range op.inputs {
		differentiable[i] = op.derive != nil && !op.constants.Contains(input)
	}
	return differentiable
}

func (op *operation) SymDiff(_ gorgonia.Nodes, output, grad *gorgonia.Node) (grads gorgonia.Nodes, err error) {
	defer recoverAs(&err, "differentiating "+op.name)
	if op.derive == nil {
		return nil, fmt.Errorf("%s has no derivative", op.name)
	}
	return op.derive(output, grad), nil
}

// DoDiff is for the Lisp machine, which would otherwise leave zero gradients without a word.
func (op *operation) DoDiff(gorgonia.ExecutionContext, gorgonia.Nodes, *gorgonia.Node) error {
	return fmt.Errorf("the Lisp machine cannot differentiate %s; use gorgonia.Grad and gorgonia.NewTapeMachine", op.name)
}

func (*operation) ReturnsPtr() bool         { return false }
func (*operation) CallsExtern() bool        { return false }
func (*operation) OverwritesInput() int     { return -1 }
func (op *operation) String() string        { return op.name }
func (op *operation) WriteHash(h hash.Hash) { h.Write([]byte(op.name)) }

func (op *operation) Hashcode() uint32 {
	h := fnv.New32a()
	op.WriteHash(h)
	return h.Sum32()
}

// recoverAs, when deferred, turns a panic into an error that names the activity.
func recoverAs(err *error, activity string) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%s: %v", activity, cause)
	}
}
