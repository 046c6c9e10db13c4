package main

import (
	"fmt"
	"math"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
)

var pieceCounts = []int{10, 25, 40}

// quartics is Wylie's (3.7.2), with default settings.
func (b *bench) quartics() error {
	b.table("k | optimizer | f ≤ 1e-12 | and a bundle of k | f | " + costTitles)
	for _, k := range pieceCounts {
		instances := b.draw(func(seed uint64) problems.Instance { return problems.MaxQuartics(50, k, seed) })
		for _, optimizer := range []string{"bundle-newton", "bundle", "bfgs", "ms"} {
			outcomes, err := b.solveEach(optimizer, fmt.Sprintf("max-quartics k=%d", k), instances, optim.Settings{})
			if err != nil {
				return err
			}
			solved, found := func(o outcome) bool { return o.gap <= 1e-12 }, ""
			if outcomes[0].Bundle != nil {
				found = share(outcomes, func(o outcome) bool { return solved(o) && o.Bundle.Size == k })
			}
			b.row(fmt.Sprint(k), code(optimizer), share(outcomes, solved), found, medianGap(outcomes), costs(outcomes))
		}
	}
	return nil
}

// partlySmooth sets bundle-newton beside its first phase, both with defaults.
func (b *bench) partlySmooth() error {
	b.table("problem | optimizer | three digits gained | f − f* | " + costTitles)
	for _, k := range pieceCounts {
		instances := b.draw(func(seed uint64) problems.Instance { return problems.AbsQuartics(50, k, seed) })
		if err := b.gain(fmt.Sprintf("abs-quartics k=%d", k), instances, "bfgs", "ms"); err != nil {
			return err
		}
	}
	for _, c := range [][2]string{{"mixed-norm", "bundle"}, {"nonsmooth-rosenbrock", "bfgs"}} {
		in, err := problems.New(c[0], 0)
		if err == nil {
			err = b.gain(in.Name, b.scatter(in), c[1], "ms")
		}
		if err != nil {
			return err
		}
	}
	instances := b.draw(func(seed uint64) problems.Instance { return problems.MaxEigenvalue(50, 25, seed) })
	for i := range instances {
		if err := b.estimateMinimum(&instances[i]); err != nil {
			return err
		}
	}
	return b.gain("max-eigenvalue", instances, "bundle", "bfgs")
}

// gain reports how often bundle-newton ends 1000 times closer to the minimum
// than its first phase, or within rounding error of it.
func (b *bench) gain(problem string, instances []problems.Instance, first, other string) error {
	var rough []outcome
	for _, optimizer := range []string{first, "bundle-newton", other} {
		outcomes, err := b.solveEach(optimizer, problem, instances, optim.Settings{})
		if err != nil {
			return err
		}
		var gained string
		if optimizer == first {
			rough = outcomes
		} else if optimizer != other {
			count := 0
			for i, o := range outcomes {
				if o.gap <= max(rough[i].gap/1000, 1e-14*math.Abs(o.Objective)) {
					count++
				}
			}
			gained = fmt.Sprintf("%d/%d", count, len(outcomes))
		}
		b.row(problem, code(optimizer), gained, medianGap(outcomes), costs(outcomes))
	}
	return nil
}

// estimateMinimum takes the least value that any black-box method reaches when
// each goes on from the last until rounding error stops it.
func (b *bench) estimateMinimum(in *problems.Instance) error {
	further := *in
	in.Minimum = math.Inf(1)
	for _, optimizer := range []string{"bundle-newton", "bundle", "bfgs"} {
		o, err := b.solve(optimizer, further, optim.Settings{Tolerance: unreachable})
		if err != nil {
			return err
		}
		further.Start, in.Minimum = o.X, min(in.Minimum, o.Objective)
	}
	return nil
}
