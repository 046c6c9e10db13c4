package optim

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// methods makes each optimizer by name. A method's file registers it in init.
var methods = map[string]func() Optimizer{}

func register(create func() Optimizer) { methods[create().Name()] = create }

// Names lists the optimizers that New knows, in alphabetical order.
func Names() []string { return slices.Sorted(maps.Keys(methods)) }

// New returns the optimizer of that name, with its defaults.
func New(name string) (Optimizer, error) {
	create, ok := methods[name]
	if !ok {
		return nil, fmt.Errorf("there is no optimizer %q; choose one of %s", name, strings.Join(Names(), ", "))
	}
	return create(), nil
}

// An UnsupportedError is an optimizer's refusal of a problem.
type UnsupportedError struct {
	Optimizer string
	Reason    error
	// Alternatives names the optimizers that accept the problem, with "ms"
	// first if it is one of them.
	Alternatives []string
}

func (e *UnsupportedError) Error() string {
	refusal := fmt.Sprintf("optimizer %s cannot solve this problem: %v", e.Optimizer, e.Reason)
	if len(e.Alternatives) == 0 {
		return refusal
	}
	return fmt.Sprintf("%s; use %s", refusal, e.Alternatives[0])
}

// Supports returns nil if method applies to p, and otherwise an
// *UnsupportedError that names the methods that do. It evaluates nothing. A nil
// method is manifold sampling.
func Supports(method Optimizer, p Problem) error {
	if method == nil {
		method = new(ManifoldSampling)
	}
	reason := method.Check(p)
	if reason == nil {
		return nil
	}
	refusal := &UnsupportedError{Optimizer: method.Name(), Reason: reason}
	preferred := []string{"ms", "prox"}
	for _, name := range append(preferred, Names()...) {
		create, ok := methods[name]
		if ok && !slices.Contains(refusal.Alternatives, name) && create().Check(p) == nil {
			refusal.Alternatives = append(refusal.Alternatives, name)
		}
	}
	return refusal
}
