// Tables compares the default model with tuned XGBoost on a folder of tables, each
// stored as NAME.train.csv.gz and NAME.test.csv.gz with a last column "target".
//
//	go run ./bench/tables FOLDER
//
// docs/benchmarks-accuracy.md describes the measure and has the results.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

type flags struct {
	Folder  string   `arg:"" help:"The folder of tables."`
	Only    []string `help:"Names of the tables to run. Default: all."`
	Effort  string   `default:"normal" help:"As train's --effort."`
	Seed    uint64   `default:"1" help:"As train's --seed."`
	Threads int      `default:"1" help:"Threads for crease. XGBoost has one."`
	Speedup int      `placeholder:"ROUNDS" help:"Compare --threads with one thread instead, by the median of so many rounds."`
	Stored  bool     `help:"Take XGBoost's figures from the folder's peers.json instead of running it."`
	Python  string   `default:"/usr/bin/python3" help:"A Python that has xgboost and pandas."`
	Verbose bool     `short:"v" help:"List the candidates that each search tried."`
	Child   string   `hidden:"" help:"Train on this table and print the result as JSON."`
}

const trainSuffix, testSuffix = ".train.csv.gz", ".test.csv.gz"

// peerResult has the keys of peers.json.
type peerResult struct {
	Error   float64 `json:"tuned_xgboost"`
	Leaves  int     `json:"tuned_leaves"`
	Seconds float64 `json:"tuned_seconds"`
}

func main() {
	var f flags
	kong.Parse(&f)
	run := f.compareAll
	if f.Child != "" {
		run = f.trainOne
	}
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func (f *flags) compareAll(ctx context.Context) error {
	files, err := filepath.Glob(filepath.Join(f.Folder, "*"+trainSuffix))
	if err != nil {
		return err
	}
	var names []string
	for _, file := range files {
		if name := strings.TrimSuffix(filepath.Base(file), trainSuffix); f.Only == nil || slices.Contains(f.Only, name) {
			names = append(names, name)
		}
	}
	switch {
	case names == nil:
		return fmt.Errorf("%s has no such file NAME%s", f.Folder, trainSuffix)
	case f.Speedup > 0:
		return f.compareThreads(ctx, names)
	}
	return f.comparePeer(ctx, names)
}

func (f *flags) comparePeer(ctx context.Context, names []string) (err error) {
	var rows []row
	printHeader()
	for _, name := range names {
		r := row{name: name}
		if r.ours, err = f.runOurs(ctx, r.name, f.Threads); err != nil {
			return fmt.Errorf("%s: %w", r.name, err)
		}
		if r.peer, err = f.runPeer(ctx, r.name); err != nil {
			return fmt.Errorf("%s: XGBoost: %w", r.name, err)
		}
		r.print(f.Verbose)
		rows = append(rows, r)
	}
	printSummary(rows)
	return nil
}

// runOurs trains in a process of its own, whose CPU time the system counts.
func (f *flags) runOurs(ctx context.Context, name string, threads int) (r ownResult, err error) {
	self, err := os.Executable()
	if err != nil {
		return r, err
	}
	child := exec.CommandContext(ctx, self, append(slices.Clip(os.Args[1:]), "--child", name, "--threads", fmt.Sprint(threads))...)
	child.Stderr = os.Stderr
	out, err := child.Output()
	if err != nil {
		return r, err
	}
	r.Seconds = (child.ProcessState.UserTime() + child.ProcessState.SystemTime()).Seconds()
	return r, json.Unmarshal(out, &r)
}

func (f *flags) runPeer(ctx context.Context, name string) (r peerResult, err error) {
	if f.Stored {
		var all map[string]peerResult
		text, err := os.ReadFile(filepath.Join(f.Folder, "peers.json"))
		if err == nil {
			err = json.Unmarshal(text, &all)
		}
		if r = all[name]; err == nil && r.Leaves == 0 {
			err = fmt.Errorf("peers.json lacks %s", name)
		}
		return r, err
	}
	path := filepath.Join(f.Folder, name)
	peer := exec.CommandContext(ctx, f.Python, "-c", boostScript, path+trainSuffix, path+testSuffix)
	peer.Stderr, peer.Env = os.Stderr, append(os.Environ(), "OMP_NUM_THREADS=1")
	out, err := peer.Output()
	if err != nil {
		return r, err
	}
	return r, json.Unmarshal(out, &r)
}
