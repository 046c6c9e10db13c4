package nn

import (
	"fmt"
	"reflect"
	"slices"
	"unsafe"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/internal/numeric/kernel"
)

// entriesOf returns the storage of a value that holds float64 entries row after
// row, and otherwise nil.
func entriesOf(value gorgonia.Value) []float64 {
	if v, ok := value.(*gorgonia.F64); ok {
		return unsafe.Slice((*float64)(v), 1)
	}
	if v, ok := value.(*tensor.Dense); ok && isPlain(v, tensor.Float64) {
		return v.Float64s()
	}
	return nil
}

// entries32Of is entriesOf for float32.
func entries32Of(value gorgonia.Value) []float32 {
	if v, ok := value.(*gorgonia.F32); ok {
		return unsafe.Slice((*float32)(v), 1)
	}
	if v, ok := value.(*tensor.Dense); ok && isPlain(v, tensor.Float32) {
		return v.Float32s()
	}
	return nil
}

func isPlain(v *tensor.Dense, of tensor.Dtype) bool {
	return v.Dtype() == of && !v.RequiresIterator() && v.DataOrder().IsRowMajor()
}

// inRowOrder copies a value that is a view of another, as a transposed one is.
func inRowOrder(value gorgonia.Value) gorgonia.Value {
	if dense, ok := value.(*tensor.Dense); ok && dense.RequiresIterator() {
		return dense.Materialize()
	}
	return value
}

// appendEntries appends a value's entries of either precision.
func appendEntries(dst []float64, value gorgonia.Value) []float64 {
	narrow, start := entries32Of(value), len(dst)
	dst = slices.Grow(dst, len(narrow))[:start+len(narrow)]
	kernel.Convert(dst[start:], narrow)
	return append(dst, entriesOf(value)...)
}

// setEntries fills a value of either precision from the front of src, and returns the rest.
func setEntries(value gorgonia.Value, src []float64) []float64 {
	narrow := entries32Of(value)
	kernel.Convert(narrow, src[:len(narrow)])
	return src[len(narrow)+copy(entriesOf(value), src):]
}

// entriesIn returns so many entries of an operation's input, in the order of its rows.
// Any other value is a panic, which the operation's Do recovers.
func entriesIn[T kernel.Float](value gorgonia.Value, count int) []T {
	value = inRowOrder(value)
	entries, isDouble := any(entriesOf(value)).([]T)
	if !isDouble {
		entries = any(entries32Of(value)).([]T)
	}
	if len(entries) != count {
		panic(fmt.Sprintf("it is given a %v value of shape %v, but needs %d dense %v entries; bind a value of the node's own type and shape", value.Dtype(), value.Shape(), count, dtypeOf[T]()))
	}
	return entries
}

func dtypeOf[T kernel.Float]() tensor.Dtype { return tensor.Dtype{Type: reflect.TypeFor[T]()} }
