// Families compares the default model with cv.glmnet on simulated counts and
// survival times, and checks which columns stability selection keeps. It needs
// Rscript with glmnet. docs/benchmarks-accuracy.md has the results.
package main

import (
	"context"
	_ "embed"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/app/atomicfile"
	"github.com/crease/crease/losses"
)

//go:embed glmnet.R
var glmnetScript string

const trainRows, testRows, columns, relevant, draws, halves = 2000, 4000, 30, 4, 3, 20

// A family is a kind of target. Beside it, a table has an exposure or an event.
type family struct {
	name  string
	roles datasets.Roles
	score losses.Score
	draw  func(signal float64, random *rand.Rand) (target, extra float64)
}

var families = []family{
	{"poisson", datasets.Roles{Target: "y", Exposure: "extra"}, losses.Deviance, func(signal float64, random *rand.Rand) (float64, float64) {
		exposure := 0.5 + 1.5*random.Float64()
		return distuv.Poisson{Lambda: exposure * math.Exp(signal), Src: random}.Rand(), exposure
	}},
	{"cox", datasets.Roles{Target: "y", Event: "extra"}, losses.Concordance, func(signal float64, random *rand.Rand) (float64, float64) {
		time, followed := random.ExpFloat64()/math.Exp(signal), 3*random.ExpFloat64()
		if time <= followed {
			return time, 1
		}
		return followed, 0
	}},
}

// simulate draws normal columns, of which the first few act on the logarithm of the
// rate: one as a line, one as a wave, and two only through their product.
func (f family) simulate(rows int, random *rand.Rand) (*datasets.Table, error) {
	x, y, extra := make([][]float64, columns), make([]float64, rows), make([]float64, rows)
	var all []*datasets.Column
	for j := range x {
		for range rows {
			x[j] = append(x[j], random.NormFloat64())
		}
		all = append(all, datasets.NumberColumn("x"+strconv.Itoa(j+1), x[j]))
	}
	for i := range y {
		y[i], extra[i] = f.draw(0.4*x[0][i]+0.7*math.Cos(1.5*x[1][i])+0.8*math.Tanh(x[2][i]*x[3][i]), random)
	}
	return datasets.NewTable(append(all, datasets.NumberColumn("extra", extra), datasets.NumberColumn("y", y))...)
}

func main() {
	fmt.Printf("%-8s %4s %-12s %7s %7s %8s  %s\n", "family", "draw", "score", "crease", "glmnet", "columns", "least share of a real column; greatest of another")
	for _, f := range families {
		for draw := range uint64(draws) {
			if err := f.compare(context.Background(), draw+1); err != nil {
				log.Fatal(err)
			}
		}
	}
}

func (f family) compare(ctx context.Context, draw uint64) error {
	random := rand.New(rand.NewPCG(draw, 0))
	train, err := f.simulate(trainRows, random)
	if err != nil {
		return err
	}
	test, err := f.simulate(testRows, random)
	if err != nil {
		return err
	}
	data, err := datasets.Prepare(train, f.roles)
	if err != nil {
		return err
	}
	result, err := crease.Fit(ctx, data, &crease.Options{Test: test, Stability: halves, Seed: 1})
	if err != nil {
		return err
	}
	peer, err := f.glmnet(ctx, train, test)
	if err != nil {
		return err
	}
	var shares []float64
	for _, column := range result.Stability {
		shares = append(shares, column.Share)
	}
	fmt.Printf("%-8s %4d %-12s %7.3f %7.3f %8d  %.2f; %.2f\n", f.name, draw, f.score, result.Model.Training.Test.Get(f.score), peer,
		len(result.Model.Selected()), slices.Min(shares[:relevant]), slices.Max(shares[relevant:]))
	return nil
}

// glmnet returns the test score of a cross-validated lasso.
func (f family) glmnet(ctx context.Context, train, test *datasets.Table) (float64, error) {
	folder, err := os.MkdirTemp("", "families")
	if err != nil {
		return 0, err
	}
	defer os.RemoveAll(folder)
	args := []string{"-", f.name}
	for k, table := range []*datasets.Table{train, test} {
		args = append(args, filepath.Join(folder, strconv.Itoa(k)))
		if err := atomicfile.Write(args[len(args)-1], table.WriteCSV); err != nil {
			return 0, err
		}
	}
	peer := exec.CommandContext(ctx, "Rscript", args...)
	peer.Stdin, peer.Stderr = strings.NewReader(glmnetScript), os.Stderr
	out, err := peer.Output()
	if err != nil {
		return 0, fmt.Errorf("running glmnet: %w", err)
	}
	return strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
}
