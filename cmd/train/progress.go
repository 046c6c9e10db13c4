package main

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/crease/crease"
)

const progressSteps = 1000

// A progressBar shows how a run goes on a terminal, and nothing anywhere else.
// Its drawing errors are ignored: they must not stop the training.
type progressBar struct {
	bar   *progressbar.ProgressBar
	stage string
	step  int
}

func newProgressBar(w io.Writer) *progressBar {
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return new(progressBar)
	}
	return &progressBar{bar: progressbar.NewOptions(progressSteps,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetWidth(30),
		progressbar.OptionThrottle(80*time.Millisecond),
		progressbar.OptionSetPredictTime(false),
		progressbar.OptionSetElapsedTime(true),
	)}
}

func (p *progressBar) show(progress crease.Progress) {
	if p.bar == nil {
		return
	}
	if progress.Stage != p.stage {
		p.stage, p.step = progress.Stage, 0
		p.bar.Describe(progress.Stage)
	}
	// The bar never runs backwards, and a full one would close.
	p.step = max(p.step, int(progress.Fraction*(progressSteps-1)))
	_ = p.bar.Set(p.step)
}

func (p *progressBar) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
