package formats

import (
	"errors"
	"fmt"
	"io"
	"math"
)

// Read reads the table in r, in time and memory linear in its size.
func Read(r io.Reader, options Options) (*Sheet, error) {
	file, err := Open(r, options)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return file.Next(Whole)
}

// A Batch is a size at which to stop reading: so many stored cells, or so many rows.
type Batch struct{ Cells, Rows int }

// Whole asks for all the rows at once.
var Whole = Batch{math.MaxInt, math.MaxInt}

func (b Batch) filledBy(cells int64, rows int) bool { return cells >= int64(b.Cells) || rows >= b.Rows }

// rowsOf returns the rows that fill the batch if all their cells are stored.
func (b Batch) rowsOf(width int) int { return min(b.Cells/width, b.Rows) }

// A Reader reads a table in batches of rows.
type Reader struct {
	rows           rowSource
	started, ended bool
}

// A rowSource reads the rows of one format.
type rowSource interface {
	// next returns a sheet of about the size, or of the rest. It may have no rows.
	next(size Batch) (*Sheet, error)
}

// Open finds the format and the columns of the table in r.
func Open(r io.Reader, options Options) (*Reader, error) {
	sheet := &Sheet{}
	in, err := unpack(r, &options, sheet)
	if err != nil {
		return nil, err
	}
	rows, err := openFormat(in, options, sheet)
	if err != nil {
		return nil, err
	}
	return &Reader{rows: rows}, nil
}

// Next returns the next rows, as a sheet of about the given size. After
// the last it returns io.EOF, or ErrNoRows if there were none at all.
func (r *Reader) Next(size Batch) (*Sheet, error) {
	if r.ended {
		return nil, io.EOF
	}
	sheet, err := r.rows.next(size)
	r.ended = err != nil || !sheet.More
	switch {
	case err != nil:
		return nil, err
	case len(sheet.Lines) > 0:
		r.started = true
		return sheet, nil
	case r.started:
		return nil, io.EOF
	}
	return nil, ErrNoRows
}

// Close waits for any work in the background. It does not close the file.
func (r *Reader) Close() {
	if rows, ok := r.rows.(*separatedRows); ok {
		rows.wait()
	}
}

func openFormat(in *source, options Options, sheet *Sheet) (rowSource, error) {
	switch {
	case in.workbook != nil && options.Format != "" && options.Format != "xlsx":
		return nil, fmt.Errorf("ReadOptions.Format is %s, but the file is an xlsx workbook", options.Format)
	case in.workbook != nil:
		return openWorkbook(in.workbook, options, sheet)
	case options.Format == "xlsx":
		return nil, errors.New("ReadOptions.Format is xlsx, but the file is not an xlsx workbook")
	case options.Sheet != "":
		return nil, errors.New("ReadOptions.Sheet is for workbooks and for zip archives of several tables, and this file is neither")
	case options.Format == "parquet" || options.Format == "" && isParquet(in.Reader):
		return openParquet(in, sheet)
	}
	text, err := decode(in.Reader, options)
	if err != nil {
		return nil, err
	}
	options.Size = in.size
	return openText(&stream{r: text, line: 1}, options, sheet)
}

func openText(in *stream, options Options, sheet *Sheet) (rowSource, error) {
	if err := in.skipLines(options.Skip); err != nil {
		return nil, err
	}
	head, err := in.head()
	if err != nil {
		return nil, err
	}
	detect := options.Format == "" && options.Separator == 0
	if declared, ok := declaredSeparator(head); ok {
		if options.Separator == 0 {
			options.Separator, detect = declared, false
		}
		if err := in.skipLines(1); err != nil {
			return nil, err
		}
	}
	isARFF := options.Format == "arff"
	if detect {
		if isARFF, err = looksLikeARFF(in); err != nil {
			return nil, err
		}
		if head, err = in.head(); err != nil {
			return nil, err
		}
	}
	switch {
	case isARFF:
		return openARFF(in, sheet)
	case options.Format == "libsvm" || detect && looksLikeLIBSVM(head):
		return openLIBSVM(in, sheet), nil
	}
	table, err := findSeparated(in, options, sheet)
	if err != nil {
		return nil, err
	}
	return newSeparatedRows(in, table, options, sheet), nil
}
