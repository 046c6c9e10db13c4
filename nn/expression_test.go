package nn

import (
	"errors"
	"math"
	"testing"

	"gorgonia.org/gorgonia"

	"github.com/crease/crease/losses"
)

func formula(traits losses.Traits, f func(z, y []term) term) *ExpressionLoss {
	terms := func(nodes gorgonia.Nodes) (all []term) {
		for _, node := range nodes {
			all = append(all, term{node})
		}
		return all
	}
	return NewExpressionLoss("own", traits, func(outputs, targets gorgonia.Nodes) (*gorgonia.Node, error) {
		return f(terms(outputs), terms(targets)).Node, nil
	})
}

func TestExpressionsMatchBuiltInLossesOnAnyThreads(t *testing.T) {
	squared := formula(losses.Traits{}, func(z, y []term) term { return z[0].minus(y[0]).square().by(0.5) })
	softmax := formula(losses.Traits{Kind: losses.Classes}, func(z, y []term) term {
		loss := z[0].exp().plus(z[1].exp()).plus(z[2].exp()).log()
		for class, output := range z {
			loss = loss.minus(output.times(termOf(gorgonia.Eq(y[0].Node, number(float64(class)).Node, true))))
		}
		return loss
	})
	for loss, builtIn := range map[Loss]task{squared: squaredTask, softmax: softmaxTask} {
		for _, rows := range []int{1, machineRows, 9001} {
			f := newFixture(t, builtIn, Tanh, rows, 3, 4)
			want := f.problem(t, 1)
			f.loss = loss
			alone, together := f.problem(t, 1), f.problem(t, 4)
			near(t, "gradient and loss", evaluate(t, alone, f.Params), evaluate(t, want, f.Params), 1e-13)
			near(t, "the same on four threads", evaluate(t, together, f.Params), evaluate(t, alone, f.Params), 0)

			v := normals(f.random, len(f.Params))
			product, exact := make([]float64, len(v)), make([]float64, len(v))
			must(t, errors.Join(together.PhiHessian(product, f.Params, v), want.PhiHessian(exact, f.Params, v)))
			near(t, "Hessian product", product, exact, 1e-7)
		}
	}
}

func TestFaultyExpressionsAreExplained(t *testing.T) {
	f := newFixture(t, squaredTask, Tanh, 5, 2)
	problemOf := func(loss Loss) error { return errorOf(f.Problem(f.data, loss, 1)) }
	try := func(f func(z, y []term) term) error { return problemOf(formula(losses.Traits{}, f)) }
	mean := func(a term) term { return termOf(gorgonia.Mean(a.Node)) }
	wantErrors(t, map[string]error{
		"has no Expression":     problemOf(new(ExpressionLoss)),
		"cannot couple rows":    problemOf(formula(losses.Traits{CouplesRows: true}, nil)),
		"index out of range":    try(func(z, _ []term) term { return z[1] }),
		"not their sum or mean": try(func(z, _ []term) term { return mean(z[0]) }),
		"return a vector":       try(func(_, _ []term) term { return term{} }),
		`"output 0"`:            try(func(_, y []term) term { return y[0].square() }),
		"mixes rows":            try(func(z, _ []term) term { return z[0].minus(mean(z[0])).square() }),
		// Gorgonia's dropout divides its slopes by the share dropped, not the share kept.
		"but Gorgonia derives": try(func(z, _ []term) term { return termOf(gorgonia.Dropout(z[0].Node, 1e-12)) }),
		"no such operation": problemOf(NewExpressionLoss("own", losses.Traits{}, func(_, _ gorgonia.Nodes) (*gorgonia.Node, error) {
			return nil, errors.New("no such operation")
		})),
	})

	var b losses.Batch
	b.Resize(2, 1, 1)
	if new(ExpressionLoss).Evaluate(&b); !math.IsNaN(b.Values()[1]) || !math.IsNaN(b.Slopes(0)[1]) {
		t.Errorf("a faulty loss has values %v and slopes %v", b.Values(), b.Slopes(0))
	}
}
