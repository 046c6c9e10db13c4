// Api fails if a Go program written against the released packages might no longer
// compile. It compares them by apidiff with a snapshot of their types, so it needs
// no git history. In this folder:
//
//	go run . ../..                  check the working tree
//	go run . -record CHECKOUT       replace the snapshot, on a release
package main

import (
	"flag"
	"fmt"
	"go/types"
	"log"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

const snapshotFile = "released.zip"

func main() {
	log.SetFlags(0)
	record := flag.Bool("record", false, "write the snapshot instead of checking against it")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: api [-record] MODULE-FOLDER")
	}
	if err := run(flag.Arg(0), snapshotFile, *record); err != nil {
		log.Fatal(err)
	}
}

func run(folder, snapshot string, record bool) error {
	current, err := loadPublic(folder)
	if err != nil {
		return err
	}
	if record {
		return writeSnapshot(snapshot, current)
	}
	released, err := readSnapshot(snapshot)
	if err != nil {
		return err
	}
	if found := breaks(released, current); len(found) > 0 {
		return fmt.Errorf("the released API is broken:\n%s", strings.Join(found, "\n"))
	}
	fmt.Printf("the %d released packages are compatible\n", len(released))
	return nil
}

// A module is the importable packages of one version, by import path.
type module map[string]*types.Package

func loadPublic(folder string) (module, error) {
	config := &packages.Config{Dir: folder, Mode: packages.NeedName | packages.NeedTypes, BuildFlags: []string{"-trimpath"}}
	loaded, err := packages.Load(config, "./...")
	if err != nil {
		return nil, err
	}
	public := module{}
	for _, p := range loaded {
		if p.Name == "main" || slices.Contains(strings.Split(p.PkgPath, "/"), "internal") {
			continue
		}
		if len(p.Errors) > 0 {
			return nil, p.Errors[0]
		}
		public[p.PkgPath] = p.Types
	}
	if len(public) == 0 {
		return nil, fmt.Errorf("%s holds no public package", folder)
	}
	return public, nil
}

// breaks lists the incompatible changes.
func breaks(released, current module) []string {
	var found []string
	unmoved := undoMoves(released, current)
	for path, old := range released {
		if unmoved[path] == nil {
			found = append(found, path+": removed")
			continue
		}
		for _, change := range apidiff.Changes(old, unmoved[path]).Changes {
			if !change.Compatible {
				found = append(found, path+": "+change.Message)
			}
		}
	}
	slices.Sort(found)
	return found
}
