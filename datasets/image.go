package datasets

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/layers"
)

// AsImage returns the dataset with its input columns as the pixels of an image, row
// after row and with each pixel's channels together. Every column of numbers that has no
// other role is then one input, as with Roles.AsGiven, and an encoding gives them all one
// centre and one scale. The rows are the same, so a Split serves both datasets.
func (d *Dataset) AsImage(height, width, channels int) (_ *Dataset, err error) {
	shape := layers.Shape{Height: height, Width: width, Channels: channels}
	if min(height, width, channels) < 1 {
		return nil, fmt.Errorf("an image cannot be %d×%d×%d; its height, width and channels must each be at least 1", height, width, channels)
	} else if err := layers.CheckShape(shape); err != nil {
		return nil, err
	}
	roles := d.roles
	ordersRows := slices.Contains(d.Features, d.OrderBy)
	if ordersRows {
		roles.Drop = append(slices.Clip(roles.Drop), d.OrderBy)
	}
	if !roles.AsGiven || ordersRows || d.derived != nil {
		roles.AsGiven = true
		if d, err = Prepare(d.table, roles); err != nil {
			return nil, err
		}
	}
	for _, f := range d.features {
		if f.Kind != Number {
			return nil, fmt.Errorf("column %s holds a %s, so it cannot be a pixel; leave it out with Roles.Drop, or correct its cells", cell.Quote(f.Name), f.Kind)
		}
	}
	if len(d.features) != shape.Size() {
		advice := "leave out with Roles.Drop the columns that are not pixels"
		if d.table.sparse && len(d.features) < shape.Size() {
			advice = fmt.Sprintf("add the last pixel to one row, as in %d:0, since a LIBSVM file ends at its highest index", shape.Size())
		}
		return nil, fmt.Errorf("an image of %v needs %s, but the table has %d besides %s; correct Options.Image, or %s",
			shape, cell.Count(shape.Size(), "input column"), len(d.features), cell.Quote(d.Target), advice)
	}
	image := *d
	image.Image, image.hasDerived = &shape, true // Further inputs would not fit the shape.
	return &image, nil
}

// shareScale gives the inputs of an image the centre, scale and range of all their
// values together. A filter has the same weights at every pixel, so a value must mean
// the same everywhere. Without pixels it does nothing.
func shareScale(inputs []Input, pixels []moments, scaling Scaling) {
	var means, deviations []float64
	low, high := math.Inf(1), math.Inf(-1)
	for _, m := range pixels {
		if math.IsNaN(m.mean) {
			continue
		}
		means, deviations = append(means, m.mean), append(deviations, m.deviation)
		if low, high = min(low, m.mean), max(high, m.mean); m.low < m.high {
			low, high = min(low, m.low), max(high, m.high)
		}
	}
	if !(low < high) {
		return
	}
	between := momentsOf(means, nil)
	deviation := math.Hypot(between.deviation, floats.Norm(deviations, 2)/math.Sqrt(float64(len(means))))
	for k := range inputs {
		in := &inputs[k]
		if in.Min, in.Max = low, high; scaling != ScaleNone {
			in.Center, in.Scale = between.mean, cmp.Or(deviation, 1)
		}
	}
}
