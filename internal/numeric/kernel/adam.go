package kernel

import "math"

// These take vectors of any one length.

// AdamSizes sets dst to the step sizes rates/(√squares + floors).
func AdamSizes(dst, squares, floors, rates []float64) {
	atKinks(active.adamSizes, adamSizesPortable, dst, squares, floors, rates)
}

// StepAgainst subtracts sizes·slopes from x.
func StepAgainst(x, slopes, sizes []float64) {
	atKinks(active.stepAgainst, stepAgainstPortable, x, slopes, x, sizes)
}

// Blend moves means by shares of the way to news.
func Blend(means, news, shares []float64) {
	atKinks(active.blend, blendPortable, means, news, means, shares)
}

// BlendSquares is Blend towards the squares of news.
func BlendSquares(means, news, shares []float64) {
	atKinks(active.blendSquares, blendSquaresPortable, means, news, means, shares)
}

func blendPortable(dst, news, means, shares []float64) {
	for i := range dst {
		dst[i] = means[i] + float64(shares[i]*(news[i]-means[i]))
	}
}

func blendSquaresPortable(dst, news, means, shares []float64) {
	for i := range dst {
		dst[i] = means[i] + float64(shares[i]*(float64(news[i]*news[i])-means[i]))
	}
}

func adamSizesPortable(dst, squares, floors, rates []float64) {
	for i := range dst {
		dst[i] = rates[i] / (math.Sqrt(squares[i]) + floors[i])
	}
}

func stepAgainstPortable(dst, slopes, x, sizes []float64) {
	for i := range dst {
		dst[i] = x[i] - float64(sizes[i]*slopes[i])
	}
}
