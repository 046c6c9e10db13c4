package datasets

import (
	"fmt"
	"strconv"

	"github.com/crease/crease/datasets/internal/formats"
)

// renumber gives the features of a LIBSVM file the indices that they had in
// training, if the options say from where the file counts.
func renumber(sheet *formats.Sheet, o ReadOptions) {
	if !sheet.Sparse || o.For == nil || o.IndexBase == "" {
		return
	}
	trained, _, ok := formats.FeatureRange(o.For.Columns)
	if base, _ := strconv.Atoi(o.IndexBase); ok {
		sheet.Renumber(trained-base, trained)
		if trained != base {
			sheet.Notes = append(sheet.Notes, fmt.Sprintf("read the index %d as training's %d, and so on", base, trained))
		}
	}
}

// checkIndexBase refuses a LIBSVM file that seems to count its features from 0
// where training's counted from 1, or the other way round. It cannot be sure,
// since a feature that is 0 in every row does not appear at all.
func (t *Table) checkIndexBase(trainedNames []string) error {
	if !t.sparse {
		return nil
	}
	names := t.Names()
	lowest, highest, ok := formats.FeatureRange(names)
	trainedLowest, trainedHighest, trainedOK := formats.FeatureRange(trainedNames)
	if !ok || !trainedOK || lowest >= trainedLowest && !shiftedByOne(names, trainedNames) {
		return nil
	}
	return fmt.Errorf("the file's features have the indices %d to %d, but training's had %d to %d, so the index base may differ; "+
		"give ReadOptions.IndexBase %d if its index %d is training's %d, or %d if the indices mean the same in both",
		lowest, highest, trainedLowest, trainedHighest, lowest, lowest, trainedLowest, trainedLowest)
}

// shiftedByOne reports whether two LIBSVM files have the features 0 to n-1 and 1 to n.
func shiftedByOne(a, b []string) bool {
	lowestA, highestA, okA := formats.FeatureRange(a)
	lowestB, highestB, okB := formats.FeatureRange(b)
	return okA && okB && lowestA != lowestB && highestA-lowestA == highestB-lowestB
}
