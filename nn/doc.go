// Package nn turns multilayer networks and their losses into problems for
// package optim.
//
// A [Network] is a stack of dense layers whose parameters lie in one flat
// vector; with no hidden layer it is a linear model. [Network.Problem] joins it
// to [Data] and a [Loss]. A smooth loss becomes the term φ, with its gradient,
// exact Hessian-vector products and minibatches. A loss with kinks becomes
// h(F(w)), where F is the network's outputs, so that manifold sampling sees
// every kink. The caller adds a penalty, minimises, and copies the solution
// into the network's Params.
//
// Gorgonia differentiates φ, over fused operations that run on AVX-512, AVX2,
// NEON or portable Go. Rows go through in cache-sized tiles on several cores and
// are summed in a fixed order, so results do not depend on the number of
// threads. Inputs may be sparse, and [Network.Float32Problem] trades digits for
// speed.
//
// For those who use Gorgonia themselves, [NewExpressionLoss] makes a loss of an
// expression, [FromGraph] makes φ of a whole graph, and [Solver] brings the
// regularizers to a loop with minibatches or dropout.
package nn
