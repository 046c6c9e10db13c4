package datasets

import (
	"cmp"
	"io"

	"github.com/crease/crease/datasets/internal/formats"
)

// The first batch of a file is larger, so that most files are read whole, and
// there is more evidence of how a long one is spelled.
var (
	firstBatch = formats.Batch{Cells: 1 << 20, Rows: 1 << 16}
	laterBatch = formats.Batch{Cells: 1 << 17, Rows: 1 << 13}
)

// Batches reads a table of any length a few thousand rows at a time, in
// constant memory. It is for applying a model, whose Encoding should be
// ReadOptions.For: a batch alone may be too little to tell what a column holds.
type Batches struct {
	set *fileSet
	// next is the index of the path to open next, unless given is set.
	next  int
	given *dataFile
	// several is set if the files come from a folder or a pattern.
	several bool

	// These are about the file that is being read.
	file    *dataFile
	rows    *formats.Reader
	size    formats.Batch
	spelled spellings
	maker   tableMaker
}

// OpenBatches is [ReadFile] for a table that is to be read in batches.
func OpenBatches(path string, options ReadOptions) (*Batches, error) {
	paths, err := Files(path)
	if err != nil {
		return nil, err
	}
	set, err := newFileSet(paths, options)
	if err != nil {
		return nil, err
	}
	return &Batches{set: set, several: paths[0] != path}, nil
}

// NewBatches is [Read] for a table that is to be read in batches.
func NewBatches(r io.Reader, options ReadOptions) (*Batches, error) {
	set, err := newFileSet(nil, options)
	if err != nil {
		return nil, err
	}
	return &Batches{set: set, given: &dataFile{contents: r}}, nil
}

// Next returns the next rows as a table of their own, or io.EOF after the last.
// The table stays valid, and may be used while the next is read.
func (b *Batches) Next() (*Table, error) {
	for {
		if b.file == nil {
			if err := b.openNext(); err != nil {
				return nil, err
			}
		}
		file := b.file
		table, err := b.readBatch()
		if err == nil {
			return table, nil
		}
		if b.closeFile(); err != io.EOF && !b.set.skips(file.name, err) {
			b.next = len(b.set.paths)
			return nil, file.explain(err)
		}
	}
}

// Notes returns what the reader has decided or skipped so far, each thing once.
func (b *Batches) Notes() []string { return b.set.notes() }

// Close releases the open file. It must not be called during Next.
func (b *Batches) Close() {
	b.closeFile()
	b.next, b.given = len(b.set.paths), nil
}

func (b *Batches) openNext() (err error) {
	switch {
	case b.given != nil:
		b.file, b.given = b.given, nil
	case b.next < len(b.set.paths):
		b.file, err = openFile(b.set.paths[b.next])
		b.next++
	case b.set.empty != nil && b.set.first == nil:
		return b.set.emptyError()
	default:
		return io.EOF
	}
	b.size, b.spelled, b.maker.totals = firstBatch, spellings{}, totalsFinder{}
	return err
}

func (b *Batches) closeFile() {
	if b.rows != nil {
		b.rows.Close()
	}
	if b.file != nil {
		b.file.close()
	}
	b.file, b.rows = nil, nil
}

func (b *Batches) readBatch() (table *Table, err error) {
	if b.rows == nil {
		if b.rows, err = formats.Open(b.file.contents, b.set.optionsFor(b.file)); err != nil {
			return nil, err
		}
	}
	sheet, err := b.rows.Next(b.size)
	if err != nil {
		return nil, err
	}
	// Each column costs a batch about as much work as this many cells do.
	const cellsPerColumn = 16
	b.size = formats.Batch{Cells: max(laterBatch.Cells, cellsPerColumn*len(sheet.Names)), Rows: laterBatch.Rows}
	if err := b.set.admit(b.file.name, sheet); err != nil {
		return nil, err
	}
	description, source := describe(sheet), "the rows from "+sheet.Places.Name(sheet.Lines[0])
	if b.several {
		own := sheet.Places
		sheet.Places = &formats.Places{}
		sheet.Places.Add(b.file.name, own, 0)
	}
	options := b.set.options
	draft := newDraft(sheet, options)
	if !sheet.Sparse {
		if err := b.spelled.agree(draft.columns, source, options.For); err != nil {
			return nil, err
		}
		b.spelled.carryOver(draft.columns, options.For)
	}
	if table, err = b.maker.finish(draft, options, !sheet.More); err != nil {
		return nil, err
	}
	b.set.first = cmp.Or(b.set.first, description)
	b.set.note(b.file.name, table.notes)
	return table, nil
}
