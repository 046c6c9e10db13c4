package main

import (
	"testing"

	"github.com/crease/crease"
)

func TestTheBarShowsTheEpochTheLossAndTheWeights(t *testing.T) {
	got := describeProgress(crease.Progress{Stage: "training", Epoch: 3, Epochs: 10, Loss: 0.41234, Weights: 2662})
	if want := "training: epoch 3/10, loss 0.4123, 2662 weights"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
