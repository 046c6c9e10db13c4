package nn

import "github.com/crease/crease/internal/model/layers"

// A Layer is one step of a [Stack]. [Dense], [Conv], [MaxPool], [Steps] and [Sum] make them.
type Layer = layers.Layer

// A Shape is that of one row's numbers, with the fields Height, Width and Channels. An
// image has its pixels row after row, and each pixel's channels together. [Vector] and
// [Image] make them.
type Shape = layers.Shape

// Vector returns the shape of so many plain numbers.
func Vector(size int) Shape { return Shape{Channels: size} }

// Image returns the shape of an image. A grey one has one channel.
func Image(height, width, channels int) Shape {
	return Shape{Height: height, Width: width, Channels: channels}
}

// Dense returns a layer of units that each weigh all its inputs: the activation of
// x·W + b. The weight from input i to unit j is entry i·units + j of W.
func Dense(units int, activation Activation) Layer { return layers.Dense(units, activation) }

// Conv returns a layer of square filters that slide over an image, each making one
// channel. The window, their width, is odd. The image keeps its height and width, since
// what lies outside it counts as zero. W has a column for each filter, and its rows are
// laid out like an image of the window's size.
func Conv(filters, window int, activation Activation) Layer {
	return layers.Conv(filters, window, activation)
}

// MaxPool returns a layer that cuts an image into squares of the window's width, and
// keeps each channel's largest value in each. Rows and columns at the end that fill no
// square are dropped. Like ReLU, it has kinks.
func MaxPool(window int) Layer { return layers.MaxPool(window) }

// A Step is a fixed unit: the activation of Slope·x + Bias, where x is the Input,
// counted from 0.
type Step = layers.Step

// Steps returns a layer of fixed units, which has nothing to train.
func Steps(activation Activation, steps ...Step) Layer { return layers.Steps(activation, steps) }

// Sum returns a layer that gives its input to each branch and adds up their results,
// which must have one shape.
func Sum(branches ...[]Layer) Layer { return layers.Sum(branches...) }
