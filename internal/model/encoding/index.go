package encoding

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/crease/crease/internal/model/cell"
)

// An Index finds a name by its exact spelling or, where only one name fits, by
// a looser form of it. It is safe for concurrent use, and its zero value is empty.
type Index struct {
	exact  map[string]int
	loose  func() map[string]int // Built when first needed, which is seldom.
	loosen func(string) string
}

// NameIndex returns an index of the names of columns.
func NameIndex(names []string) Index { return newIndex(names, nameKey) }

// LevelIndex returns an index of the feature's levels.
func LevelIndex(f Feature) Index {
	if f.Kind == Boolean || slices.Equal(f.Levels, []string{"0", "1"}) {
		return newIndex(f.Levels, cell.TruthKey)
	}
	return newIndex(f.Levels, cell.Key)
}

// nameKey is the same for "Body Mass", body_mass and R's body.mass. It ignores
// a leading #, which a header loses where it stands first, as NumPy writes it.
func nameKey(name string) string {
	name = cell.Fold(name)
	return wordBreaks.Replace(cmp.Or(strings.TrimLeft(name, "# "), name))
}

var wordBreaks = strings.NewReplacer("_", " ", ".", " ")

func newIndex(names []string, loosen func(string) string) Index {
	x := Index{exact: make(map[string]int, len(names)), loosen: loosen}
	for i, name := range names {
		x.exact[name] = i
	}
	x.loose = sync.OnceValue(func() map[string]int {
		loose := make(map[string]int, len(names))
		for i, name := range names {
			key := loosen(name)
			if _, taken := loose[key]; taken {
				i = -1
			}
			loose[key] = i
		}
		return loose
	})
	return x
}

// Exact returns the position of a name that is spelled just so.
func (x Index) Exact(name string) (int, bool) {
	i, ok := x.exact[name]
	return i, ok
}

// Find returns the position of a name in any spelling that fits only one.
func (x Index) Find(name string) (int, bool) {
	if i, ok := x.exact[name]; ok || x.loosen == nil {
		return i, ok
	}
	if i, ok := x.exact[cell.Clean(name)]; ok {
		return i, true
	}
	i, ok := x.loose()[x.loosen(name)]
	return i, ok && i >= 0
}
