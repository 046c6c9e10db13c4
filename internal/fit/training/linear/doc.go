// Package linear fits linear models of one output by coordinate descent, which
// is the quickest way along a path of λs on a wide or sparse table.
//
// Each iteration replaces the loss by its quadratic model, minimises that one
// weight at a time (Friedman, Hastie and Tibshirani 2010), and searches along the
// resulting step. It moves only the weights that are not zero or are about to
// leave it. The other columns are read when those have settled, usually once for
// each λ, so a status always covers every weight.
package linear
