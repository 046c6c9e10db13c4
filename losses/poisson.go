package losses

// Poisson is the loss for counts, μ − y + y·log(y/μ), where the output is the
// logarithm of the expected count μ. Targets need not be whole numbers.
type Poisson struct{}

// Name implements Loss.
func (Poisson) Name() string { return "poisson" }

// Traits implements Described.
func (Poisson) Traits() Traits { return devianceTraits(1) }

// CheckTarget implements TargetChecker.
func (Poisson) CheckTarget(target float64) error { return checkNotNegative(target) }

// Evaluate implements Loss.
func (Poisson) Evaluate(b *Batch) {
	b.scratch.Resize(2, b.outputs.Cols)
	means, logTargets := b.scratch.Row(0), b.scratch.Row(1)
	cappedExp(means, b.outputs.Data)
	logs(logTargets, b.targets.Data)
	targets, values, slopes := b.Targets(0), b.Values(), b.Slopes(0)
	for i, output := range b.Outputs(0) {
		y := targets[i]
		values[i], slopes[i] = continued(means[i], output)-y-y*(output-logTargets[i]), means[i]-y
	}
}

// Curve implements Curved.
func (Poisson) Curve(b *Batch) { b.curveByScratch() }
