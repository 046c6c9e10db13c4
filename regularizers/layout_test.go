package regularizers_test

import (
	"math"
	"strings"
	"testing"

	"github.com/crease/crease/regularizers"
)

func TestBadMatricesAreRefused(t *testing.T) {
	for _, matrices := range [][]regularizers.Matrix{
		nil,
		{{Rows: -1, Units: 2, Source: -1}},
		{{Rows: 2, Source: -1}},
		{{Rows: 2, Units: 2}},
		{{First: 100, Rows: 2, Units: 2, Filters: true, Source: -1}},
		{{Rows: 1, Units: 2, Columns: []int{0, 1}, Source: -1}},
		{{Rows: math.MaxInt, Units: math.MaxInt, Source: -1}},
	} {
		if _, err := regularizers.Build(regularizers.Group{}, regularizers.LayoutOf(matrices), 1); err == nil || !strings.Contains(err.Error(), "matri") {
			t.Errorf("%+v: got %v", matrices, err)
		}
	}
}
