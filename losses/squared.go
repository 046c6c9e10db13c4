package losses

import "github.com/crease/crease/internal/numeric/kernel"

// Squared is the loss (ŷ − y)²/2. With several targets it is the sum of those.
type Squared struct{}

// Name implements Loss.
func (Squared) Name() string { return "squared" }

// Traits implements Described.
func (Squared) Traits() Traits { return Traits{SeveralTargets: true, Scores: usualScores(Numbers)} }

// Evaluate implements Loss.
func (Squared) Evaluate(b *Batch) {
	kernel.Sub(b.slopes.Data, b.outputs.Data, b.targets.Data)
	squares := b.values
	if b.slopes.Rows > 1 {
		b.scratch.Resize(b.slopes.Rows, b.slopes.Cols)
		squares = b.scratch
	}
	kernel.Scale(squares.Data, b.slopes.Data, 0.5)
	kernel.Mul(squares.Data, squares.Data, b.slopes.Data)
	if squares.Rows > 1 {
		sumRows(b.values.Data, squares)
	}
}

// Curve implements Curved.
func (Squared) Curve(*Batch) {}

// Rescaled implements Rescalable.
func (s Squared) Rescaled(_, _ float64) Loss { return s }
