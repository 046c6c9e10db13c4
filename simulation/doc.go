// Package simulation turns an expensive program into the map F of an
// [optim.Problem].
//
// A [Command] runs an external program once for each evaluation. A [Log] keeps
// each evaluation on disk, of a Command or of any other map, so that a run that
// was killed can start again without paying for any of them twice. The
// optimizers are deterministic: given the same values they ask for the same
// points, and so retrace the first run to where it stopped.
package simulation
