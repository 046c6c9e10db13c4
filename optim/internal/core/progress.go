package core

import "math"

// A ProgressWatch notices when a run has stopped getting anywhere: at the
// limit of rounding, or on a kink of φ that the method does not know.
type ProgressWatch struct {
	patience   int     // idle iterations allowed
	Resolution float64 // the least relative fall of f that counts
	idle       int
	// The state at the last real progress.
	objective, stationarity float64
}

func NewProgressWatch(patience int) ProgressWatch {
	return ProgressWatch{patience: patience, Resolution: 1e-11, objective: math.Inf(1), stationarity: math.Inf(1)}
}

// Reset forgets the progress so far, when f or the way to it has changed.
func (w *ProgressWatch) Reset() { w.idle, w.objective, w.stationarity = 0, math.Inf(1), math.Inf(1) }

// Check returns errStalled once neither f nor g has improved for too long.
func (w *ProgressWatch) Check(s State) error {
	fell := s.Objective < w.objective-w.Resolution*math.Abs(s.Objective)
	if fell || s.Stationarity < 0.9*w.stationarity {
		w.idle, w.objective, w.stationarity = 0, s.Objective, s.Stationarity
		return nil
	}
	if w.idle++; w.idle > w.patience {
		return ErrStalled
	}
	return nil
}
