package main

// kinkFormulas are the float64 kernels of kinks.go and adam.go in package kernel.
var kinkFormulas = []struct {
	name  string
	apply func(c calculator, v, x, sizes value) value
}{
	{"addAbsSlopes", calculator.addAbsSlopes},
	{"shrinkAtKinks", calculator.shrinkAtKinks},
	{"stopAtKinks", calculator.stopAtKinks},
	{"replaceAtKinks", calculator.replaceAtKinks},
	{"adamSizes", calculator.adamSizes},
	{"stepAgainst", calculator.stepAgainst},
	{"blend", calculator.blend},
	{"blendSquares", calculator.blendSquares},
}

var kinkOperands = []string{"v", "x", "sizes"}

func (c calculator) addAbsSlopes(grad, x, weights value) value {
	return c.add(grad, c.unlessZero(c.withSignOf(weights, x), x))
}

func (c calculator) shrinkAtKinks(g, x, kinks value) value {
	room := c.binary(xor, kinks, c.unlessZero(kinks, x))
	return c.sub(g, c.withSignOf(c.binary(minimum, c.and(g, c.bits(c.signBit()-1)), room), g))
}

func (c calculator) stopAtKinks(trial, x, kinks value) value {
	// A sign alone would compare equal to zero, but one place on it is the number 2.
	crossed := c.shift(c.and(c.binary(xor, x, trial), c.bits(c.signBit())), -1)
	return c.binary(xor, trial, c.unlessZero(c.unlessZero(c.unlessZero(trial, crossed), x), c.relu(kinks)))
}

func (c calculator) replaceAtKinks(v, x, others value) value {
	return c.binary(xor, others, c.unlessZero(c.binary(xor, v, others), x))
}

func (c calculator) adamSizes(squares, floors, rates value) value {
	return c.div(rates, c.add(c.sqrt(squares), floors))
}

func (c calculator) stepAgainst(slopes, x, sizes value) value { return c.sub(x, c.mul(sizes, slopes)) }

func (c calculator) blend(news, means, shares value) value {
	return c.add(means, c.mul(shares, c.sub(news, means)))
}

func (c calculator) blendSquares(news, means, shares value) value {
	return c.blend(c.mul(news, news), means, shares)
}
