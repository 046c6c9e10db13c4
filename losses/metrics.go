package losses

import (
	"encoding/json"
	"fmt"
	"math"

	"github.com/crease/crease/internal/numeric/finite"
)

// Metrics score predictions, in the target's own units and with the rows'
// weights. A score that does not apply is NaN, and is left out of JSON.
type Metrics struct {
	Rows int
	// Loss is the mean of the loss that the model was trained on.
	Loss float64
	// For regression. R2 is NaN if the target is constant in these rows. With
	// several targets, R2 and MAE are means over them, and RMSE is the root of one.
	R2, RMSE, MAE float64
	// Coverage is the share of targets at or below the prediction, for the quantile loss.
	Coverage float64
	// For classification.
	Accuracy, LogLoss float64
	// AUC, for two classes, is the chance that a row of the second class is given
	// a higher probability of it than a row of the first.
	AUC float64
	// Deviance is the mean unit deviance, which is twice the Loss, for the
	// poisson, gamma and tweedie losses.
	Deviance float64
	// Concordance, for survival, is the share of comparable pairs of rows in which
	// the one that had its event first was given the higher risk.
	Concordance float64
}

// A Score names one of the Metrics by its key in JSON.
type Score string

// The scores. A loss that lists Deviance must be half of one.
const (
	MeanLoss    Score = "loss"
	R2          Score = "r2"
	RMSE        Score = "rmse"
	MAE         Score = "mae"
	Coverage    Score = "coverage"
	Accuracy    Score = "accuracy"
	LogLoss     Score = "log_loss"
	AUC         Score = "auc"
	Deviance    Score = "deviance"
	Concordance Score = "concordance"
)

func usualScores(kind Kind) []Score {
	switch kind {
	case Classes:
		return []Score{Accuracy, AUC, LogLoss}
	case Survival:
		return []Score{Concordance}
	}
	return []Score{R2, RMSE, MAE}
}

type scoreField struct {
	score Score
	value *float64
}

func (m *Metrics) fields() []scoreField {
	return []scoreField{
		{MeanLoss, &m.Loss}, {R2, &m.R2}, {RMSE, &m.RMSE}, {MAE, &m.MAE}, {Coverage, &m.Coverage},
		{Accuracy, &m.Accuracy}, {LogLoss, &m.LogLoss}, {AUC, &m.AUC}, {Deviance, &m.Deviance}, {Concordance, &m.Concordance},
	}
}

func unknownMetrics(rows int) Metrics {
	m := Metrics{Rows: rows}
	for _, field := range m.fields() {
		*field.value = math.NaN()
	}
	return m
}

// Get returns the named score, or NaN if there is none such.
func (m Metrics) Get(score Score) float64 {
	for _, field := range m.fields() {
		if field.score == score {
			return *field.value
		}
	}
	return math.NaN()
}

// MarshalJSON implements json.Marshaler.
func (m Metrics) MarshalJSON() ([]byte, error) {
	text := fmt.Appendf(nil, `{"rows":%d`, m.Rows)
	for _, field := range m.fields() {
		if finite.Is(*field.value) {
			number, err := json.Marshal(*field.value)
			if err != nil {
				return nil, err
			}
			text = fmt.Appendf(text, ",%q:%s", field.score, number)
		}
	}
	return append(text, '}'), nil
}

// UnmarshalJSON implements json.Unmarshaler. It ignores keys that it does not know.
func (m *Metrics) UnmarshalJSON(data []byte) error {
	var values map[Score]json.RawMessage
	err := json.Unmarshal(data, &values)
	*m = unknownMetrics(0)
	if rows, ok := values["rows"]; ok {
		err = json.Unmarshal(rows, &m.Rows)
	}
	for _, field := range m.fields() {
		if value, ok := values[field.score]; ok && err == nil {
			err = json.Unmarshal(value, field.value)
		}
	}
	return err
}
