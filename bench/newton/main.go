// Command newton runs the Newton-type methods on the problems of their papers,
// beside manifold sampling, and prints Markdown tables.
//
//	go run ./bench/newton [-section NAME,NAME] [-draws N] [-seed N] [-trace FILE.csv]
//
// The trace holds the convergence of each method on the first draw of each
// problem, run on to rounding error. Its columns are section, problem,
// optimizer, iteration, evaluations, seconds, gap, stationarity, theta and
// diameter.
package main

import (
	"context"
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
)

type section struct {
	name, title string
	run         func(*bench) error
}

var sections = []section{
	{"lasso", "Wylie's lasso", (*bench).lasso},
	{"network", "The diabetes network", (*bench).network},
	{"quartics", "Maxima of quartics, n = 50", (*bench).quartics},
	{"partly-smooth", "Other partly smooth problems", (*bench).partlySmooth},
	{"vu", "Maxima of quadratics without derivatives", (*bench).quadratics},
}

// A bench is what the sections share.
type bench struct {
	ctx     context.Context
	out     io.Writer
	trace   *csv.Writer // nil if none is wanted
	section string      // the one that is running
	draws   int
	seed    uint64
	size    int // of the lasso
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	b := &bench{ctx: ctx, out: os.Stdout}
	names := flag.String("section", strings.Join(sectionNames(), ","), "the sections to run, separated by commas")
	trace := flag.String("trace", "", "a CSV file for the histories")
	flag.IntVar(&b.draws, "draws", 10, "how many random instances of each problem")
	flag.Uint64Var(&b.seed, "seed", 101, "the seed of the first")
	flag.IntVar(&b.size, "lasso-size", 3200, "the lasso's number of variables")
	flag.Parse()

	err := b.run(strings.Split(*names, ","), *trace)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "newton:", err)
		os.Exit(1)
	}
}

func sectionNames() (names []string) {
	for _, s := range sections {
		names = append(names, s.name)
	}
	return names
}

func (b *bench) run(names []string, tracePath string) (err error) {
	if b.draws < 1 || b.size < 160 || b.size > 16_000 {
		return errors.New("-draws must be at least 1, and -lasso-size from 160 to 16000")
	}
	for _, name := range names {
		if !slices.Contains(sectionNames(), name) {
			return fmt.Errorf("there is no section %q; choose from %s", name, strings.Join(sectionNames(), ", "))
		}
	}
	if tracePath != "" {
		file, failure := os.Create(tracePath)
		if failure != nil {
			return failure
		}
		b.trace = csv.NewWriter(file)
		defer func() {
			b.trace.Flush()
			err = errors.Join(err, b.trace.Error(), file.Close())
		}()
		b.record("section", "problem", "optimizer", "iteration", "evaluations", "seconds", "gap", "stationarity", "theta", "diameter")
	}
	for _, s := range sections {
		if b.section = s.name; slices.Contains(names, s.name) {
			fmt.Fprintf(b.out, "\n## %s\n\n", s.title)
			if err := s.run(b); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
		}
	}
	return nil
}
