package datasets

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func warningsOfFile(text string) string {
	return strings.Join(must(Prepare(parse(text), Roles{})).Warnings(), "\n")
}

func TestLeaks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	either := func(holds bool, yes, no string) string {
		if holds {
			return yes
		}
		return no
	}
	for name, c := range map[string]struct {
		cells func(z float64) (suspect, target any)
		leaks bool
	}{
		"another unit":      {func(z float64) (any, any) { return 3*z + 0.01*random.NormFloat64(), z }, true},
		"a logarithm":       {func(z float64) (any, any) { return z, math.Exp(3 * z) }, true},
		"a threshold":       {func(z float64) (any, any) { return z, z > 0.5 }, true},
		"a renamed class":   {func(z float64) (any, any) { return either(z > 0, "won", "lost"), z > 0 }, true},
		"a missing cell":    {func(z float64) (any, any) { return either(z > 1, fmt.Sprint(random.Float64()), ""), z > 1 }, true},
		"a rare refund":     {func(z float64) (any, any) { return max(0, z-1.8), z > 1.8 }, true},
		"a strong effect":   {func(z float64) (any, any) { return z + 0.25*random.NormFloat64(), z }, false},
		"a strong marker":   {func(z float64) (any, any) { return z + 0.3*random.NormFloat64(), z > 0 }, false},
		"a very rare class": {func(z float64) (any, any) { return random.Float64(), z > 2.5 }, false},
		"many categories":   {func(z float64) (any, any) { return fmt.Sprint("c", random.IntN(200)), z > 0 }, false},
	} {
		said := warningsOfFile(generate("x,suspect,y", 500, func(int) string {
			suspect, target := c.cells(random.NormFloat64())
			return fmt.Sprintf("%v,%v,%v", random.Float64(), suspect, target)
		}))
		if strings.Contains(said, "alone: suspect;") != c.leaks || !c.leaks && said != "" {
			t.Errorf("%s: %q", name, said)
		}
	}
}

func TestDuplicates(t *testing.T) {
	for _, c := range []struct {
		columns, copies int
		jitter, shared  float64 // shared is how much of each column is common to all.
		want            string
	}{
		{5, 2, 0, 0, "an exact duplicate"}, {1, 4, 0, 0, "an exact duplicate"},
		{10, 8, 0.05, 0, "a near copy"}, {4, 8, 0.01, 0, "a near copy"}, {30, 2, 0.02, 0, "a near copy"},
		{1, 1, 0, 0, ""}, {2, 1, 0, 0, ""}, {10, 1, 0, 0, ""}, {10, 1, 0, 10, ""},
	} {
		random := rand.New(rand.NewPCG(3, 4))
		original := make([]float64, c.columns+1)
		text := generate("", 400, func(i int) string {
			cells, common := []string{fmt.Sprint("g", i/c.copies)}, c.shared*random.NormFloat64()
			for j := range original {
				if i%c.copies == 0 {
					original[j] = common + random.NormFloat64()
				}
				cells = append(cells, fmt.Sprint(original[j]+c.jitter*random.NormFloat64()))
			}
			return strings.Join(cells, ",")
		})
		table := parse(text)
		warningsOf := func(roles Roles) string { return strings.Join(must(Prepare(table, roles)).Warnings(), "\n") }
		if said := warningsOf(Roles{Drop: []string{"1"}}); !strings.Contains(said, c.want) || c.want == "" && strings.Contains(said, "duplicates") {
			t.Errorf("%+v: %q", c, said)
		}
		if said := warningsOf(Roles{FoldBy: "1"}); strings.Contains(said, "duplicates") {
			t.Errorf("%+v, with its groups named: %q", c, said)
		}
	}
	random := rand.New(rand.NewPCG(5, 6))
	if said := warningsOfFile(generate("a,b,y", 500, func(int) string { return fmt.Sprint(random.IntN(3), ",", random.IntN(4), ",", random.IntN(2)) })); said != "" {
		t.Errorf("rows that agree by chance: %q", said)
	}
	if said := must(Prepare(Diabetes(), Roles{})).Warnings(); said != nil {
		t.Errorf("diabetes: %q", said)
	}
}
