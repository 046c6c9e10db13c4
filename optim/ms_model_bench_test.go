package optim_test

import (
	"testing"

	"github.com/crease/crease/internal/testkit/friedman"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

func benchmarkMS(b *testing.B, p optim.Problem, start []float64) {
	var result optim.Result
	for b.Loop() {
		result = convergeByMS(b, p, start, 0)
	}
	b.ReportMetric(float64(result.Evaluations), "evaluations")
	b.Logf("f = %.12g, stationarity %.1g", result.Objective, result.Stationarity)
}

func BenchmarkModelRouteOnNetworks(b *testing.B) {
	for _, c := range []struct {
		name         string
		rows, inputs int
		loss         nn.Loss
		regularizer  regularizers.Regularizer
	}{
		{"mae-l1-800x50", 800, 50, nn.Absolute{}, regularizers.L1{}},
		{"mae-l1-20000x10", 20000, 10, nn.Absolute{}, regularizers.L1{}},
		{"mae-l1-20000x50", 20000, 50, nn.Absolute{}, regularizers.L1{}},
		{"squared-fused-800x50", 800, 50, nn.Squared{}, regularizers.Fused{}},
		{"squared-linf-800x50", 800, 50, nn.Squared{}, regularizers.LInf{}},
	} {
		b.Run(c.name, func(b *testing.B) {
			table, err := friedman.Table(c.rows, c.inputs, 1, 1)
			if err != nil {
				b.Fatal(err)
			}
			p, start := penalisedNetwork(b, standardisedData(b, table, true), []int{10}, c.loss, c.regularizer, 0.001)
			benchmarkMS(b, p, start)
		})
	}
}
