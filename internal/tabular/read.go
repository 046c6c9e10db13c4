package tabular

import (
	"bufio"
	"compress/gzip"
	"encoding/csv"
	"errors"
	"io"

	"github.com/crease/crease/internal/cell"
)

// Read reads the table in r.
func Read(r io.Reader, options Options) (*Sheet, error) {
	buffered := bufio.NewReader(r)
	r = buffered
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
		var err error
		if r, err = gzip.NewReader(r); err != nil {
			return nil, err
		}
	}
	records, err := csv.NewReader(r).ReadAll()
	if err != nil {
		return nil, err
	}
	if len(records) < 2 {
		return nil, errors.New("the file has no rows of data")
	}
	s := &Sheet{Names: records[0]}
	for j := range s.Names {
		var b cell.Builder
		for _, record := range records[1:] {
			b.AppendText(record[j])
		}
		s.Columns = append(s.Columns, b.Column)
	}
	for i := range records[1:] {
		s.Lines = append(s.Lines, int32(i+2))
	}
	s.notef("read as CSV")
	return s, nil
}
