package layers

var Readers = readers

// Listed reports whether a point has a layer's weights as lists.
func Listed(p *Point[float64], layer int) bool { return p.lists[layer].Starts != nil }
