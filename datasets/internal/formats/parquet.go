package formats

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"runtime"

	"github.com/parquet-go/parquet-go"
	"golang.org/x/sync/errgroup"

	"github.com/crease/crease/internal/model/cell"
)

// isParquet tells a Parquet file from text whose first name starts with PAR1:
// within a few bytes, the file's first record has one that is not text.
func isParquet(r *bufio.Reader) bool {
	start, _ := r.Peek(12)
	return parquetStart.Match(start)
}

var parquetStart = regexp.MustCompile(`(?s)^PAR[1E].*[\x00-\x08\x0e-\x19]`)

// parquetRows reads the flat columns of a Parquet file, a page of each at a time.
type parquetRows struct {
	sheet      *Sheet // Without rows.
	columns    []*parquetColumn
	read, rows int64
}

func openParquet(in *source, sheet *Sheet) (r *parquetRows, err error) {
	contents, size, err := in.whole()
	if err != nil {
		return nil, err
	}
	defer recoverParquet(&err)
	file, err := parquet.OpenFile(contents, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damagedParquet(err)
	}
	r = &parquetRows{sheet: sheet}
	if r.rows, err = countParquetRows(file, in.packed.bytes); err != nil {
		return nil, err
	}
	var nested, opaque []string
	elements := leafElements(file)
	for _, c := range inFrameOrder(file) {
		name := cell.Clean(c.Name())
		if unnamedIndex.MatchString(name) {
			name = ""
		}
		if !c.Leaf() || c.Repeated() {
			nested = append(nested, name)
		} else if convert := parquetConverter(c.Type(), elements[c.Index()]); convert == nil {
			opaque = append(opaque, name)
		} else {
			r.columns = append(r.columns, &parquetColumn{groups: file.RowGroups(), index: c.Index(), convert: convert})
			sheet.Names = append(sheet.Names, name)
		}
	}
	if nested != nil {
		sheet.notef("left out the nested columns (lists, maps or records): %s", cell.List(nested))
	}
	if opaque != nil {
		sheet.notef("left out the columns that hold neither numbers, dates nor text: %s", cell.List(opaque))
	}
	if len(r.columns) == 0 {
		return nil, fmt.Errorf("the Parquet file has no flat column of numbers, dates or text; flatten %s", cell.List(append(nested, opaque...)))
	}
	sheet.Places = numberedByRow
	return r, nil
}

// unnamedIndex is what pandas calls an index that has no name.
var unnamedIndex = regexp.MustCompile(`^__index_level_\d+__$`)

// inFrameOrder returns a file's columns with pandas' index in front, as it is in
// CSV. Parquet has it last, where it would be taken for the target.
func inFrameOrder(file *parquet.File) []*parquet.Column {
	var frame struct {
		Index []json.RawMessage `json:"index_columns"` // Names, or descriptions of a range.
	}
	if description, ok := file.Lookup("pandas"); ok {
		_ = json.Unmarshal([]byte(description), &frame) // Without it the order is the file's.
	}
	inIndex := map[string]bool{}
	for _, entry := range frame.Index {
		if name := ""; json.Unmarshal(entry, &name) == nil {
			inIndex[name] = true
		}
	}
	var index, others []*parquet.Column
	for _, c := range file.Root().Columns() {
		if inIndex[c.Name()] || unnamedIndex.MatchString(c.Name()) {
			index = append(index, c)
		} else {
			others = append(others, c)
		}
	}
	return append(index, others...)
}

// countParquetRows also checks what the file says of its size.
func countParquetRows(file *parquet.File, packed int64) (rows int64, err error) {
	const mostRows = 1<<31 - 1
	var unpacked uint64
	for _, group := range file.Metadata().RowGroups {
		if group.NumRows < 0 || group.NumRows > mostRows-rows {
			return 0, fmt.Errorf("the Parquet file is damaged, or has more than the limit of %d rows", mostRows)
		}
		rows += group.NumRows
		for _, chunk := range group.Columns {
			unpacked += uint64(chunk.MetaData.TotalUncompressedSize)
		}
	}
	if stated := file.NumRows(); stated != rows && stated != 0 { // Some old writers leave it 0.
		return 0, damagedParquet(fmt.Errorf("it claims %d rows and holds %d", stated, rows))
	}
	return rows, checkUnpacked(unpacked, packed)
}

func (r *parquetRows) next(size Batch) (*Sheet, error) {
	count := r.rows - r.read
	// The last batch is never short, so that it has the whole footer.
	if limit := int64(max(size.rowsOf(len(r.columns)), longestFooter)); count-longestFooter >= limit {
		count = limit
	}
	if err := CheckSize(int(count), len(r.columns)); err != nil {
		return nil, err
	}
	last := r.read+count == r.rows
	columns := make([]cell.Column, len(r.columns))
	failures := make([]error, len(r.columns))
	var text textBudget
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for j, c := range r.columns {
		group.Go(func() error {
			if columns[j], failures[j] = c.read(int(count), last, &text); failures[j] != nil {
				failures[j] = fmt.Errorf("column %s: %w", cell.Quote(r.sheet.Names[j]), failures[j])
			}
			return failures[j]
		})
	}
	if group.Wait() != nil {
		return nil, cmp.Or(failures...) // The first by position, whichever failed soonest.
	}
	lines := make([]int32, count)
	for i := range lines {
		lines[i] = int32(r.read) + int32(i) + 1
	}
	r.read += count
	return r.sheet.batch(columns, lines, !last), nil
}

// A parquetColumn reads a column through the row groups, in which a file keeps its rows.
type parquetColumn struct {
	groups  []parquet.RowGroup // Those not yet begun.
	index   int
	convert converter

	pages  parquet.Pages
	page   parquet.Page
	values parquet.ValueReader
	left   int64 // Of the current group's rows.
}

// read returns the next rows. If they are the last, it checks that no more follow.
func (c *parquetColumn) read(rows int, last bool, text *textBudget) (column cell.Column, err error) {
	defer recoverParquet(&err)
	var b cell.Builder
	b.Cells = make([]cell.Cell, 0, rows)
	buffer := make([]parquet.Value, min(rows, 512)+1)
	for len(b.Cells) < rows {
		n, err := c.readValues(buffer[:min(len(buffer), rows-len(b.Cells))])
		if err != nil {
			return column, damagedParquet(err)
		}
		known := len(b.Words)
		for i := range buffer[:n] {
			if buffer[i].IsNull() {
				b.Cells = append(b.Cells, cell.Missing)
			} else {
				c.convert(&b, buffer[i])
			}
		}
		if err := text.spend(b.Words[known:]); err != nil {
			return column, err
		}
	}
	if last {
		if _, err := c.readValues(buffer); err != errNoMoreGroups {
			return column, damagedParquet(cmp.Or(err, errRowCount))
		}
	}
	return b.Column, nil
}

var (
	errRowCount     = errors.New("the column does not have as many rows as the file says")
	errNoMoreGroups = errors.New("the column ends early")
)

// readValues reads at least one value.
func (c *parquetColumn) readValues(dst []parquet.Value) (int, error) {
	for {
		if c.values != nil {
			n, err := c.values.ReadValues(dst)
			if c.left -= int64(n); c.left < 0 {
				return 0, errRowCount
			}
			if n > 0 && (err == nil || err == io.EOF) {
				return n, nil
			}
			if err != io.EOF {
				return 0, cmp.Or(err, io.ErrNoProgress)
			}
			parquet.Release(c.page)
			c.values = nil
		}
		if err := c.nextPage(); err != nil {
			return 0, err
		}
	}
}

func (c *parquetColumn) nextPage() (err error) {
	for {
		if c.pages != nil {
			if c.page, err = c.pages.ReadPage(); err == nil {
				c.values = c.page.Values()
			}
			if err != io.EOF {
				return err
			}
			if err := c.pages.Close(); err != nil {
				return err
			}
			c.pages = nil
		}
		switch {
		case c.left != 0:
			return errRowCount
		case len(c.groups) == 0:
			return errNoMoreGroups
		case c.groups[0].NumRows() > 0:
			c.pages, c.left = c.groups[0].ColumnChunks()[c.index].Pages(), c.groups[0].NumRows()
		}
		c.groups = c.groups[1:]
	}
}

func damagedParquet(err error) error {
	return fmt.Errorf("the Parquet file is damaged, cut short or in a form that cannot be read: %w", err)
}

// recoverParquet turns a panic into an error, since parquet-go trusts some of a file's sizes and indices.
func recoverParquet(err *error) {
	if cause := recover(); cause != nil {
		*err = damagedParquet(fmt.Errorf("%v", cause))
	}
}
