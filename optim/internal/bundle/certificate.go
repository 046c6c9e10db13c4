package bundle

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/qp"
)

// A Certificate is a set of samples with the shortest convex combination of
// their gradients. If that is short and they all lie close to a point, the
// point is nearly stationary in the sense of Goldstein.
type Certificate struct {
	Samples   []*Sample
	Weights   []float64
	Aggregate []float64 // the combination

	diameter float64
}

// Certify returns the certificate of one or more samples.
func Certify(samples ...*Sample) Certificate {
	aggregate, weights := qp.LeastNorm(gradients(samples))
	return newCertificate(samples, weights, aggregate)
}

func newCertificate(samples []*Sample, weights, aggregate []float64) Certificate {
	c := Certificate{Samples: samples, Weights: weights, Aggregate: aggregate}
	for j, s := range samples {
		c.diameter = max(c.diameter, furthest(samples[:j], s))
	}
	return c
}

// Theta returns the Euclidean length of the aggregate.
func (c Certificate) Theta() float64 { return floats.Norm(c.Aggregate, 2) }

// Diameter returns the diameter of the samples together with one more.
func (c Certificate) Diameter(with *Sample) float64 {
	return max(c.diameter, furthest(c.Samples, with))
}

// Measure returns the stationarity that the certificate shows at a sample: the
// largest entry of the aggregate, or the diameter if that is larger. A short
// distance is no evidence where f is very steep, so it is also at least a
// thousandth of the relative gap between f and the samples' tangent planes.
func (c Certificate) Measure(at *Sample) float64 {
	var gap float64
	for j, s := range c.Samples {
		gap += c.Weights[j] * math.Abs(s.Shortfall(at))
	}
	return max(floats.Norm(c.Aggregate, math.Inf(1)), c.Diameter(at), gap/max(1, math.Abs(at.Value))/1000)
}

// Tightest returns about the best certificate that the samples give at centre.
// It takes them in order of distance, for as long as the aggregate shrinks by
// more than the diameter grows.
func Tightest(samples []*Sample, centre *Sample) Certificate {
	type neighbour struct {
		*Sample
		distance float64
	}
	nearest := []neighbour{{centre, 0}}
	for _, s := range samples {
		nearest = append(nearest, neighbour{s, s.Distance(centre)})
	}
	slices.SortStableFunc(nearest, func(a, b neighbour) int { return cmp.Compare(a.distance, b.distance) })

	var program qp.Program
	program.Reset(make([]float64, len(centre.X)), nil)
	block := program.AddBlock()
	support, shortest := []*Sample{centre}, math.Inf(1)
	for count, next := range nearest {
		if 2*next.distance >= shortest {
			break
		}
		program.AddPiece(block, 0, qp.Vector{Values: next.Gradient}, 0)
		program.Solve()
		if length := floats.Norm(program.Step(), math.Inf(1)); length < shortest {
			support, shortest = support[:0], length
			for j, member := range nearest[:count+1] {
				if program.Weight(j) > 0 {
					support = append(support, member.Sample)
				}
			}
		}
	}
	return Certify(support...)
}

func furthest(samples []*Sample, from *Sample) float64 {
	var distance float64
	for _, s := range samples {
		distance = max(distance, s.Distance(from))
	}
	return distance
}

func gradients(samples []*Sample) [][]float64 {
	all := make([][]float64, len(samples))
	for j, s := range samples {
		all[j] = s.Gradient
	}
	return all
}
