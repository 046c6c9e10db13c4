package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/crease/crease"
	"github.com/crease/crease/internal/app/display"
	"github.com/crease/crease/internal/model/cell"
)

const progressSteps, redrawPause = 1000, 80 * time.Millisecond

// A progressBar shows how a run goes on a terminal, and nothing anywhere else.
// Its drawing errors are ignored: they must not stop the training.
type progressBar struct {
	bar         *progressbar.ProgressBar
	stage, text string
	onEpochs    bool
	described   time.Time
	step        int
}

func newProgressBar(w io.Writer) *progressBar {
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return new(progressBar)
	}
	return &progressBar{bar: progressbar.NewOptions(progressSteps,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetWidth(30),
		progressbar.OptionThrottle(redrawPause),
		progressbar.OptionSetPredictTime(false),
		progressbar.OptionSetElapsedTime(true),
	)}
}

func (p *progressBar) show(progress crease.Progress) {
	if p.bar == nil {
		return
	}
	if onEpochs := progress.Epoch > 0; progress.Stage != p.stage || onEpochs != p.onEpochs {
		p.stage, p.onEpochs, p.step = progress.Stage, onEpochs, 0
	}
	// Describing draws the bar at once, so only what has changed is described, and seldom.
	if text := describeProgress(progress); text != p.text && (p.step == 0 || time.Since(p.described) > redrawPause) {
		p.text, p.described = text, time.Now()
		p.bar.Describe(text)
	}
	// The bar never runs backwards, and a full one would close.
	p.step = max(p.step, int(progress.Fraction*(progressSteps-1)))
	_ = p.bar.Set(p.step)
}

func describeProgress(p crease.Progress) string {
	if p.Epoch == 0 {
		return p.Stage
	}
	return fmt.Sprintf("%s: epoch %d/%d, loss %s, %s", p.Stage, p.Epoch, p.Epochs, display.Size(p.Loss), cell.Count(p.Weights, "weight"))
}

func (p *progressBar) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
