package main

import (
	"context"
	_ "embed"
	"fmt"
	"math"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
)

func init() { sections["adam"] = compareAdam }

//go:embed adam.py
var adamScript string

const diabetesLambda = 0.01

type adamRequest struct {
	File                 string
	Rows, Inputs, Hidden int
	Lambda, Target       float64
}

type adamAnswer struct {
	Seconds, Rate, Initial float64
	Steps                  int
}

// compareAdam times the diabetes network to within 1% of its best objective, from
// the same starts. Adam gets the best learning rate for each start for free.
func compareAdam(ctx context.Context, b *bench) error {
	data, _, err := standardised(datasets.Diabetes(), "Y")
	if err != nil {
		return err
	}
	torch, err := b.startPython(ctx, adamScript, 1)
	if err != nil {
		return err
	}
	defer torch.close()
	b.header("start", "ms evaluations", "time", "Adam's best rate", "steps", "time", "ratio")
	var ratios []float64
	for seed := uint64(1); seed <= 5; seed++ {
		ratio, err := raceAdam(ctx, b, torch, data, seed)
		if err != nil {
			return err
		}
		ratios = append(ratios, ratio)
	}
	b.row("median", "", "", "", "", "", formatRatio(median(ratios), 1))
	return nil
}

func diabetesNetwork(data nn.Data, seed uint64) (*nn.Network, optim.Problem, error) {
	outline, err := layers.Outline(nn.Vector(len(data.Inputs)), nn.Dense(10, nn.Sigmoid), nn.Dense(1, nn.Identity))
	if err != nil {
		return nil, optim.Problem{}, err
	}
	network := &nn.Network{Widths: outline.Widths(), Activation: nn.Sigmoid, Params: training.NewNetwork(outline, seed, []float64{0}).Params}
	problem, err := lassoProblem(network, data, diabetesLambda)
	return network, problem, err
}

func raceAdam(ctx context.Context, b *bench, torch *peer, data nn.Data, seed uint64) (ratio float64, err error) {
	network, problem, err := diabetesNetwork(data, seed)
	if err != nil {
		return 0, err
	}
	best, err := optim.Minimize(ctx, problem, network.Params, nil, nil)
	if err != nil {
		return 0, err
	}
	request := adamRequest{Rows: len(data.Targets), Inputs: network.Widths[0], Hidden: network.Widths[1], Lambda: diabetesLambda, Target: 1.01 * best.Objective}
	if request.File, err = b.writeData(data, network.Params); err != nil {
		return 0, err
	}
	var ms optim.ManifoldSampling
	var initial float64
	ours := repeated(elapsedTime, func() error {
		err := ms.Start(ctx, problem, network.Params, nil)
		for initial = ms.State().Objective; err == nil && ms.State().Status == optim.Running && ms.State().Objective > request.Target; {
			err = ms.Step(ctx)
		}
		return err
	})
	var adam adamAnswer
	seconds, err := b.medians(ctx, ours, func() (float64, error) {
		if adam, err = ask[adamAnswer](torch, request); err == nil && math.Abs(adam.Initial-initial) > 1e-12 {
			err = fmt.Errorf("the peer starts at an objective of %v, but we at %v", adam.Initial, initial)
		}
		return adam.Seconds, err
	})
	if err != nil {
		return 0, err
	}
	b.row(fmt.Sprint(seed), fmt.Sprint(ms.State().Evaluations), formatSeconds(seconds[0]),
		fmt.Sprintf("%.3g", adam.Rate), fmt.Sprint(adam.Steps), formatSeconds(seconds[1]), formatRatio(seconds[1], seconds[0]))
	return seconds[1] / seconds[0], nil
}
