package trained

import (
	"math"
	"math/rand/v2"

	"github.com/crease/crease/losses"
)

// tallyRows is the most rows that a tally keeps, for the scores that rank them.
// With that many, sampling moves an AUC by about 0.001.
const tallyRows = 1 << 18

// A Tally scores any number of rows, batch by batch, in bounded memory. Scores
// that are means over the rows are exact. Those that compare rows come from a
// random sample, once there are more than tallyRows. The zero value is ready.
type Tally struct {
	rows   int
	weight float64
	// means holds the scores that are weighted means, with RMSE's square.
	means   losses.Metrics
	targets []targetTally
	sample  Scorecard
	random  *rand.Rand
}

// A targetTally holds what one numeric target's R² needs.
type targetTally struct {
	weight, mean       float64
	deviations, misses float64 // weighted sums of squares
}

func meanScores(m *losses.Metrics) []*float64 {
	return []*float64{&m.Loss, &m.RMSE, &m.MAE, &m.Coverage, &m.Accuracy, &m.LogLoss, &m.Deviance}
}

// Add takes in further rows of the same model.
func (t *Tally) Add(card Scorecard) error {
	card.Weights = card.rowWeights()
	if weight := card.Weight(); weight > 0 {
		metrics, err := card.Metrics()
		if err != nil {
			return err
		}
		metrics.RMSE *= metrics.RMSE
		t.weight += weight
		for k, mean := range meanScores(&t.means) {
			*mean += (*meanScores(&metrics)[k] - *mean) * (weight / t.weight)
		}
		if losses.TraitsOf(card.Loss).Kind == losses.Numbers {
			t.addTargets(card)
		}
	}
	t.addToSample(card)
	return nil
}

// addTargets updates each mean and sum of squares as West (1979) does.
func (t *Tally) addTargets(card Scorecard) {
	predicted := card.Predicted()
	if t.targets == nil {
		t.targets = make([]targetTally, len(predicted))
	}
	for k, column := range card.targetColumns() {
		s := &t.targets[k]
		for i, target := range column {
			if weight := card.Weights[i]; weight > 0 {
				deviation, miss := target-s.mean, predicted[k][i]-target
				s.weight += weight
				s.mean += deviation * (weight / s.weight)
				s.deviations += weight * deviation * (target - s.mean)
				s.misses += weight * miss * miss
			}
		}
	}
}

// addToSample keeps each row so far with the same chance.
func (t *Tally) addToSample(card Scorecard) {
	if t.random == nil {
		t.sample, t.random = card.Select(nil), rand.New(rand.NewPCG(0, 0))
	}
	kept, added := t.sample.Columns(), card.Columns()
	for i := range card.Targets {
		place := t.rows
		if t.rows++; place >= tallyRows {
			place = t.random.IntN(t.rows)
		}
		for k := 0; k < len(kept) && place < tallyRows; k++ {
			switch column := *added[k]; {
			case column == nil:
			case place < len(*kept[k]):
				(*kept[k])[place] = column[i]
			default:
				*kept[k] = append(*kept[k], column[i])
			}
		}
	}
}

// Metrics returns the scores of all the rows so far.
func (t *Tally) Metrics() (losses.Metrics, error) {
	m, err := t.sample.Metrics()
	if err != nil || t.rows <= tallyRows {
		return m, err
	}
	if m.Rows = t.rows; losses.TraitsOf(t.sample.Loss).CouplesRows {
		return m, nil
	}
	for k, mean := range meanScores(&t.means) {
		*meanScores(&m)[k] = *mean
	}
	m.RMSE = math.Sqrt(m.RMSE)
	if t.targets != nil {
		m.R2 = 1
	}
	for _, s := range t.targets {
		if m.R2 -= s.misses / s.deviations / float64(len(t.targets)); s.deviations == 0 {
			m.R2 = math.NaN()
		}
	}
	return m, nil
}
