package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/model/layers"
)

// layerTable lists the layers of a pruned network, under a row of headings.
func layerTable(pruned *layers.Network) [][]string {
	rows := [][]string{{"Layer", "Takes", "Gives", "Activation", "Weights", "Not zero"}}
	var add func(chain []*layers.Site, prefix string)
	add = func(chain []*layers.Site, prefix string) {
		for _, s := range chain {
			row := []string{prefix + s.Kind, s.In.String(), s.Out.String(), "", "", ""}
			if s.Window > 0 {
				row[0] += fmt.Sprintf(" %d×%[1]d", s.Window)
			}
			if s.Activation != layers.Identity {
				row[3] = s.Activation.String()
			}
			if weights, _ := s.Split(pruned.Params); s.Weighted() {
				row[4], row[5] = strconv.Itoa(len(weights)), strconv.Itoa(len(slices.Collect(s.Nonzeros(pruned.Params))))
			}
			rows = append(rows, row)
			for k, branch := range s.Branches {
				add(branch, fmt.Sprintf("%sbranch %d: ", prefix, k+1))
			}
		}
	}
	add(pruned.Chain(), "")
	return rows
}

const mostFilters, mostChannels = 64, 4

// A filterPicture is the weights of a filter, with its channels side by side.
type filterPicture struct {
	Width, Height int
	Taps          []filterTap
}

type filterTap struct {
	X, Y          int
	Weight, Shade float64
}

// filterPictures draws the leading filters of a first layer that is a convolution.
func filterPictures(pruned *layers.Network) []filterPicture {
	s := pruned.Chain()[0]
	weights, _ := s.Split(pruned.Params)
	if !s.Filters {
		return nil
	}
	channels, largest := min(s.In.Channels, mostChannels), floats.Norm(weights, math.Inf(1))
	pictures := slices.Repeat([]filterPicture{{Width: channels*(s.Window+1) - 1, Height: s.Window}}, min(s.Out.Channels, mostFilters))
	for w := range s.Nonzeros(pruned.Params) {
		if tap, channel := w.Row/s.In.Channels, w.Row%s.In.Channels; w.Unit < len(pictures) && channel < channels {
			x, y := channel*(s.Window+1)+tap%s.Window, tap/s.Window
			pictures[w.Unit].Taps = append(pictures[w.Unit].Taps, filterTap{x, y, w.Value, math.Abs(w.Value) / largest})
		}
	}
	return pictures
}
