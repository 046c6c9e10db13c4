//go:build unix

package simulation_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
	"github.com/crease/crease/simulation"
)

// An awk program stands in for a simulation here. The second run finds all that
// it needs in the log.
func Example() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	for range 2 {
		if err := solve(context.Background(), filepath.Join(dir, "evaluations.jsonl")); err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// x = 1.414, resumed: false
	// x = 1.414, resumed: true
}

func solve(ctx context.Context, path string) error {
	const program = `awk '{ printf "%.17g\n", $1*$1 - 2 }'`
	x0 := []float64{1}
	evaluations, err := simulation.OpenLog(path, program, len(x0))
	if err != nil {
		return err
	}
	defer evaluations.Close()
	f, err := simulation.Command{Line: program, Timeout: time.Minute, Log: evaluations}.Map(ctx, x0)
	if err != nil {
		return err
	}
	result, err := optim.Minimize(ctx, optim.Problem{F: f, H: piecewise.L1(f.Outputs)}, x0, nil, nil)
	if err != nil {
		return err
	}
	fmt.Printf("x = %.3f, resumed: %t\n", result.X[0], evaluations.Replayed() > 0)
	return evaluations.Err()
}
