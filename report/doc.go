// Package report writes a training run as one HTML page: its scores, the inputs
// that matter, the network that is left, the path of λ, the optimizers' progress
// and the command that repeats it.
//
// The page has no script and refers to no other file, so it can be mailed and
// read offline. The package stands apart from crease so that a program which
// only trains or predicts does not carry a plotting library and its fonts.
package report
