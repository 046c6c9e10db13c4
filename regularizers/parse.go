package regularizers

import (
	"fmt"
	"strconv"
	"strings"
)

// Parse returns the regularizer whose Name is the given one, such as "l1" or
// "lq (q 0.5)". It does not know combinations, or regularizers of your own.
func Parse(name string) (Regularizer, error) {
	// A name without a number leaves 0, and a damaged one fails the comparison below.
	value, _ := strconv.ParseFloat(strings.TrimSuffix(name[strings.LastIndexByte(name, ' ')+1:], ")"), 64)
	for _, r := range []Regularizer{
		None{}, L1{}, L2{}, ElasticNet{value}, Lq{value}, MCP{value}, SCAD{value},
		Group{}, GroupLq{value}, Neuron{}, LInf{}, Fused{},
	} {
		if r.Name() == name {
			return r, nil
		}
	}
	return nil, fmt.Errorf("the regularizer %q cannot be rebuilt from its name", name)
}
