package generators

import (
	"encoding/binary"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/qp"
	"github.com/crease/crease/piecewise"
)

// mostTies bounds the blocks that are kept apart, each of which may cost the
// program a dense column. Further ties give one piece each, like other blocks.
const mostTies = 256

// A Hull is the convex hull of the generators ∇φ + Jᵀ∇hⱼ of some selection
// functions.
//
// When t blocks have ties at the centre, at least 2ᵗ selection functions are
// active there. They are not listed: each tied block has a small hull of its
// own, which is added to the hull of the selections' other blocks.
type Hull struct {
	h        piecewise.Function
	dim      int
	pullback func(gradient []float64) []float64
	program  qp.Program

	whole   int         // the program's block for the selections
	tied    map[int]int // the program's block for each tied block of h
	known   map[string]bool
	pieces  map[[2]int]bool // block and piece, in tied blocks
	members []qp.Vector     // ∇h of each piece of the program
}

// Reset leaves the selection functions that are active at centre. The pullback
// returns Jᵀ·gradient in new storage.
func (u *Hull) Reset(h piecewise.Function, centre, smoothGradient []float64, pullback func(gradient []float64) []float64) {
	u.h, u.dim, u.pullback = h, len(centre), pullback
	u.tied, u.known, u.pieces, u.members = map[int]int{}, map[string]bool{}, map[[2]int]bool{}, u.members[:0]
	u.program.Reset(smoothGradient, nil)
	u.whole = u.program.AddBlock()
	var local []float64
	var active []int
	for n, b := range h {
		local = b.Gather(local, centre)
		if active = piecewise.Active(active, b.Selection, local, 0); len(active) > 1 && len(u.tied) < mostTies {
			u.tied[n] = u.program.AddBlock()
			for _, j := range active {
				u.addTied(n, j, appendSlope(nil, b, j, local))
			}
		}
	}
	u.Add(TangentAt(h, centre, nil))
}

// Add includes a selection function and reports whether it was new.
func (u *Hull) Add(t Tangent) bool {
	before, slopes := len(u.members), t.slopes
	key, gradient := make([]byte, 0, len(u.h)), make([]float64, u.dim)
	for n, b := range u.h {
		if _, tied := u.tied[n]; tied {
			u.addTied(n, t.pieces[n], slopes[:len(b.Index)])
		} else {
			key = binary.AppendUvarint(key, uint64(t.pieces[n]))
			scatter(gradient, b, 1, slopes)
		}
		slopes = slopes[len(b.Index):]
	}
	if !u.known[string(key)] {
		u.known[string(key)] = true
		u.addMember(u.whole, qp.Vector{Values: gradient})
	}
	return len(u.members) > before
}

func (u *Hull) addTied(block, piece int, slope []float64) {
	if key := [2]int{block, piece}; !u.pieces[key] {
		u.pieces[key] = true
		u.addMember(u.tied[block], qp.Vector{Index: u.h[block].Index, Values: slope})
	}
}

func (u *Hull) addMember(block int, gradient qp.Vector) {
	dense := make([]float64, u.dim)
	gradient.AddTo(dense, 1)
	u.program.AddPiece(block, 0, qp.Vector{Values: u.pullback(dense)}, 0)
	u.members = append(u.members, gradient)
}

// LeastNorm returns the point g of the hull that is nearest to zero, and the
// same combination d of the gradients of h.
func (u *Hull) LeastNorm() (g, d []float64) {
	// If the program does not finish, its weights still give a point of the hull.
	u.program.Solve()
	d = make([]float64, u.dim)
	for k, member := range u.members {
		if weight := u.program.Weight(k); weight > 0 {
			member.AddTo(d, weight)
		}
	}
	step := u.program.Step()
	return floats.ScaleTo(make([]float64, len(step)), -1, step), d
}
