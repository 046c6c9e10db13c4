package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"go/token"
	"go/types"
	"maps"
	"os"
	"slices"

	"golang.org/x/tools/go/gcexportdata"
)

// writeSnapshot saves a zip archive with each package's export data under its path.
func writeSnapshot(file string, m module) error {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for _, path := range slices.Sorted(maps.Keys(m)) {
		entry, err := archive.Create(path)
		if err != nil {
			return err
		}
		// An empty file set leaves out the source positions.
		if err := gcexportdata.Write(entry, token.NewFileSet(), m[path]); err != nil {
			return err
		}
	}
	if err := archive.Close(); err != nil {
		return err
	}
	return os.WriteFile(file, data.Bytes(), 0o644)
}

func readSnapshot(file string) (module, error) {
	archive, err := zip.OpenReader(file)
	if err != nil {
		return nil, err
	}
	defer archive.Close()
	m, files, imports := module{}, token.NewFileSet(), map[string]*types.Package{}
	for _, entry := range archive.File {
		data, err := entry.Open()
		if err == nil {
			m[entry.Name], err = gcexportdata.Read(data, files, imports, entry.Name)
		}
		if err != nil {
			return nil, fmt.Errorf("%s in %s: %w", entry.Name, file, err)
		}
	}
	return m, nil
}
