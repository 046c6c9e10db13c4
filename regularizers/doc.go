// Package regularizers builds the penalties that make a network small.
//
// A [Regularizer] turns the [Layout] of a network's weights and a strength λ
// into a [piecewise.Function], ready for the Penalty of an optim.Problem. That
// function carries the selection pieces that manifold sampling needs, and
// [piecewise.Proximal] gives its proximal map. Biases are never penalised.
//
// [L1], [L2], [ElasticNet], [Lq], [MCP] and [SCAD] act on single weights;
// [Group], [GroupLq] and [Neuron] remove whole inputs, units or filters; [LInf]
// and [Fused] tie weights together. [Sum], [Scaled], [Weighted] and [OnLayers]
// combine them. [New] and [Parse] make one from its name.
//
// For a regularizer of your own, write a [piecewise.Profile] and pass it to
// [EachWeight] or [EachColumn], or return any blocks you like. [Build] gets the
// penalty of any regularizer, and keeps it off the weights that the layout exempts.
package regularizers
