package simulation

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim"
)

// A Log is a file of evaluations. Each is on disk before its caller sees it,
// and a point that the file holds is answered from there. It is safe for
// concurrent use.
//
// Failures are kept and replayed too, since they steered the run. The
// exceptions are an evaluation that was cancelled or aborted the run, and any before
// a run's first success: a program that was mended gets another try.
type Log struct {
	mutex     sync.Mutex
	file      *logFile
	variables int
	records   map[string]record // by formatPoint
	earlier   map[string]bool   // the points of earlier runs not yet asked for
	replayed  int
	succeeded bool
	err       error
}

// OpenLog opens or creates the log at path. The problem is any text that tells
// this problem from others. If the file is not a log, belongs to another
// problem or number of variables, or is open in another run, it is refused and
// left as it is.
func OpenLog(path, problem string, variables int) (*Log, error) {
	file, records, err := openLogFile(path, problem, variables)
	if err != nil {
		return nil, err
	}
	l := &Log{file: file, variables: variables, records: map[string]record{}, earlier: map[string]bool{}}
	for _, r := range records {
		key := string(formatPoint(r.X))
		l.records[key], l.earlier[key] = r, true
	}
	return l, nil
}

// Wrap returns a copy of f whose Eval goes through the log.
func (l *Log) Wrap(f *optim.Map) *optim.Map {
	logged, eval := *f, f.Eval
	logged.Eval = func(ctx context.Context, z, x []float64) error {
		return l.fill(ctx, z, x, func() ([]float64, error) {
			values := make([]float64, len(z))
			return values, eval(ctx, values, x)
		})
	}
	return &logged
}

// Replayed returns how many evaluations of earlier runs have been used.
func (l *Log) Replayed() int {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.replayed
}

// Err returns the error, if any, that has stopped the log from writing.
// Evaluations go on without it.
func (l *Log) Err() error {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.err
}

// Close closes the file. It also returns the error that Err does.
func (l *Log) Close() error { return errors.Join(l.Err(), l.file.Close()) }

// fill overwrites z with the answer for x.
func (l *Log) fill(ctx context.Context, z, x []float64, evaluate func() ([]float64, error)) error {
	values, err := l.answer(ctx, x, evaluate)
	if err == nil && len(values) != len(z) {
		return fmt.Errorf("the log's count of outputs is %d at this point, but F has %d", len(values), len(z))
	}
	copy(z, values)
	return err
}

// answer returns F(x) from the log, or else evaluates and records it. A nil
// log only evaluates.
func (l *Log) answer(ctx context.Context, x []float64, evaluate func() ([]float64, error)) ([]float64, error) {
	if l == nil {
		return evaluate()
	}
	if len(x) != l.variables {
		return nil, fmt.Errorf("the log was opened for %d variables, but the point has %d", l.variables, len(x))
	}
	key := string(formatPoint(x))
	if r, ok := l.recall(key); ok {
		return r.outcome()
	}
	values, err := evaluate()
	if errors.Is(err, optim.ErrAbort) || err != nil && cancelledSoon(ctx) {
		return nil, err
	}
	if err == nil && slices.ContainsFunc(values, finite.Not) {
		err = errors.New("an output of F is NaN or infinite")
	}
	// JSON cannot hold a point that is not finite.
	if !slices.ContainsFunc(x, finite.Not) {
		l.keep(key, newRecord(x, values, err))
	}
	return values, err
}

// cancelledSoon gives ctx a moment, because a scheduler that signals a whole
// job may reach the simulation before this process.
func cancelledSoon(ctx context.Context) bool {
	select {
	case <-ctx.Done():
	case <-time.After(50 * time.Millisecond):
	}
	return ctx.Err() != nil
}

func (l *Log) recall(key string) (record, bool) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	r, ok := l.records[key]
	if !ok || r.failed() && !l.succeeded {
		return record{}, false
	}
	l.succeeded = true
	if l.earlier[key] {
		delete(l.earlier, key)
		l.replayed++
	}
	return r, true
}

func (l *Log) keep(key string, r record) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if r.failed() && !l.succeeded {
		return
	}
	l.succeeded = true
	l.records[key] = r
	delete(l.earlier, key)
	if l.err == nil {
		l.err = l.file.append(r)
	}
}
