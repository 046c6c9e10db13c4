package losses

import "math"

// A Link says what function of the prediction a model's output is. There are
// only these few, so that a saved model predicts without its loss's code.
type Link string

// The links.
const (
	Identity Link = ""
	Log      Link = "log"   // The prediction is e^output.
	Logit    Link = "logit" // The prediction is 1 / (1 + e^−output), a proportion.
)

// Predict turns outputs for numbers or survival, with their offsets already
// added, into predictions in place.
func (t Traits) Predict(outputs []float64) {
	switch t.Link {
	case Log:
		for i, output := range outputs {
			outputs[i] = math.Exp(output)
		}
	case Logit:
		for i, output := range outputs {
			outputs[i] = 1 / (1 + math.Exp(-output))
		}
	}
	if t.Floor != nil {
		for i, prediction := range outputs {
			outputs[i] = max(prediction, *t.Floor)
		}
	}
}

// Range returns the bounds of the predictions, which may be infinite.
func (t Traits) Range() (least, most float64) {
	ends := []float64{math.Inf(-1), math.Inf(1)}
	t.Predict(ends)
	return ends[0], ends[1]
}

// Likeliest returns the class with the largest output in a row, given a column
// for each output. A single output is that of class 1 against class 0.
func Likeliest(outputs [][]float64, row int) int {
	if len(outputs) == 1 && outputs[0][row] > 0 {
		return 1
	}
	best := 0
	for k := range outputs {
		if outputs[k][row] > outputs[best][row] {
			best = k
		}
	}
	return best
}

// Predicted returns a new column of predictions for each target: the values, or
// the index of each row's likeliest class. The offsets may be nil.
func Predicted(loss Loss, outputs [][]float64, offsets []float64) [][]float64 {
	traits := TraitsOf(loss)
	if traits.Kind == Classes {
		classes := make([]float64, len(outputs[0]))
		for i := range classes {
			classes[i] = float64(Likeliest(outputs, i))
		}
		return [][]float64{classes}
	}
	predicted := make([][]float64, len(outputs))
	for k, column := range outputs {
		predicted[k] = append([]float64{}, column...)
		for i, offset := range offsets {
			predicted[k][i] += offset
		}
		traits.Predict(predicted[k])
	}
	return predicted
}
