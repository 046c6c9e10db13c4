package published

import (
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/published/generators"
)

// BeginClassic starts Ma's algorithm.
func BeginClassic(r *core.Run) (func() error, error) {
	return begin(r, rules{
		success: 0.1, acceptability: 1, shrink: 0.5, grow: 1.5, radius: 1, widest: 1e4,
		sampleBall: true, explain: generators.Steeper, judge: judgeByMasterModel,
	})
}

// judgeByMasterModel is Ma's ratio (9). The models are linear, so every step is
// −Δg/‖g‖, which meets condition (8): lines 18 to 21 have nothing to do.
func judgeByMasterModel(m *trustRegion, trial *point, _ generators.Tangent) (float64, *point, error) {
	ratio, _ := m.ratio(trial, m.weights)
	return ratio, trial, nil
}
