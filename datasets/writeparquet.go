package datasets

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/crease/crease/internal/model/cell"
)

// A ParquetWriter writes tables with the same columns as one Parquet file, in
// constant memory. Numbers become doubles, dates timestamps, booleans booleans
// and categories text, each by the first table's kind. A missing cell is null.
type ParquetWriter struct {
	w io.Writer
	//lint:ignore SA1019 The generic writer needs a Go type for its rows, and these columns are known only at run time.
	out     *parquet.Writer // Made for the first table.
	names   []string
	kinds   []Kind
	pending int // The cells of the unfinished row group.
}

// NewParquetWriter returns a writer to w. The file is not complete until Close.
func NewParquetWriter(w io.Writer) *ParquetWriter { return &ParquetWriter{w: w} }

// Write appends the rows of a table.
func (p *ParquetWriter) Write(t *Table) error {
	const cellsInGroup = 1 << 20 // A row group is held in memory.
	if t == nil || len(t.columns) == 0 {
		return errors.New("there is no table to write")
	}
	if p.out == nil {
		p.start(t)
	}
	if names := t.Names(); !slices.Equal(names, p.names) {
		return fmt.Errorf("the table has the columns %s, but the file has %s", cell.List(names), cell.List(p.names))
	}
	// All are converted first, so that a faulty cell leaves the file whole.
	values := make([][]parquet.Value, len(t.columns))
	for j, c := range t.columns {
		var err error
		if values[j], err = c.parquetValues(p.kinds[j], j); err != nil {
			return err
		}
	}
	for j, column := range p.out.ColumnWriters() {
		for page := range slices.Chunk(values[j], 4096) {
			if _, err := column.WriteRowValues(page); err != nil {
				return err
			}
		}
	}
	if p.pending += t.Len() * len(t.columns); p.pending < cellsInGroup {
		return nil
	}
	p.pending = 0
	return p.out.Flush()
}

// Close ends the file. It does not close the underlying writer.
func (p *ParquetWriter) Close() error {
	if p.out == nil {
		return errors.New("no table was written, so the Parquet file has no columns")
	}
	return p.out.Close()
}

var parquetTypes = map[Kind]parquet.Node{
	Number:   parquet.Leaf(parquet.DoubleType),
	Boolean:  parquet.Leaf(parquet.BooleanType),
	Date:     parquet.Timestamp(parquet.Millisecond),
	Category: parquet.String(),
}

func (p *ParquetWriter) start(t *Table) {
	columns := orderedGroup{Group: parquet.Group{}}
	for _, c := range t.columns {
		node := parquet.Optional(parquetTypes[c.Kind()])
		columns.Group[c.name] = node
		columns.fields = append(columns.fields, parquet.Group{c.name: node}.Fields()...)
		p.names, p.kinds = append(p.names, c.name), append(p.kinds, c.Kind())
	}
	p.out = parquet.NewWriter(p.w, parquet.NewSchema("table", columns), parquet.Compression(&parquet.Snappy),
		// The first version of pages and the plain encoding are what every reader knows.
		parquet.DataPageVersion(1), parquet.DefaultEncoding(&parquet.Plain))
}

// An orderedGroup keeps its columns in their order, where a Group sorts them by name.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

// parquetValues returns the column as values of a kind, for the file's column at an index.
func (c *Column) parquetValues(kind Kind, index int) (values []parquet.Value, err error) {
	const millisecondsPerDay = 24 * 60 * 60 * 1000
	var numbers []float64
	if kind != Category {
		if c.Kind() != kind && !c.data.Empty() {
			return nil, fmt.Errorf("column %s is of the kind %s, but the file's is %s", cell.Quote(c.name), c.Kind(), kind)
		}
		if numbers, err = c.Floats(); err != nil {
			return nil, err
		}
	}
	values = make([]parquet.Value, c.Len())
	for row := range values {
		value, present := parquet.NullValue(), 1
		switch {
		case c.Missing(row):
			present = 0
		case kind == Category:
			value = parquet.ByteArrayValue([]byte(c.Text(row)))
		case kind == Number:
			value = parquet.DoubleValue(numbers[row])
		case kind == Boolean:
			value = parquet.BooleanValue(numbers[row] != 0)
		default:
			value = parquet.Int64Value(int64(math.Round(numbers[row] * millisecondsPerDay)))
		}
		values[row] = value.Level(0, present, index)
	}
	return values, nil
}
