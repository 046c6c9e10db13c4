package main

import "golang.org/x/sys/unix"

// pin confines a thread, or this one if the number is 0, to the first of its cores
// until release is called. Contenders on one core are slowed alike by whatever else
// runs on it, which on a virtual machine can differ by half between the cores.
func pin(thread int) (release func()) {
	var allowed, first unix.CPUSet
	if unix.SchedGetaffinity(thread, &allowed) != nil {
		return func() {}
	}
	core := 0
	for !allowed.IsSet(core) {
		core++
	}
	first.Set(core)
	// Where the system refuses, the race is only noisier.
	_ = unix.SchedSetaffinity(thread, &first)
	return func() { _ = unix.SchedSetaffinity(thread, &allowed) }
}
