package optim

import "math"

// A progressWatch notices when a run has stopped getting anywhere: at the
// limit of rounding, or on a kink of φ that the method does not know.
type progressWatch struct {
	patience   int     // idle iterations allowed
	resolution float64 // the least relative fall of f that counts
	idle       int
	// The state at the last real progress.
	objective, stationarity float64
}

func newProgressWatch(patience int) progressWatch {
	return progressWatch{patience: patience, resolution: 1e-11, objective: math.Inf(1), stationarity: math.Inf(1)}
}

// check returns errStalled once neither f nor g has improved for too long.
func (w *progressWatch) check(s State) error {
	fell := s.Objective < w.objective-w.resolution*math.Abs(s.Objective)
	if fell || s.Stationarity < 0.9*w.stationarity {
		w.idle, w.objective, w.stationarity = 0, s.Objective, s.Stationarity
		return nil
	}
	if w.idle++; w.idle > w.patience {
		return errStalled
	}
	return nil
}
