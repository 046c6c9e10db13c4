// Package piecewise describes the nonsmooth outer function h of a composite
// objective φ(x) + h(F(x)).
//
// A [Selection] is a continuous function that equals one of a few smooth pieces
// at every point, as |z| equals z or −z. A [Function] is a weighted sum of
// selections, each of some components of z. Optimizers work with the pieces,
// and so can step onto a kink and along it.
//
// [Squares], [L1], [LInf], [Max], [Min], [MaxSquares], [SumOfMaxima], [CensoredL1]
// and [DoubleWell] are ready to use, and [Sum] and [Scale] combine them. For a
// function of your own, write its pieces as [Smooth] functions, join them with
// [MaxOf], [MinOf] or [Select], and apply the result with [Whole], with [Each]
// or in a [Block].
//
// Constructors neither panic nor return errors. One that is given bad arguments
// returns a Function whose Validate says why, and optimizers validate before
// they start.
package piecewise
