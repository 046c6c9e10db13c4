package main

import (
	"bytes"
	"io"
	"path/filepath"
	"strings"

	"github.com/crease/crease/datasets"
)

// An output writes batches in some format.
type output interface {
	// prepare does the part of the work that can be done for several batches at once.
	prepare(*batch) error
	write(*batch) error
	close() error
}

// newOutput returns the format that the name of the file asks for.
func (c *command) newOutput(w io.Writer) output {
	if ending := strings.ToLower(filepath.Ext(c.Out)); ending == ".parquet" || ending == ".pq" {
		return parquetOutput{datasets.NewParquetWriter(w)}
	}
	return &csvOutput{w: w}
}

type csvOutput struct {
	w       io.Writer
	started bool
}

func (*csvOutput) prepare(b *batch) error {
	var text bytes.Buffer
	err := b.predictions.WriteCSV(&text, b.copied...)
	b.csv = text.Bytes()
	return err
}

func (o *csvOutput) write(b *batch) error {
	text := b.csv
	if o.started {
		_, text, _ = bytes.Cut(text, []byte("\n")) // A name never holds a line end.
	}
	o.started = true
	_, err := o.w.Write(text)
	return err
}

func (*csvOutput) close() error { return nil }

type parquetOutput struct{ w *datasets.ParquetWriter }

func (parquetOutput) prepare(b *batch) (err error) {
	b.table, err = b.predictions.Table(b.copied...)
	return err
}

func (o parquetOutput) write(b *batch) error { return o.w.Write(b.table) }

func (o parquetOutput) close() error { return o.w.Close() }
