package kernel

// These take vectors of any one length.

// Dot returns the dot product of a and b.
func Dot(a, b []float64) float64 {
	require(len(a) == len(b))
	whole := len(a) &^ (Lanes - 1)
	total := active.dot(a[:whole], b[:whole])
	for i := whole; i < len(a); i++ {
		total += a[i] * b[i]
	}
	return total
}

// AddScaled adds factor·x to dst.
func AddScaled(dst []float64, factor float64, x []float64) { AddScaledTo(dst, dst, factor, x) }

// AddScaledTo sets dst to a + factor·b.
func AddScaledTo(dst, a []float64, factor float64, b []float64) {
	require(len(a) == len(dst) && len(b) == len(dst))
	whole := len(dst) &^ (Lanes - 1)
	active.addScaled(dst[:whole], a, b, factor)
	addScaledPortable(dst[whole:], a[whole:], b[whole:], factor)
}

func addScaledPortable(dst, a, b []float64, factor float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = a[i] + factor*b[i]
	}
}
