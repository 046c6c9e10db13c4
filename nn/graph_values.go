package nn

import (
	"unsafe"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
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
	for _, entry := range entries32Of(value) {
		dst = append(dst, float64(entry))
	}
	return append(dst, entriesOf(value)...)
}

// setEntries fills a value of either precision from the front of src, and returns the rest.
func setEntries(value gorgonia.Value, src []float64) []float64 {
	narrow := entries32Of(value)
	for i := range narrow {
		narrow[i] = float32(src[i])
	}
	return src[len(narrow)+copy(entriesOf(value), src):]
}
