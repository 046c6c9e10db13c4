package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/crease/crease/datasets/internal/formats"
	"github.com/crease/crease/internal/model/cell"
)

// Files lists the data files in a folder, or those that match a pattern like
// "sales/2024-*.csv", in the order of their names. Hidden files, documents and
// a folder's subfolders are left out. Any other path is returned as it is.
// Without an error, the list is never empty.
func Files(path string) ([]string, error) {
	info, err := os.Stat(path)
	switch {
	case path == "-", err == nil && !info.IsDir(), err != nil && !strings.ContainsAny(path, "*?["):
		return []string{path}, nil
	case err == nil:
		files, err := filesIn(path)
		if err == nil && len(files) == 0 {
			err = fmt.Errorf("the folder %s has no data files; for those in its subfolders, give a pattern like %q", path, filepath.Join(path, "*", "*"))
		}
		return files, err
	}
	matches, err := filepath.Glob(path)
	if err != nil {
		return nil, fmt.Errorf("there is no file %s, and it is not a valid pattern", path)
	}
	var files []string
	for _, match := range matches {
		// A pattern that spells out an ending, like *.log, means it.
		asked := filepath.Ext(match) == filepath.Ext(path) && formats.MayBeTable(strings.TrimSuffix(filepath.Base(match), filepath.Ext(match)))
		if !isFolder(match) && (asked || formats.MayBeTable(filepath.Base(match))) {
			files = append(files, match)
		}
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("no data file matches %s", path)
	}
	return files, nil
}

func filesIn(folder string) (files []string, err error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		if path := filepath.Join(folder, entry.Name()); formats.MayBeTable(entry.Name()) && !isFolder(path) {
			files = append(files, path)
		}
	}
	return files, err
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// ReadFiles reads files with the same columns, in any order, as one table. Each
// may have its own format, titles and totals, and one with no rows is skipped.
// Errors, including later ones about a cell, name the file and its line.
func ReadFiles(paths []string, options ReadOptions) (*Table, error) {
	set, err := newFileSet(paths, options)
	if err != nil {
		return nil, err
	}
	var union formats.Union
	var spelled spellings
	for _, path := range paths {
		file, err := openFile(path)
		if err != nil {
			return nil, err
		}
		err = set.addTo(&union, &spelled, file)
		if file.close(); err != nil && !set.skips(path, err) {
			return nil, file.explain(err)
		}
	}
	if set.first == nil {
		return nil, set.emptyError()
	}
	options.KeepTotals = true // Each file has lost its own.
	sheet := union.Sheet()
	sheet.Notes = set.notes()
	return fromSheet(sheet, options)
}

// addTo reads a whole file, less its totals, into a union.
func (s *fileSet) addTo(union *formats.Union, spelled *spellings, file *dataFile) error {
	sheet, err := formats.Read(file.contents, s.optionsFor(file))
	if err != nil {
		return err
	}
	if err := s.admit(file.name, sheet); err != nil {
		return err
	}
	if !sheet.Sparse { // LIBSVM format has one spelling, and no totals.
		draft := newDraft(sheet, s.options)
		if err := spelled.agree(draft.columns, file.name, nil); err != nil {
			return err
		}
		if len(draft.removePadding()) == 0 {
			return ErrNoRows
		}
		new(totalsFinder).remove(draft, s.options, true)
		sheet.KeepLines(draft.columns[0].lines)
		sheet.Notes = draft.notes
	}
	if err := union.Add(file.name, sheet); err != nil {
		return err
	}
	s.note(file.name, sheet.Notes)
	s.first = cmp.Or(s.first, describe(sheet))
	return nil
}

// A fileSet holds files to the columns of the first that has rows, and gathers their notes.
type fileSet struct {
	paths   []string
	options ReadOptions
	settled formats.Options

	first     *formats.Sheet // Without its rows.
	firstPath string

	phrases []string
	noted   map[string][]string // The files of each phrase.
	empty   []string
}

func newFileSet(paths []string, options ReadOptions) (*fileSet, error) {
	settled, err := options.settle()
	return &fileSet{paths: paths, options: options, settled: settled, noted: map[string][]string{}}, err
}

// describe returns a sheet's columns without their cells.
func describe(sheet *formats.Sheet) *formats.Sheet {
	return &formats.Sheet{Names: sheet.Names, Headerless: sheet.Headerless, Sparse: sheet.Sparse}
}

// optionsFor lets the first file's names help to find the header of the next.
func (s *fileSet) optionsFor(file *dataFile) formats.Options {
	options := s.settled
	options.Size = file.size
	if s.first != nil && !s.first.Headerless {
		options.Expected = s.first.Names
	}
	return options
}

// admit arranges a sheet like the first file's.
func (s *fileSet) admit(path string, sheet *formats.Sheet) error {
	if s.first == nil {
		s.firstPath = path
		return nil
	}
	if sheet.Sparse && s.options.IndexBase == "" && shiftedByOne(sheet.Names, s.first.Names) {
		return fmt.Errorf("one of it and %s seems to count its features from 0 and the other from 1; "+
			"give them one index base or, if they have one, name it with ReadOptions.IndexBase", s.firstPath)
	}
	return sheet.ArrangeLike(s.first, s.firstPath)
}

// skips reports whether an error only means that one of several files has no rows, and notes that.
func (s *fileSet) skips(path string, err error) bool {
	if len(s.paths) < 2 || !errors.Is(err, ErrNoRows) {
		return false
	}
	s.empty = append(s.empty, path)
	return true
}

func (s *fileSet) emptyError() error {
	if len(s.paths) == 0 {
		return fmt.Errorf("there are no files to read: %w", ErrNoRows)
	}
	return fmt.Errorf("each of %s: %w", cell.List(s.paths), ErrNoRows)
}

func (s *fileSet) note(path string, phrases []string) {
	for _, phrase := range phrases {
		files := s.noted[phrase]
		if files == nil {
			s.phrases = append(s.phrases, phrase)
		}
		if len(files) == 0 || files[len(files)-1] != path {
			s.noted[phrase] = append(files, path)
		}
	}
}

// notes gives each phrase once, after the files that it is about unless that is all of them.
func (s *fileSet) notes() []string {
	const mostPhrases = 20
	var notes []string
	if len(s.paths) > 1 {
		notes = append(notes, fmt.Sprintf("read %d files: %s", len(s.paths), firstAndLast(s.paths)))
	}
	if s.empty != nil {
		notes = append(notes, "found no rows in "+firstAndLast(s.empty))
	}
	for _, phrase := range s.phrases[:min(len(s.phrases), mostPhrases)] {
		if files := s.noted[phrase]; len(files) < len(s.paths)-len(s.empty) {
			phrase = firstAndLast(files) + ": " + phrase
		}
		notes = append(notes, phrase)
	}
	if others := len(s.phrases) - mostPhrases; others > 0 {
		notes = append(notes, "left out "+cell.Count(others, "more such note"))
	}
	return notes
}

// firstAndLast lists paths, which are too long to give many.
func firstAndLast(paths []string) string {
	const shown = 4
	if len(paths) <= shown {
		return strings.Join(paths, ", ")
	}
	return fmt.Sprintf("%s, %s, %d others and %s", paths[0], paths[1], len(paths)-3, paths[len(paths)-1])
}
