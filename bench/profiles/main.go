// Profiles measures manifold sampling on published test problems: Ma's Table 1
// and examples, data profiles on the problems of Moré and Wild, large sparse problems,
// and least squares and constraints against SciPy.
//
//	go run ./bench/profiles --reference DIR --nist DIR --csv OUT
//
// docs/benchmarks-derivative-free.md describes the sections and the files.
package main

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/crease/crease/internal/app/cli"
	"github.com/crease/crease/optim"
)

type command struct {
	Sections   []string `arg:"" optional:"" enum:"table1,jacobian,examples,basins,noise,sparse,constrained,nist,check,argonne,censored" help:"Any of ${enum}. The default is all whose files are given."`
	Reference  string   `type:"existingdir" placeholder:"DIR" help:"Folder with the Moré–Wild reference values, Argonne's traces and the censored instances."`
	NIST       string   `name:"nist" type:"existingdir" placeholder:"DIR" help:"Folder with the 27 files of NIST's nonlinear regressions."`
	Python     string   `default:"python3" help:"A Python that has SciPy, for the sections constrained and nist."`
	Largest    int      `default:"10000" help:"The most variables in the sparse section, which goes up from 1000 by factors of 10."`
	CSV        string   `name:"csv" placeholder:"DIR" help:"Also write each section's data to DIR/SECTION.csv."`
	Optimizers []string `default:"ms,ms-classic,ms4pl-1,ms4pl-2" help:"Optimizers for the censored section. The other sections run the first."`
	Budget     int      `default:"100" help:"Evaluations in the censored section, in units of n + 1."`
	Instances  int      `default:"10" help:"Censored instances of each problem, from 1 to 10."`
	Threads    int      `help:"Runs at once in the sections that are not timed. The default is the number of cores."`

	reference *reference
}

type section struct {
	name  string
	needs string // the flag that gives its files, if it has any
	run   func(c *command, ctx context.Context) (report, error)
}

var sections = []section{
	{"table1", "", (*command).table1},
	{"jacobian", "", (*command).jacobian},
	{"examples", "", (*command).examples},
	{"basins", "", (*command).basins},
	{"noise", "", (*command).noise},
	{"sparse", "", (*command).sparse},
	{"constrained", "", (*command).constrained},
	{"nist", "--nist", (*command).nist},
	{"check", "--reference", (*command).check},
	{"argonne", "--reference", (*command).argonne},
	{"censored", "--reference", (*command).censored},
}

func main() {
	os.Exit(cli.Run("profiles", new(command), os.Args[1:], cli.Streams{In: os.Stdin, Out: os.Stdout, Err: os.Stderr}))
}

// Execute implements cli.Command.
func (c *command) Execute(ctx context.Context, streams cli.Streams) error {
	if err := c.prepare(); err != nil {
		return cli.BadInput(err)
	}
	for _, s := range sections {
		if len(c.Sections) > 0 && !slices.Contains(c.Sections, s.name) {
			continue
		}
		if c.lacksFiles(s) {
			streams.Warnf("skipping %s, which needs %s", s.name, s.needs)
			continue
		}
		result, err := s.run(c, ctx)
		if err == nil {
			err = result.print(streams.Out)
		}
		if err == nil && c.CSV != "" {
			err = result.save(c.CSV, s.name)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return nil
}

func (c *command) lacksFiles(s section) bool {
	return s.needs == "--reference" && c.Reference == "" || s.needs == "--nist" && c.NIST == ""
}

// prepare finds what is wrong with the flags before any time is spent.
func (c *command) prepare() (err error) {
	if c.Budget < 1 || c.Instances < 1 || c.Instances > censoredInstances || c.Threads < 0 || len(c.Optimizers) == 0 {
		return fmt.Errorf("give a positive --budget and --threads, --instances from 1 to %d, and at least one optimizer", censoredInstances)
	}
	if c.Threads == 0 {
		c.Threads = runtime.GOMAXPROCS(0)
	}
	for _, name := range c.Optimizers {
		if _, err := optim.New(name); err != nil {
			return err
		}
	}
	for _, s := range sections {
		if c.lacksFiles(s) && slices.Contains(c.Sections, s.name) {
			return fmt.Errorf("section %s needs the reference files; give their folder as %s", s.name, s.needs)
		}
	}
	if c.Reference != "" {
		if c.reference, err = readReference(c.Reference); err != nil {
			return err
		}
	}
	if c.CSV != "" {
		return os.MkdirAll(c.CSV, 0o777)
	}
	return nil
}

// inParallel returns job(0), …, job(count − 1).
func inParallel[T any](threads, count int, job func(k int) (T, error)) ([]T, error) {
	results := make([]T, count)
	var group errgroup.Group
	group.SetLimit(threads)
	for k := range count {
		group.Go(func() (err error) {
			results[k], err = job(k)
			return err
		})
	}
	return results, group.Wait()
}
