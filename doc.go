// Package crease trains small, sparse neural networks with nonsmooth
// regularizers and losses, and says how stationary each result is.
//
// Read a table with package datasets and give it to [Fit], which chooses λ by
// cross-validation and returns a [Model] with exact zeros. A model predicts
// tables, data frames and single rows, and is saved as JSON or exported to ONNX.
//
// The objective is the mean loss over the rows plus λ times a penalty from
// package regularizers. Package optim minimises it, and works as well in a
// training loop of your own or on any other φ + h∘F.
package crease
