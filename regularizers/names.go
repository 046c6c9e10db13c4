package regularizers

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// Parameters are the numbers that some regularizers take. Nil is the default, and
// a regularizer ignores those that it has no field for.
type Parameters struct {
	// Q is the power of Lq and GroupLq. The default is 0.5.
	Q *float64
	// L1Ratio is the share of L1 in ElasticNet. The default is 0.5.
	L1Ratio *float64
	// Gamma is where MCP and SCAD turn flat. The defaults are 3 and 3.7.
	Gamma *float64
}

// named is the one list of the regularizers that a name can choose.
func named(p Parameters) []Regularizer {
	q, ratio, gamma := *cmp.Or(p.Q, new(0.0)), *cmp.Or(p.L1Ratio, new(0.5)), *cmp.Or(p.Gamma, new(0.0))
	return []Regularizer{
		None{}, L1{}, L2{}, ElasticNet{L1Ratio: ratio}, Lq{Q: q}, MCP{Gamma: gamma}, SCAD{Gamma: gamma},
		Group{}, GroupLq{Q: q}, GatedL1{}, Neuron{}, LInf{}, Fused{},
	}
}

// shortName is a regularizer's Name without its parameter: "lq" for "lq (q 0.5)".
func shortName(r Regularizer) string {
	name, _, _ := strings.Cut(r.Name(), " ")
	return name
}

// Names lists the names that New accepts.
func Names() []string {
	var names []string
	for _, r := range named(Parameters{}) {
		names = append(names, shortName(r))
	}
	return names
}

// NamesWith lists those of Names that take a parameter, which is spelt as their
// Name methods spell it: "q", "l1-ratio" or "gamma".
func NamesWith(parameter string) []string {
	var names []string
	for _, r := range named(Parameters{}) {
		if strings.Contains(r.Name(), "("+parameter+" ") {
			names = append(names, shortName(r))
		}
	}
	return names
}

// New returns the regularizer with one of Names, such as "l1" or "group-lq".
func New(name string, p Parameters) (Regularizer, error) {
	for _, r := range named(p) {
		if shortName(r) == name {
			return r, nil
		}
	}
	return nil, fmt.Errorf("there is no regularizer %q; choose one of %s", name, strings.Join(Names(), ", "))
}

// Parse returns the regularizer whose Name method gives name, such as "l1" or
// "lq (q 0.5)". It does not know combinations, or a user's own.
func Parse(name string) (Regularizer, error) {
	// A name without a number leaves 0, and a damaged one fails the comparison below.
	value, _ := strconv.ParseFloat(strings.TrimSuffix(name[strings.LastIndexByte(name, ' ')+1:], ")"), 64)
	for _, r := range named(Parameters{Q: &value, L1Ratio: &value, Gamma: &value}) {
		if r.Name() == name {
			return r, nil
		}
	}
	return nil, fmt.Errorf("the regularizer %q cannot be rebuilt from its name", name)
}
