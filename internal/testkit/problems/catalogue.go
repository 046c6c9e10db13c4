// Package problems is a catalogue of published test problems, by name, for the
// minimize command, the benchmarks and the tests. No solver imports it.
package problems

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/crease/crease/optim"
)

// An Instance is a problem of one size, with all its derivatives.
type Instance struct {
	Name    string
	Problem optim.Problem
	// Start is the standard starting point.
	Start []float64
	// Minimum is the least value of the objective, or NaN if it is not known.
	Minimum float64
}

// DerivativeFree returns the instance without the derivatives of F. The smooth
// term φ keeps its gradient.
func (in Instance) DerivativeFree() Instance {
	if f := in.Problem.F; f != nil {
		in.Problem.F = &optim.Map{Outputs: f.Outputs, Eval: f.Eval, Workers: f.Workers}
	}
	return in
}

// A family makes the instances that share a name.
type family struct {
	// size is the default number of variables.
	size int
	// least is the fewest variables allowed, or 0 if size is the only choice.
	least int
	// most is the most variables allowed, or 0 for maxSize.
	most int
	// series, if set, stands for this family and its like in a list of choices.
	series string
	// build need not fill in the Name.
	build func(n int) Instance
}

// These keep a mistyped size from exhausting memory.
const maxSize, maxSparseSize = 10_000, 1_000_000

var families = map[string]family{}

// register adds a family to the catalogue. Its file calls this in init.
func register(name string, f family) { families[name] = f }

// Names lists every problem, in alphabetical order but with mw-9 before mw-10.
func Names() []string {
	names := make([]string, 0, len(families))
	for name := range families {
		names = append(names, name)
	}
	stem := func(name string) string { return strings.TrimRight(name, "0123456789") }
	slices.SortFunc(names, func(a, b string) int {
		return cmp.Or(cmp.Compare(stem(a), stem(b)), cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
	})
	return names
}

// Choices lists the problems for a person to read: a numbered series is one entry.
func Choices() []string {
	names := Names()
	for i, name := range names {
		names[i] = cmp.Or(families[name].series, name)
	}
	return slices.Compact(names)
}

// New returns the problem of that name with n variables, or with its default
// number if n is 0.
func New(name string, n int) (Instance, error) {
	f, ok := families[name]
	n = cmp.Or(n, f.size)
	switch {
	case !ok:
		return Instance{}, fmt.Errorf("there is no problem %q; choose one of %s", name, strings.Join(Choices(), ", "))
	case f.least == 0 && n != f.size:
		return Instance{}, fmt.Errorf("problem %s has exactly %d variables, not %d; leave n out", name, f.size, n)
	case n < f.least || n > cmp.Or(f.most, maxSize):
		return Instance{}, fmt.Errorf("problem %s cannot have %d variables; give n from %d to %d", name, n, f.least, cmp.Or(f.most, maxSize))
	}
	in := f.build(n)
	in.Name = name
	return in, nil
}
