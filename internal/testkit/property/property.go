// Package property runs rapid's property tests from a fixed seed, so that a commit
// passes or fails the same way every time. To explore, go test -rapid.seed=0 draws one.
package property

import (
	"flag"
	"testing"

	"pgregory.net/rapid"
)

// The command line is parsed later, and so overrides this.
var errSeed = flag.Set("rapid.seed", "1")

// Check is rapid.Check.
func Check(t *testing.T, holds func(*rapid.T)) {
	t.Helper()
	if errSeed != nil {
		t.Fatal(errSeed)
	}
	rapid.Check(t, holds)
}
