package formats

import (
	"slices"
	"strconv"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

// SparsePrefix starts the name of each feature of a LIBSVM file; its index follows.
const SparsePrefix = "feature"

const labelName = "label"

// FeatureRange returns the lowest and highest index among the names of a LIBSVM
// file's columns. It reports false if they are not such names.
func FeatureRange(names []string) (lowest, highest int, ok bool) {
	if len(names) < 2 || names[0] != labelName {
		return 0, 0, false
	}
	lowest, okLowest := featureIndex(names[1])
	highest, okHighest := featureIndex(names[len(names)-1])
	return lowest, highest, okLowest && okHighest && lowest <= 1
}

func featureIndex(name string) (index int, ok bool) {
	digits, ok := strings.CutPrefix(name, SparsePrefix)
	index, err := strconv.Atoi(digits)
	return index, ok && err == nil && index >= 0
}

func (s *Sheet) featureIndices() []int {
	indices := make([]int, len(s.Names)-1)
	for j, name := range s.Names[1:] {
		indices[j], _ = featureIndex(name)
	}
	return indices
}

// Renumber raises the indices of a LIBSVM file by shift, and makes them start at lowest.
func (s *Sheet) Renumber(shift, lowest int) {
	indices := s.featureIndices()
	for j := range indices {
		indices[j] += shift
	}
	above, _ := slices.BinarySearch(indices, lowest+1)
	s.setFeatures(append([]int{lowest}, indices[above:]...), indices)
}

// setFeatures gives a LIBSVM file a column for each wanted index, which must
// rise. Those after its label now have the present indices, in any order.
func (s *Sheet) setFeatures(wanted, present []int) {
	names, columns := make([]string, 1+len(wanted)), make([]cell.Column, 1+len(wanted))
	names[0], columns[0] = labelName, s.Columns[0]
	for j, index := range wanted {
		names[1+j], columns[1+j] = SparsePrefix+strconv.Itoa(index), cell.Column{Length: len(s.Lines)}
	}
	for from, index := range present {
		if j, ok := slices.BinarySearch(wanted, index); ok {
			columns[1+j] = s.Columns[1+from]
		}
	}
	s.Names, s.Columns = names, columns
}
