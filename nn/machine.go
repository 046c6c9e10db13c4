package nn

import (
	"reflect"
	"sync"
	"unsafe"

	"gorgonia.org/gorgonia"
)

// building serialises the building and compiling of graphs, for which Gorgonia
// uses global state. Separate graphs can run at once.
var building sync.Mutex

// compile returns a function that runs all of a graph on a tape machine. The
// caller holds the building lock.
func compile(graph *gorgonia.ExprGraph) (run func() error, err error) {
	program, registers, err := gorgonia.Compile(graph)
	if err != nil {
		return nil, err
	}
	// Without the registers, Run does
	// not bind every node a second time. Watching all nodes, with no log, spares it from
	// looking up whether each is watched.
	clear(registers)
	machine := gorgonia.NewTapeMachine(graph, gorgonia.WithPrecompiled(program, registers), gorgonia.WithWatchlist())
	runAll := inPlace(machine.Run, reflect.ValueOf(program).Elem().FieldByName("instructions"))
	if runAll == nil {
		runAll = machine.RunAll
	}
	return func() error {
		machine.Reset()
		return runAll()
	}, nil
}

// inPlace binds a machine's Run to its program's instructions, or returns nil if
// the field does not hold them.
//
// RunAll locks its thread and hands the work to a new goroutine, which costs
// several times what a small network does, and puts panics out of reach. Run
// works on the caller's goroutine, but Gorgonia exports no way to get its argument.
func inPlace[Fragment any](run func(Fragment) error, field reflect.Value) func() error {
	if !field.IsValid() || field.Type() != reflect.TypeFor[Fragment]() {
		return nil
	}
	instructions := *(*Fragment)(unsafe.Pointer(field.UnsafeAddr()))
	return func() error { return run(instructions) }
}
