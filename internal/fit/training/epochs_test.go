package training

import (
	"testing"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/nn"
)

func TestOnlyManyDenseWeightsGetALargerBatch(t *testing.T) {
	dense := outlineOf(784, 100, 10)
	filters, err := layers.Outline(nn.Image(28, 28, 1), nn.Conv(8, 3, nn.ReLU), nn.Dense(10, nn.Identity))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		network            *layers.Network
		rows, budget, want int
	}{
		{dense, 60_000, 0, 256}, {dense, 60_000, 10_000, 256}, {dense, 60_000, 9_999, 128},
		{outlineOf(20, 100, 1), 60_000, 50_000, 128}, {filters, 60_000, 0, 128}, {dense, 5000, 0, 48}, {dense, 100, 0, 16},
	} {
		s := &session{Trainer: &Trainer{Network: c.network, Data: nn.Data{Targets: make([]float64, c.rows)}}}
		if s.job.MaxWeights = c.budget; s.batchFor(10) != c.want {
			t.Errorf("%d parameters on %d rows, with a budget of %d, get batches of %d, want %d", c.network.Size(), c.rows, c.budget, s.batchFor(10), c.want)
		}
	}
}
