package trace

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/crease/crease/optim"
)

func TestWriter(t *testing.T) {
	var out strings.Builder
	w := NewWriter(&out)
	w.Record("ms", optim.State{Evaluations: 1, Objective: 1.0 / 3, Stationarity: math.Inf(1)})
	w.Record("ms", optim.State{Iterations: 1, Evaluations: 4, Elapsed: time.Second / 2, Stationarity: 1e-7})
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	want := "optimizer,iteration,evaluations,seconds,objective,stationarity\nms,0,1,0,0.3333333333333333,\nms,1,4,0.5,0,1e-07\n"
	if out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}
