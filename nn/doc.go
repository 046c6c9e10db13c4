// Package nn turns multilayer networks and their losses into problems for
// package optim.
//
// A [Stack] is a list of layers, such as [Dense], [Conv] and [MaxPool], whose
// parameters lie in one flat vector. A [Network] is the plainest kind: dense layers
// with one activation, or a linear model. [Stack.Problem] joins either to [Data] and a
// [Loss]. A smooth loss becomes the term φ, with its gradient, exact Hessian-vector
// products and minibatches. A loss with kinks becomes h(F(w)), where F is the network's
// outputs, so that manifold sampling sees every kink. The caller adds a penalty,
// minimises, and copies the solution into Params.
//
// Gorgonia differentiates φ, over fused operations that run on AVX-512, AVX2,
// NEON or portable Go. Rows go through in cache-sized tiles on several cores and
// are summed in a fixed order, so results do not depend on the number of
// threads. Inputs may be sparse, and [Network.Float32Problem] trades digits for
// speed.
//
// For those who use Gorgonia themselves, [FusedDense], [FusedConv], [FusedMaxPool] and
// [CrossEntropy] bring those operations to any graph. [NewExpressionLoss] makes a loss
// of an expression, [FromGraph] makes φ of a whole graph, by minibatches too, and [Solver] brings the
// regularizers to a loop with minibatches or dropout.
package nn
