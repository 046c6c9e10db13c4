// Command speed times crease and its peers in turn, on the same data, objective
// and number of threads, and prints medians and ratios as Markdown tables.
//
//	go run ./bench/speed [-section NAME,NAME] [-rounds N] [-data FOLDER] [-tables FOLDER] [-images FOLDER] [-csv FILE]
//
// The peers are Debian's python3-torch, python3-sklearn and r-cran-glmnet, with
// libopenblas0-pthread. The sections minibatch and pruning need PyTorch 2.4 or later,
// such as conda-forge's, named by -python. Each times itself, so its start-up is left out.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"

	"github.com/crease/crease/internal/numeric/kernel"
)

// sections holds the comparisons by name. Each has a file, and adds itself in init.
var sections = map[string]func(context.Context, *bench) error{}

// A bench is what the sections share.
type bench struct {
	out     io.Writer
	rounds  int
	python  string
	data    string // a directory of public files
	tables  string // another
	images  string // that of Fashion-MNIST
	csv     string // a file for the results of pruning
	scratch string // a directory for the peers' files
}

func main() {
	b := &bench{out: os.Stdout}
	names := flag.String("section", strings.Join(sectionNames(), ","), "the comparisons to run, separated by commas")
	flag.IntVar(&b.rounds, "rounds", 5, "how many turns each contender takes")
	flag.StringVar(&b.python, "python", "/usr/bin/python3", "the Python that has the peers")
	flag.StringVar(&b.data, "data", "", "a folder that holds housing.csv and colon-cancer.txt")
	flag.StringVar(&b.tables, "tables", "", "a folder that holds pcmac.train.csv.gz")
	flag.StringVar(&b.images, "images", "", "a folder that holds the four files of Fashion-MNIST, as Debian's dataset-fashion-mnist has them")
	flag.StringVar(&b.csv, "csv", "", "a file for the accuracy of each run of the section pruning")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := b.run(ctx, strings.Split(*names, ","))
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "speed:", err)
		os.Exit(1)
	}
}

func sectionNames() []string { return slices.Sorted(maps.Keys(sections)) }

func (b *bench) run(ctx context.Context, names []string) (err error) {
	if b.rounds < 1 {
		return fmt.Errorf("-rounds is %d; it must be at least 1", b.rounds)
	}
	for _, name := range names {
		if sections[name] == nil {
			return fmt.Errorf("there is no section %q; choose from %s", name, strings.Join(sectionNames(), ", "))
		}
	}
	if b.scratch, err = os.MkdirTemp("", "crease-speed"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)

	fmt.Fprintf(b.out, "%s on %s/%s, %d cores, %s kernels; medians of %d rounds.\n",
		runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), kernel.Path(), b.rounds)
	for _, name := range names {
		fmt.Fprintf(b.out, "\n## %s\n\n", name)
		if err := sections[name](ctx, b); errors.Is(err, errNoData) {
			fmt.Fprintf(b.out, "\n(%v)\n", err)
		} else if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// header starts a table.
func (b *bench) header(titles ...string) {
	b.row(titles...)
	b.row(slices.Repeat([]string{"---"}, len(titles))...)
}

func (b *bench) row(cells ...string) { fmt.Fprintf(b.out, "| %s |\n", strings.Join(cells, " | ")) }
