package crease_test

import (
	"context"
	"fmt"
	"log"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// A training loop of your own steps any optimizer through one interface.
func Example_trainingLoop() {
	data, err := datasets.Prepare(datasets.Diabetes(), datasets.Roles{Target: "Y"})
	if err != nil {
		log.Fatal(err)
	}
	encoding, err := data.Learn(nil, datasets.ScaleAll)
	if err != nil {
		log.Fatal(err)
	}
	matrix, err := encoding.Encode(nil, data, nil)
	if err != nil {
		log.Fatal(err)
	}
	network, err := nn.New([]int{10, 10, 1}, nn.Sigmoid, 1)
	if err != nil {
		log.Fatal(err)
	}
	problem, err := network.Problem(nn.Data(*matrix), nn.Squared{}, 0)
	if err != nil {
		log.Fatal(err)
	}
	problem.Penalty, err = regularizers.L1{}.Penalty(regularizers.Layout{Widths: network.Widths}, 0.01)
	if err != nil {
		log.Fatal(err)
	}

	ctx := context.Background()
	for _, method := range []optim.Optimizer{new(optim.ManifoldSampling), new(optim.Prox)} {
		if err := method.Start(ctx, problem, network.Params, nil); err != nil {
			log.Fatal(err)
		}
		for method.State().Status == optim.Running {
			if err := method.Step(ctx); err != nil {
				log.Fatal(err)
			}
			// Log, checkpoint or stop early here.
		}
		state := method.State()
		fmt.Printf("%s %s at %.8f\n", method.Name(), state.Status, state.Objective)
	}
	// Output:
	// ms converged at 0.28912663
	// prox converged at 0.28912663
}
