//go:build !linux

package main

// pin leaves the choice of cores to this system.
func pin(int) (release func()) { return func() {} }
