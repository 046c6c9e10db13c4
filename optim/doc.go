// Package optim minimises f(x) = φ(x) + h(F(x)), where φ and F are smooth and h
// is a [piecewise.Function]: nonsmooth, perhaps nonconvex, and known.
//
// Describe the function as a [Problem] and call [Minimize]. Its default method,
// [ManifoldSampling], applies to every such problem, with or without derivatives
// of F, and has nothing to tune. The other methods are baselines, published
// algorithms and specialists; [Names] lists them, and docs/optimizers.md says
// which to choose.
//
// Every method is an [Optimizer], which a caller may step in a loop of their
// own. A method refuses a problem that it cannot solve before it starts. A run
// ends with a [Status], and is [Converged] only if its stationarity is within
// the tolerance. The package never prints: a Recorder in [Settings] can.
package optim
