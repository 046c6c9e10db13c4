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
// tile of every network of the same depth.
var (
	operandShape = tensor.Shape{2, 2}
	operandType  = gorgonia.TensorType{Dims: 2, Of: tensor.Float64}
)

// An operand is a matrix as a Gorgonia value. It borrows its storage.
type operand struct{ matrix kernel.Matrix }

var _ gorgonia.Value = (*operand)(nil)

func (*operand) Shape() tensor.Shape { return operandShape }
func (*operand) Type() hm.Type       { return operandType }
func (*operand) Dtype() tensor.Dtype { return tensor.Float64 }
func (o *operand) Size() int         { return len(o.matrix.Data) }
func (o *operand) Data() any         { return o.matrix.Data }
func (o *operand) MemSize() uintptr  { return 8 * uintptr(o.Size()) }
func (o *operand) Uintptr() uintptr  { return uintptr(unsafe.Pointer(unsafe.SliceData(o.matrix.Data))) }

func (o *operand) Format(f fmt.State, _ rune) {
	fmt.Fprintf(f, "%d×%d matrix", o.matrix.Rows, o.matrix.Cols)
}

func matrixOf(v gorgonia.Value) kernel.Matrix { return v.(*operand).matrix }

// An operation is a fused step of a network as a Gorgonia operation. It is
// applied once, so its name identifies its node.
type operation struct {
	name string
	do   func(inputs []gorgonia.Value) gorgonia.Value
	// scalar says that the result is a number, not an operand.
	scalar bool
	// derive adds to the graph the derivatives with respect to the inputs,
	// given that with respect to the output. It returns nil for a constant input.
	derive func(inputs gorgonia.Nodes, output, grad *gorgonia.Node) (gorgonia.Nodes, error)

	inputs gorgonia.Nodes
	// constant is an input that has no derivative, or nil.
	constant *gorgonia.Node
}

var _ gorgonia.SDOp = (*operation)(nil)

// matrixOperation returns an operation whose result is an operand.
func matrixOperation(name string, do func(inputs []gorgonia.Value) kernel.Matrix) *operation {
	result := new(operand)
	return &operation{name: name, do: func(inputs []gorgonia.Value) gorgonia.Value {
		result.matrix = do(inputs)
		return result
	}}
}

// apply adds the operation's node to the graph of its inputs.
func (op *operation) apply(inputs ...*gorgonia.Node) (*gorgonia.Node, error) {
	op.inputs = inputs
	return gorgonia.ApplyOp(op, inputs...)
}

func (op *operation) Arity() int { return len(op.inputs) }

func (op *operation) Type() hm.Type {
	var types []hm.Type
	for _, input := range op.inputs {
		types = append(types, input.Type())
	}
	if op.scalar {
		return hm.NewFnType(append(types, tensor.Float64)...)
	}
	return hm.NewFnType(append(types, operandType)...)
}

func (op *operation) InferShape(...gorgonia.DimSizer) (tensor.Shape, error) {
	if op.scalar {
		return tensor.ScalarShape(), nil
	}
	return operandShape.Clone(), nil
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
		differentiable[i] = op.derive != nil && input != op.constant
	}
	return differentiable
}

func (op *operation) SymDiff(inputs gorgonia.Nodes, output, grad *gorgonia.Node) (gorgonia.Nodes, error) {
	if op.derive == nil {
		return nil, fmt.Errorf("%s has no derivative", op.name)
	}
	return op.derive(inputs, output, grad)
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
