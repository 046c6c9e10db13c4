package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/crease/crease/cmd/internal/trace"
	"github.com/crease/crease/internal/app/cli"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/simulation"
)

const (
	mostWarnings     = 5
	progressInterval = 300 * time.Millisecond
)

// A monitor keeps the files and messages of a run in progress.
type monitor struct {
	streams   cli.Streams
	optimizer string
	terminal  bool
	log       *simulation.Log
	traceFile *os.File
	trace     *trace.Writer

	mutex     sync.Mutex // workers warn concurrently
	failures  int
	logBroken bool
	refreshed time.Time
	shown     int // the width of the progress line
}

func newMonitor(streams cli.Streams, optimizer string) *monitor {
	file, ok := streams.Err.(*os.File)
	return &monitor{streams: streams, optimizer: optimizer, terminal: ok && term.IsTerminal(int(file.Fd())), refreshed: time.Now()}
}

// open opens the files that have a path.
func (m *monitor) open(logPath, tracePath string, t *task) (err error) {
	if logPath != "" {
		if m.log, err = simulation.OpenLog(logPath, t.name, len(t.start)); err != nil {
			return err
		}
	}
	if tracePath == "" {
		return nil
	}
	if sameFile(logPath, tracePath) {
		return errors.New("--trace would overwrite the log; give them different files")
	}
	if m.traceFile, err = os.Create(tracePath); err != nil {
		return fmt.Errorf("cannot write the trace: %w", err)
	}
	m.trace = trace.NewWriter(m.traceFile)
	return nil
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

func (m *monitor) close() (err error) {
	if m.log != nil {
		err = m.log.Close()
	}
	if m.trace != nil {
		err = errors.Join(err, m.trace.Flush(), m.traceFile.Close())
	}
	return err
}

type evaluator = func(ctx context.Context, z, x []float64) error

// warning returns an eval that tells the user of failures as they happen.
func (m *monitor) warning(eval evaluator) evaluator {
	return func(ctx context.Context, z, x []float64) error {
		err := eval(ctx, z, x)
		m.mutex.Lock()
		defer m.mutex.Unlock()
		if m.log != nil && !m.logBroken && m.log.Err() != nil {
			m.logBroken = true
			m.warnf("%v; going on without it", m.log.Err())
		}
		if err == nil || ctx.Err() != nil || errors.Is(err, optim.ErrAbort) {
			return err
		}
		if m.failures++; m.failures <= mostWarnings {
			m.warnf("avoiding x = %.200s, where %v", numbers(x), err)
		} else if m.failures == mostWarnings+1 {
			m.warnf("further failures are only counted")
		}
		return err
	}
}

func (m *monitor) warnf(format string, args ...any) {
	m.clearProgress()
	m.streams.Warnf(format, args...)
}

// record is the run's Recorder. No evaluation is in progress when it is called.
func (m *monitor) record(s optim.State) {
	due := time.Since(m.refreshed) >= progressInterval
	if due {
		m.refreshed = time.Now()
	}
	if m.trace != nil {
		if m.trace.Record(m.optimizer, s); due {
			_ = m.trace.Flush() // close reports the error
		}
	}
	if m.terminal && due {
		m.clearProgress()
		m.shown, _ = fmt.Fprintf(m.streams.Err, "%d evaluations, objective %.8g, stationarity %.2g", s.Evaluations, s.Objective, s.Stationarity)
	}
}

func (m *monitor) clearProgress() {
	if m.shown > 0 {
		fmt.Fprintf(m.streams.Err, "\r%s\r", strings.Repeat(" ", m.shown))
		m.shown = 0
	}
}
