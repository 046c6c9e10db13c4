package main

import (
	"os"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"
)

const common = `
-- go.mod --
module example.com/m
go 1.26.0
-- m.go --
package m
import "example.com/m/nn"
type Options struct{ Loss nn.Loss }
func Fit(o *Options, more ...nn.Huber) (map[nn.Kind]nn.Loss, error) { return nil, nil }
`

const before = common + `
-- nn/nn.go --
package nn
type Loss interface{ Name() string; sealed() }
type Huber struct{ Delta float64 }
func (Huber) Name() string { return "" }
func (Huber) sealed() {}
func (Huber) Scale(k Kind) {}
type Kind int
const Smooth Kind = 1
`

// after has the same API, with its types moved, one renamed, and the interface opened.
const after = common + `
-- nn/nn.go --
package nn
import "example.com/m/internal/losses"
type ( Loss = losses.Loss; Huber = losses.Huber; Kind = losses.Family )
const Smooth = losses.Smooth
-- internal/losses/losses.go --
package losses
type Loss interface{ Name() string; Link() }
type Huber struct{ Delta float64; Added bool }
func (Huber) Name() string { return "" }
func (Huber) Link() {}
func (Huber) Scale(k Family) {}
type Family int
const Smooth Family = 1
`

func checkout(t *testing.T, archive string) string {
	t.Helper()
	folder := t.TempDir()
	files, err := txtar.FS(txtar.Parse([]byte(archive)))
	if err == nil {
		err = os.CopyFS(folder, files)
	}
	if err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestOnlyBreaksFail(t *testing.T) {
	snapshot := t.TempDir()
	if err := run(checkout(t, before), snapshot, "first"); err != nil {
		t.Fatal(err)
	}
	for _, intact := range []string{before, after} {
		if err := run(checkout(t, intact), snapshot, ""); err != nil {
			t.Error(err)
		}
	}
	for _, c := range []struct{ from, to, want string }{
		{"func Fit", "func fit", "Fit: removed"},
		{"const Smooth = losses.Smooth", "", "Smooth: removed"},
		{"package m\n", "package main\n", "example.com/m: removed"},
		{"Family = 1", "Family = 2", "Smooth: value changed"},
		{"Delta float64;", "", "Huber.Delta: removed"},
		{"Scale(k Family)", "Scale(k int)", "Huber.Scale: changed"},
		{"func (Huber) Link() {}", "", "Huber: no longer implements Loss"},
		{"Added bool", "Added []bool", "old is comparable"},
		{"{ Loss nn.Loss }", "{ Loss nn.Huber }", "Options.Loss: changed"},
	} {
		err := run(checkout(t, strings.Replace(after, c.from, c.to, 1)), snapshot, "")
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q for %q: error %v, want %q", c.to, c.from, err, c.want)
		}
	}
}

func TestEveryReleaseIsHeld(t *testing.T) {
	snapshots := t.TempDir()
	if err := run(checkout(t, before), snapshots, ""); err == nil {
		t.Error("a folder without snapshots passes")
	}
	later := strings.Replace(before, "type Kind int", "type Kind int\nfunc Later() {}", 1)
	for release, source := range map[string]string{"first": before, "second": later} {
		if err := run(checkout(t, source), snapshots, release); err != nil {
			t.Fatal(err)
		}
	}
	err := run(checkout(t, before), snapshots, "")
	if err == nil || !strings.Contains(err.Error(), "second is broken") || strings.Contains(err.Error(), "first") {
		t.Errorf("without a name of the second release: %v", err)
	}
}

func TestTypesBehindAliasesMayMoveButNotChange(t *testing.T) {
	snapshots := t.TempDir()
	released := strings.Replace(after, "Added bool }", "Added bool; Hint Hint }\ntype Hint int", 1)
	if err := run(checkout(t, released), snapshots, "first"); err != nil {
		t.Fatal(err)
	}
	moved := strings.ReplaceAll(released, "internal/losses", "internal/model/losses")
	if err := run(checkout(t, moved), snapshots, ""); err != nil {
		t.Error(err)
	}
	for _, c := range []struct{ from, to, want string }{
		{"Added bool;", "", "Huber.Added: removed"},
		{"Hint Hint", "Hint int", "Huber.Hint: changed"},
		{"func (Huber) Scale(k Family) {}", "", "Huber.Scale: removed"},
	} {
		err := run(checkout(t, strings.Replace(moved, c.from, c.to, 1)), snapshots, "")
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q for %q: error %v, want %q", c.to, c.from, err, c.want)
		}
	}
}
