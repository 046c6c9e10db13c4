package regularizers_test

import (
	"fmt"
	"log"

	"github.com/crease/crease/piecewise"
	"github.com/crease/crease/regularizers"
)

// A group penalty on the first layer and weight decay on the second.
func Example() {
	combined := regularizers.Sum(
		regularizers.OnLayers(regularizers.Group{}, 0),
		regularizers.OnLayers(regularizers.L2{}, 1),
	)
	penalty, err := combined.Penalty(regularizers.Layout{Widths: []int{2, 2, 1}}, 0.5)
	if err != nil {
		log.Fatal(err)
	}
	prox, err := piecewise.Proximal(penalty)
	if err != nil {
		log.Fatal(err)
	}
	params := []float64{
		3, 4, // from the first input
		0.3, -0.4, // from the second
		1, 1, // biases
		3, -3, // to the output
		1, // its bias
	}
	prox(params, 1)
	fmt.Printf("%.2f\n", params)
	// Output: [2.58 3.43 0.00 0.00 1.00 1.00 2.00 -2.00 1.00]
}
