package layers_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/internal/testkit/networks"
)

// eachNetwork gives the test a thinned random network, and a tile of inputs.
func eachNetwork(t *testing.T, test func(t *testing.T, n *layers.Network, tile kernel.Matrix, random *rand.Rand)) {
	for seed := range uint64(600) {
		random := rand.New(rand.NewPCG(seed, 0))
		n := networks.Random(random, networks.RandomShape(random), 1+random.IntN(3))
		networks.Thin(random, n)
		t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, n, randomTile(random, n.Inputs()), random) })
	}
}

func randomTile(random *rand.Rand, inputs int) (tile kernel.Matrix) {
	tile.Resize(inputs+1, kernel.Lanes)
	for k := range tile.Data {
		tile.Data[k] = random.NormFloat64()
	}
	kernel.Fill(tile.Row(inputs), 1)
	return tile
}

// only returns the listed inputs of a tile.
func only(tile kernel.Matrix, inputs []int) (kept kernel.Matrix) {
	kept.Resize(len(inputs)+1, tile.Cols)
	for k, input := range append(slices.Clip(inputs), tile.Rows-1) {
		copy(kept.Row(k), tile.Row(input))
	}
	return kept
}

func outputs(n *layers.Network, tile kernel.Matrix) []float64 {
	var run layers.Run[float64]
	frozen := n.Frozen()
	run.Reset(frozen.Network(), nil)
	return run.Forward(frozen.Point(), tile).Data
}

func same(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, tolerance) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func build(t *testing.T, input layers.Shape, list ...layers.Layer) *layers.Network {
	t.Helper()
	n, err := layers.New(input, list...)
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for k := range n.Params {
		n.Params[k] = random.NormFloat64()
	}
	return n
}

func TestRandomNetworksHaveEveryKindOfLayer(t *testing.T) {
	seen := map[string]bool{}
	eachNetwork(t, func(_ *testing.T, n *layers.Network, _ kernel.Matrix, _ *rand.Rand) {
		for _, s := range n.Sites() {
			seen[s.Kind] = true
		}
	})
	for kind := range layers.Readers {
		if !seen[kind] {
			t.Errorf("add the %s layer to package networks", kind)
		}
	}
}

func TestPruningKeepsTheOutputs(t *testing.T) {
	eachNetwork(t, func(t *testing.T, n *layers.Network, tile kernel.Matrix, _ *rand.Rand) {
		before := slices.Clone(n.Params)
		pruned, kept := n.Prune()
		same(t, "the original", n.Params, before, 0)
		same(t, "outputs", outputs(pruned, only(tile, kept)), outputs(n, tile), 1e-12)
		again, keptAgain := pruned.Prune()
		same(t, "pruned twice", outputs(again, only(only(tile, kept), keptAgain)), outputs(n, tile), 1e-12)
		if again.Size() != pruned.Size() {
			t.Errorf("pruning again leaves %d of %d parameters", again.Size(), pruned.Size())
		}
	})
}

// A sigmoid filter without weights is a constant, which the next filters miss at the border.
func TestAConstantFilterIsNotComputed(t *testing.T) {
	image := layers.Shape{Height: 4, Width: 5, Channels: 1}
	n := build(t, image, layers.Conv(3, 3, layers.Sigmoid), layers.Conv(2, 3, layers.Tanh), layers.MaxPool(2), layers.Dense(1, layers.Identity))
	for _, s := range n.Chain()[:2] {
		for row := range s.Rows() {
			s.Row(n.Params, row)[1] = 0
		}
	}
	pruned, _ := n.Prune()
	tile := randomTile(rand.New(rand.NewPCG(1, 1)), image.Size())
	if same(t, "outputs", outputs(pruned, tile), outputs(n, tile), 1e-13); !slices.Equal(pruned.Widths(), []int{20, 2, 1, 1}) {
		t.Errorf("the widths are %v", pruned.Widths())
	}
}

func TestTheLivingPartHasEveryWeight(t *testing.T) {
	eachNetwork(t, func(t *testing.T, n *layers.Network, tile kernel.Matrix, _ *rand.Rand) {
		part := n.Living()
		small := part.Outline()
		for _, place := range part.Places() {
			small.Params = append(small.Params, n.Params[place])
		}
		_, want := n.Count()
		if _, got := small.Count(); got != want || small.Check() != nil || part.Size() != small.Size() {
			t.Fatalf("the part has %d of %d nonzero weights, and %d or %d parameters", got, want, part.Size(), small.Size())
		}
		same(t, "outputs", outputs(small, only(tile, part.Inputs())), outputs(n, tile), 1e-12)
	})
}

func TestStoredLayersComeBack(t *testing.T) {
	eachNetwork(t, func(t *testing.T, whole *layers.Network, tile kernel.Matrix, _ *rand.Rand) {
		pruned, kept := whole.Prune()
		for n, tile := range map[*layers.Network]kernel.Matrix{whole: tile, pruned: only(tile, kept)} {
			var stored []layers.Stored
			text, _ := json.Marshal(n.Store())
			if err := json.Unmarshal(text, &stored); err != nil {
				t.Fatal(err)
			}
			back, err := layers.Restore(n.Input(), stored)
			if err != nil {
				t.Fatal(err)
			}
			same(t, "parameters", back.Params, n.Params, 0)
			same(t, "outputs", outputs(back, tile), outputs(n, tile), 0)
		}
	})
}

func TestPlainFormsKeepTheFunctionAndComeBack(t *testing.T) {
	check := func(t *testing.T, n *layers.Network, tile kernel.Matrix) (plain, stored bool) {
		activation := n.HiddenActivation(layers.Tanh)
		if params := n.Plain(); params != nil {
			dense := build(t, n.Input(), layers.PlainList(n.Widths()[1:], n.Sites()[min(len(n.Chain()[0].Branches), 1)].Activation)...)
			same(t, "plain outputs", outputs(dense.With(params), tile), outputs(n, tile), 1e-12)
		}
		form := n.PlainForm()
		if form == nil {
			return n.Plain() != nil, false
		}
		back, err := layers.RestorePlain(n.Inputs(), form.Store(true), activation, form.Stepped, form.Branches)
		if err != nil || len(back.Sites()) != len(n.Sites()) {
			t.Fatalf("%d layers came back, with error %v", len(n.Sites()), err)
		}
		same(t, "parameters", back.Params, n.Params, 0)
		same(t, "outputs", outputs(back, tile), outputs(n, tile), 0)
		return true, true
	}
	eachNetwork(t, func(t *testing.T, n *layers.Network, tile kernel.Matrix, _ *rand.Rand) { check(t, n, tile) })

	member := build(t, layers.Shape{Channels: 3}, layers.PlainList([]int{4, 3, 2}, layers.Tanh)...)
	other := member.Clone()
	slices.Reverse(other.Params)
	mean, _ := layers.Average([]*layers.Network{member, other})
	stepped, _ := mean.AfterSteps(2, layers.Tanh, []layers.Step{{Input: 1, Slope: 2}, {Slope: -1, Bias: 1}, {Slope: 3}})
	for _, n := range []*layers.Network{mean, stepped} {
		if plain, stored := check(t, n, randomTile(rand.New(rand.NewPCG(1, 1)), n.Inputs())); !plain || !stored {
			t.Errorf("an average of widths %v has no plain form", n.Widths())
		}
	}
}

func TestProbesEqualAFreshPass(t *testing.T) {
	eachNetwork(t, func(t *testing.T, n *layers.Network, tile kernel.Matrix, random *rand.Rand) {
		probe := layers.NewProbe(n.Frozen(), tile)
		for count := range min(3, n.Inputs()+1) {
			inputs, changes := random.Perm(n.Inputs())[:count], randomTile(random, count).Top(count)
			moved := kernel.Matrix{Data: slices.Clone(tile.Data), Rows: tile.Rows, Cols: tile.Cols}
			for k, input := range inputs {
				floats.Add(moved.Row(input), changes.Row(k))
			}
			same(t, "outputs", probe.Outputs(inputs, changes).Data, outputs(n, moved), 1e-11)
		}
	})
}

// In a sum of functions of single inputs, swapping some inputs between two rows keeps their total.
func TestOnlyAdditiveNetworksSayThatTheyAre(t *testing.T) {
	additive := 0
	eachNetwork(t, func(t *testing.T, n *layers.Network, _ kernel.Matrix, random *rand.Rand) {
		if n, _ = n.Prune(); !n.Additive() {
			return
		}
		additive++
		tile := randomTile(random, n.Inputs())
		for input := range n.Inputs() {
			row, swap := tile.Row(input), random.IntN(2)
			row[2+swap], row[3-swap] = row[0], row[1]
		}
		y := outputs(n, tile)
		same(t, "total", []float64{y[2] + y[3]}, []float64{y[0] + y[1]}, 1e-12)
	})
	if additive < 50 {
		t.Errorf("only %d networks are additive", additive)
	}
}

func TestListsOfWeightsGiveTheSameOutputs(t *testing.T) {
	for _, share := range []float64{0.8 * kernel.SparseShare(), 1.2 * kernel.SparseShare()} { // on both sides of the switch to lists
		random := rand.New(rand.NewPCG(1, 1))
		n := build(t, layers.Shape{Channels: 60}, layers.PlainList([]int{40, 2}, layers.Tanh)...)
		for k := range n.Params {
			if random.Float64() > share {
				n.Params[k] = 0
			}
		}
		var run layers.Run[float64]
		var all layers.Point[float64]
		run.Reset(n, nil)
		all.Load(n.Params)
		tile := randomTile(random, n.Inputs())
		if same(t, "outputs", outputs(n, tile), run.Forward(&all, tile).Data, 1e-14); (n.Frozen().Network().Size() < n.Size()/2) != (share < kernel.SparseShare()) {
			t.Errorf("at a share of %g, the wrong form is used", share)
		}
	}
}

func TestFiltersGetSmallerTiles(t *testing.T) {
	image := layers.Shape{Height: 28, Width: 28, Channels: 1}
	for window, want := range map[int]int{3: 64, 1: 192} { // A window of 1 hardly reuses its weights.
		n := build(t, image, layers.Conv(16, window, layers.ReLU), layers.Dense(4, layers.Identity))
		if got := layers.TileRows[float32](n, 1000); got != want {
			t.Errorf("under a window of %d, a tile has %d rows, want %d", window, got, want)
		}
	}
}
