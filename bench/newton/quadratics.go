package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
)

// scatter draws starting points of one problem in [−1, 1]ⁿ.
func (b *bench) scatter(in problems.Instance) []problems.Instance {
	return b.draw(func(seed uint64) problems.Instance {
		random := rand.New(rand.NewPCG(seed, 0))
		in.Start = make([]float64, len(in.Start))
		for i := range in.Start {
			in.Start[i] = 2*random.Float64() - 1
		}
		return in
	})
}

// quadratics is the experiment of Hare, Planiden and Sagastizábal.
func (b *bench) quadratics() error {
	b.table("problem | optimizer | mean digits | fewest | exact dim V | f − f* | " + costTitles)
	maxquad, err := problems.New("maxquad", 0)
	if err != nil {
		return err
	}
	err = b.byValue("maxquad", b.scatter(maxquad), slices.Repeat([]int{3}, b.draws))
	for n := 10; n <= 50 && err == nil; n += 10 {
		var instances []problems.Instance
		var dimensions []int
		for _, dimV := range []int{n / 4, n / 2, 3 * n / 4} {
			for _, in := range b.draw(func(seed uint64) problems.Instance { return problems.MaxQuadratics(n, dimV, seed) }) {
				instances, dimensions = append(instances, in), append(dimensions, dimV)
			}
		}
		err = b.byValue(fmt.Sprintf("max-quadratics n=%d", n), instances, dimensions)
	}
	return err
}

// byValue solves instances of one size without derivatives, within the paper's
// budget, and counts digits by its (14).
func (b *bench) byValue(problem string, instances []problems.Instance, dimensions []int) error {
	initialGaps := make([]float64, len(instances))
	for i, in := range instances {
		instances[i] = in.DerivativeFree()
		start, err := b.solve("dfo-vu", instances[i], optim.Settings{MaxEvaluations: 1})
		if err != nil {
			return err
		}
		initialGaps[i] = start.gap
	}
	for _, optimizer := range []string{"dfo-vu", "ms"} {
		outcomes, err := b.solveEach(optimizer, problem, instances, optim.Settings{MaxEvaluations: 800 * min(len(instances[0].Start), 20)})
		if err != nil {
			return err
		}
		mean, fewest, exact, found := 0.0, 16.0, 0, ""
		for i, o := range outcomes {
			digits := min(math.Log10(initialGaps[i]/o.gap), 16)
			mean, fewest = mean+digits/float64(len(outcomes)), min(fewest, digits)
			if o.Subspaces != nil && o.Subspaces.V == dimensions[i] {
				exact++
			}
		}
		if optimizer == "dfo-vu" {
			found = fmt.Sprintf("%d/%d", exact, len(outcomes))
		}
		b.row(problem, code(optimizer), fmt.Sprintf("%.1f | %.1f", mean, fewest), found, medianGap(outcomes), costs(outcomes))
	}
	return nil
}
