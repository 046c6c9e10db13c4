package minibatch

import (
	"math"
	"reflect"
	"slices"

	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/piecewise"
)

// terms are a penalty in pieces that share no variable, so that each can have a step
// size of its own.
type terms struct {
	// runs cover every variable that is in no part.
	runs    []run
	parts   []part
	charged []bool // by variable
	weights int    // how many are
}

// A run is consecutive variables that are each charged alone and alike. A large network
// has millions, and as blocks they would cost more than its gradient.
type run struct {
	first, end int
	profile    piecewise.Profile // nil if they are not charged
	weight     float64
	pull       float64
	// kinked says that the profile has a slope at zero, and cusp that this is infinite, as Lq's is.
	kinked, cusp bool
}

// A part is some variables that are charged together.
type part struct {
	prox         func(z []float64, step float64)
	index        []int
	weight, pull float64
	kinked       bool // It is one norm, with a slope at zero.
}

// slopeAtZero returns that of a block's profile, or 0 if it has none.
func slopeAtZero(block piecewise.Block) (slope float64) {
	if radial, ok := block.Selection.(piecewise.Radial); ok {
		_, slope, _ = radial.Profile.At(0)
	}
	return slope
}

// Strength returns a block's slope at zero or, if that is 0 or infinite, its weight.
func Strength(block piecewise.Block) float64 {
	if slope := slopeAtZero(block); slope > 0 && !math.IsInf(slope, 0) {
		return block.Weight * slope
	}
	return block.Weight
}

// pullOf returns about the slope that a block gives each of its variables.
func pullOf(block piecewise.Block) float64 {
	if _, radial := block.Selection.(piecewise.Radial); radial {
		return Strength(block) / math.Sqrt(float64(len(block.Index)))
	}
	return block.Weight
}

// split returns an error if the penalty has no proximal map.
func split(penalty piecewise.Function, size int) (*terms, error) {
	t := &terms{charged: make([]bool, size)}
	shared, alone := make([]bool, size), make([]*piecewise.Block, size)
	for _, block := range penalty {
		for _, i := range block.Index {
			if shared[i], t.charged[i] = t.charged[i], true; !shared[i] {
				t.weights++
			}
		}
	}
	var joint piecewise.Function
	for k, block := range penalty {
		if _, radial := block.Selection.(piecewise.Radial); radial && len(block.Index) == 1 && !shared[block.Index[0]] {
			alone[block.Index[0]] = &penalty[k]
		} else {
			joint = append(joint, block)
		}
	}
	for i, block := range alone {
		if block != nil || !t.charged[i] {
			t.addToRuns(i, block)
		}
	}
	for _, blocks := range overlapping(joint, size) {
		if err := t.addPart(blocks); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// addToRuns takes a variable's one block, or nil.
func (t *terms) addToRuns(i int, block *piecewise.Block) {
	next := run{first: i, end: i + 1}
	if block != nil {
		next.profile, next.weight = block.Selection.(piecewise.Radial).Profile, block.Weight
	}
	if len(t.runs) > 0 {
		// A user's profile may be of a type that == would panic on.
		if last := &t.runs[len(t.runs)-1]; last.end == i && last.weight == next.weight && reflect.DeepEqual(last.profile, next.profile) {
			last.end++
			return
		}
	}
	if block != nil {
		slope := slopeAtZero(*block)
		next.pull, next.kinked, next.cusp = pullOf(*block), slope > 0, math.IsInf(slope, 0)
	}
	t.runs = append(t.runs, next)
}

// addPart takes blocks that are joined by shared variables.
func (t *terms) addPart(blocks piecewise.Function) error {
	if only, ok := blocks[0].Selection.(piecewise.Proximable); ok && len(blocks) == 1 {
		t.parts = append(t.parts, part{only.Prox, blocks[0].Index, blocks[0].Weight, pullOf(blocks[0]), slopeAtZero(blocks[0]) > 0})
		return nil
	}
	joint := part{weight: 1}
	for _, block := range blocks {
		joint.index, joint.pull = append(joint.index, block.Index...), max(joint.pull, pullOf(block))
	}
	slices.Sort(joint.index)
	joint.index = slices.Compact(joint.index)
	var err error
	joint.prox, err = piecewise.Proximal(Renumbered(blocks, func(i int) int {
		place, _ := slices.BinarySearch(joint.index, i)
		return place
	}))
	t.parts = append(t.parts, joint)
	return err
}

// overlapping sorts blocks into the sets that are joined by shared variables.
func overlapping(penalty piecewise.Function, size int) []piecewise.Function {
	if len(penalty) == 0 {
		return nil
	}
	parent := vec.UpTo(size)
	root := func(i int) int {
		for parent[i] != i {
			parent[i] = parent[parent[i]]
			i = parent[i]
		}
		return i
	}
	for _, block := range penalty {
		for _, i := range block.Index[1:] {
			parent[root(i)] = root(block.Index[0])
		}
	}
	sets := make([]piecewise.Function, size)
	for _, block := range penalty {
		set := &sets[root(block.Index[0])]
		*set = append(*set, block)
	}
	return slices.DeleteFunc(sets, func(set piecewise.Function) bool { return set == nil })
}

// Renumbered returns f with each variable i replaced by number(i). One whose number is
// negative is left out, which for a sum of norms is the same as holding it at zero.
func Renumbered(f piecewise.Function, number func(i int) int) piecewise.Function {
	return renumbered(f, len(f), number)
}

// renumbered starts with room for about so many variables.
func renumbered(f piecewise.Function, variables int, number func(i int) int) piecewise.Function {
	kept, indices := make(piecewise.Function, 0, min(len(f), variables)), make([]int, 0, variables)
	for _, block := range f {
		first := len(indices)
		for _, i := range block.Index {
			if i = number(i); i >= 0 {
				indices = append(indices, i)
			}
		}
		if block.Index = indices[first:len(indices):len(indices)]; len(block.Index) > 0 {
			kept = append(kept, block)
		}
	}
	return kept
}

// Restricted returns a sum of norms of so many variables as a function of some of them
// alone, with the others at zero.
func Restricted(f piecewise.Function, size int, variables []int) piecewise.Function {
	place := make([]int32, size) // from 1, so that 0 is absent
	for k, i := range variables {
		place[i] = int32(k + 1)
	}
	return renumbered(f, len(variables), func(i int) int { return int(place[i]) - 1 })
}
