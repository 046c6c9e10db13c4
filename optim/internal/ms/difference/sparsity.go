package difference

// sparsity is where the Jacobian has been seen to be nonzero. Variables that
// share no component can be moved in one evaluation (Curtis, Powell and Reid, 1974).
type sparsity struct {
	pattern []bool // row after row
	packed  [][]int
	// An entry can be zero by chance, so the pattern is trusted for only so many
	// evaluations before all the variables are moved singly again.
	credit int
}

// groups returns the variables to move together, and whether any are.
func (e *Estimator) groups(order Order) (groups [][]int, grouped bool) {
	if order == Forward && e.credit > len(e.packed) {
		e.credit -= len(e.packed)
		return e.packed, true
	}
	for j := range e.n {
		if e.scales.Lower[j] < e.scales.Upper[j] {
			groups = append(groups, []int{j})
		}
	}
	return groups, false
}

// learnPattern takes in a Jacobian whose columns were found singly. The pattern
// earns credit once such a Jacobian adds nothing to it.
func (e *Estimator) learnPattern(values []float64) {
	grown := e.pattern == nil
	if grown {
		e.pattern = make([]bool, len(values))
	}
	for k, v := range values {
		if v != 0 && !e.pattern[k] {
			e.pattern[k], grown = true, true
		}
	}
	if e.credit = e.n; grown {
		e.credit = 0
		e.pack()
	}
}

// pack puts each free variable into the first group that it does not clash with.
func (e *Estimator) pack() {
	n := e.n
	e.packed = nil
	users := make([][]int, len(e.pattern)/n) // the groups that move each component
	for j := range n {
		if e.scales.Lower[j] == e.scales.Upper[j] {
			continue
		}
		clash := make([]bool, len(e.packed)+1)
		for i, groups := range users {
			if e.pattern[i*n+j] {
				for _, g := range groups {
					clash[g] = true
				}
			}
		}
		first := 0
		for clash[first] {
			first++
		}
		if first == len(e.packed) {
			e.packed = append(e.packed, nil)
		}
		e.packed[first] = append(e.packed[first], j)
		for i := range users {
			if e.pattern[i*n+j] {
				users[i] = append(users[i], first)
			}
		}
	}
}
