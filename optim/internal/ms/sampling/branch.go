package sampling

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Branch is a piece that takes over from its block's active one across a
// concave kink. The model of a point on such a kink sees one side only, and may
// be minimal although f falls on the other.
type Branch struct{ block, piece int }

// maxBranches limits the work at a point where very many kinks meet.
const maxBranches = 32

// Branches returns the other sides of the concave kinks that the point is on.
func (m *Model) Branches() []Branch {
	var branches []Branch
	for k := range m.blocks {
		b := &m.blocks[k]
		if b.held || b.profile != nil || b.onAxes() {
			continue
		}
		local := m.gather(b, m.argument)
		for j := range b.Selection.Pieces(len(local)) {
			tied := j != b.active && math.Abs(b.Selection.Piece(nil, j, local)-b.value) <= 4*epsilon*math.Abs(b.value)
			if !tied || !b.follows(j, local, m.blockUnit(b)) {
				continue
			}
			if branches = append(branches, Branch{k, j}); len(branches) == maxBranches {
				return branches
			}
		}
	}
	return branches
}

// follows reports whether the block goes with a tied piece where that falls
// below the active one, as a minimum does and a maximum does not.
func (b *block) follows(piece int, local []float64, unit float64) bool {
	down, slope := make([]float64, len(local)), make([]float64, len(local))
	b.activePiece(down, local)
	b.Selection.Piece(slope, piece, local)
	floats.Sub(down, slope)
	length := floats.Norm(down, 2)
	if !(length > 0) {
		return false
	}
	probe := slices.Clone(local)
	floats.AddScaled(probe, 1e-7*(unit+floats.Norm(local, math.Inf(1)))/length, down)
	return 2*b.Selection.Value(probe) < b.activePiece(nil, probe)+b.Selection.Piece(nil, piece, probe)
}
