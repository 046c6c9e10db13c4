//go:build linux

package main

import (
	"bytes"
	"compress/gzip"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"
)

func init() { sections["pruning"] = comparePruning }

//go:embed pruning.py
var pruningScript string

// A pruningJob is one run of either side. Only the peer is told a rate and a batch.
type pruningJob struct {
	imageNetwork
	Folder                       string
	Epochs, Weights, Seed, Batch int
	Rate                         float64
}

type pruningResult struct {
	Seconds, Accuracy float64
	Nonzero           int
}

// A pruningRace holds what the runs of both sides share.
type pruningRace struct {
	*bench
	torch   *peer
	command []string
	rows    strings.Builder // every seed's result, as CSV
}

// comparePruning trains on Fashion-MNIST to several budgets of weights, by the train command
// and by magnitude pruning in PyTorch, on one core.
func comparePruning(ctx context.Context, b *bench) (err error) {
	if b.images == "" {
		return errNoData
	}
	r, files := &pruningRace{bench: b}, map[string]string{}
	for _, part := range []string{"train", "t10k"} {
		if files[part], err = b.writeImages(part); err != nil {
			return err
		}
	}
	train, err := b.buildTrain(ctx)
	if err != nil {
		return err
	}
	r.command = []string{train, "--json", "--threads", "1", "--data", files["train"], "--test", files["t10k"], "--image", "28x28", "--activation", "relu"}
	if r.torch, err = b.startPython(ctx, pruningScript, 1); err != nil {
		return err
	}
	defer r.torch.close()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	defer pin(0)()

	r.rows.WriteString("network,weights,method,seed,accuracy\n")
	b.header("network", "epochs", "weights", "crease", "pruning", "its rate and batch", "crease's time", "against PyTorch", "whole command")
	dense, conv := imageNetwork{nil, []int{300, 100}}, imageNetwork{[]int{16, 32}, []int{100}}
	for _, job := range []pruningJob{
		{imageNetwork: dense, Epochs: 10, Weights: 300}, {imageNetwork: dense, Epochs: 10, Weights: 1000},
		{imageNetwork: dense, Epochs: 10, Weights: 2662}, {imageNetwork: dense, Epochs: 10, Weights: 13_310},
		{imageNetwork: dense, Epochs: 10, Weights: 66_550}, {imageNetwork: conv, Epochs: 5, Weights: 3000},
	} {
		if err := r.race(ctx, job); err != nil {
			return fmt.Errorf("%v to %d weights: %w", job.imageNetwork, job.Weights, err)
		}
	}
	if b.csv == "" {
		return nil
	}
	return os.WriteFile(b.csv, []byte(r.rows.String()), 0o666)
}

func (r *pruningRace) race(ctx context.Context, job pruningJob) error {
	const seeds = 3
	job.Folder, job.Seed = r.images, 1
	job, first, quickest, err := r.tune(job)
	if err != nil {
		return err
	}
	var ours, theirs, seconds, whole, peaks []float64
	for ; job.Seed <= seeds; job.Seed++ {
		pruned := first
		if job.Seed > 1 {
			pruned, err = ask[pruningResult](r.torch, job)
		}
		run, failure := r.runTrain(ctx, append(job.flags(r.command), "--seed", strconv.Itoa(job.Seed)))
		if err := errors.Join(err, failure); err != nil {
			return err
		}
		if max(run.Nonzero, pruned.Nonzero) > job.Weights {
			return fmt.Errorf("crease kept %d weights and PyTorch %d", run.Nonzero, pruned.Nonzero)
		}
		ours, theirs = append(ours, run.Metrics.Test.Accuracy), append(theirs, pruned.Accuracy)
		seconds, whole, peaks = append(seconds, run.Seconds), append(whole, run.wall), append(peaks, run.peak)
		fmt.Fprintf(&r.rows, "%v,%d,crease,%d,%.4f\n%[1]v,%[2]d,pruning,%[3]d,%.4[5]f\n", job.imageNetwork, job.Weights, job.Seed, run.Metrics.Test.Accuracy, pruned.Accuracy)
	}
	percent := func(shares []float64) string {
		return fmt.Sprintf("%.2f ± %.2f%%", 100*stat.Mean(shares, nil), 100*stat.StdDev(shares, nil))
	}
	r.row(job.imageNetwork.String(), fmt.Sprint(job.Epochs), fmt.Sprint(job.Weights), percent(ours), percent(theirs), fmt.Sprintf("%g, %d", job.Rate, job.Batch),
		formatSeconds(median(seconds)), formatRace(quickest, median(seconds)), formatSeconds(median(whole))+", "+megabytes(median(peaks)))
	return nil
}

// tune returns the job with the peer's best rate and batch, and its result there. For each
// batch, it doubles or halves the rate while the test accuracy rises. It also returns the
// median time of the quicker batch.
func (r *pruningRace) tune(job pruningJob) (best pruningJob, result pruningResult, quickest float64, err error) {
	best.Rate = 0.004
	for _, job.Batch = range []int{256, 128} {
		var times []float64
		start, peak := best.Rate, 0.0
		improves := func(rate float64) bool {
			var run pruningResult
			if job.Rate = rate; err == nil {
				run, err = ask[pruningResult](r.torch, job)
			}
			if times = append(times, run.Seconds); run.Accuracy <= peak {
				return false
			}
			if peak = run.Accuracy; peak > result.Accuracy {
				best, result = job, run
			}
			return true
		}
		higher := start
		for improves(higher) {
			higher *= 2
		}
		for lower := start / 2; higher == 2*start && improves(lower); {
			lower /= 2
		}
		if quickest == 0 || median(times) < quickest {
			quickest = median(times)
		}
	}
	return best, result, quickest, err
}

func (job pruningJob) flags(command []string) []string {
	list := func(numbers []int) string {
		return strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", ",")
	}
	flags := []string{"--hidden", list(job.Hidden), "--epochs", strconv.Itoa(job.Epochs), "--max-weights", strconv.Itoa(job.Weights)}
	if job.Conv != nil {
		flags = append(flags, "--conv", list(job.Conv))
	}
	return slices.Concat(command, flags)
}

// writeImages turns one part of the data set into a CSV file, and returns its name.
func (b *bench) writeImages(part string) (string, error) {
	const imagesHeader, labelsHeader = 16, 8
	pixels, err := unzip(filepath.Join(b.images, part+"-images-idx3-ubyte.gz"))
	labels, failure := unzip(filepath.Join(b.images, part+"-labels-idx1-ubyte.gz"))
	if err := errors.Join(err, failure); err != nil {
		return "", err
	}
	if len(labels) <= labelsHeader || len(pixels)-imagesHeader != (len(labels)-labelsHeader)*side*side {
		return "", fmt.Errorf("the files of %s in %s do not hold a label for each image of %d×%[3]d", part, b.images, side)
	}
	text := []byte("label")
	for pixel := range side * side {
		text = fmt.Append(text, ",pixel", pixel+1)
	}
	for row, label := range labels[labelsHeader:] {
		text = strconv.AppendInt(append(text, '\n'), int64(label), 10)
		for _, value := range pixels[imagesHeader+row*side*side:][:side*side] {
			text = strconv.AppendInt(append(text, ','), int64(value), 10)
		}
	}
	file := filepath.Join(b.scratch, part+".csv")
	return file, os.WriteFile(file, append(text, '\n'), 0o666)
}

func unzip(path string) ([]byte, error) {
	packed, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(reader)
}
