// Api fails if a Go program written against the released packages might no longer
// compile. It compares them by apidiff with a snapshot of each release's types, so it
// needs no git history. In this folder:
//
//	go run . ../..                      check the working tree
//	go run . -record COMMIT CHECKOUT    add the snapshot of a release
package main

import (
	"errors"
	"flag"
	"fmt"
	"go/types"
	"log"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

const snapshotFolder = "released"

func main() {
	log.SetFlags(0)
	record := flag.String("record", "", "write the snapshot of the release of this name, instead of checking")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: api [-record COMMIT] MODULE-FOLDER")
	}
	if err := run(flag.Arg(0), snapshotFolder, *record); err != nil {
		log.Fatal(err)
	}
}

func run(folder, snapshots, record string) error {
	current, err := loadPublic(folder)
	if err != nil {
		return err
	}
	if record != "" {
		return writeSnapshot(filepath.Join(snapshots, record+".zip"), current)
	}
	files, err := filepath.Glob(filepath.Join(snapshots, "*.zip"))
	if len(files) == 0 {
		return fmt.Errorf("%s holds no snapshot", snapshots)
	}
	for _, file := range files {
		err = errors.Join(err, check(file, current))
	}
	return err
}

func check(snapshot string, current module) error {
	released, err := readSnapshot(snapshot)
	if err != nil {
		return err
	}
	release := strings.TrimSuffix(filepath.Base(snapshot), ".zip")
	if found := breaks(released, current); len(found) > 0 {
		return fmt.Errorf("the API of %s is broken:\n%s", release, strings.Join(found, "\n"))
	}
	fmt.Printf("the %d packages of %s are compatible\n", len(released), release)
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
		if p.Name == "main" || isInternal(p.PkgPath) {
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
	for path, old := range undoMoves(released, released) {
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
