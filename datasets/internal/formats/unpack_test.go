package formats

import (
	"bytes"
	"compress/gzip"
	"errors"
	"strings"
	"testing"
)

func TestUnpackingStopsAtTheLimit(t *testing.T) {
	defer func(usual uint64) { freeUnpackedBytes = usual }(freeUnpackedBytes)
	freeUnpackedBytes = 24 << 20
	gzipped := func(text string) string {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		if _, err := w.Write([]byte(text)); errors.Join(err, w.Close()) != nil {
			t.Fatal("cannot compress")
		}
		return packed.String()
	}
	table, megabyte := gzipped("a,b\n"+strings.Repeat("1,2\n", 40)), gzipped(strings.Repeat(strings.Repeat(" ", 1023)+"\n", 1024))
	for name, c := range map[string]struct {
		file    string
		piped   bool
		refused bool
	}{
		"within the limit": {file: table + strings.Repeat(megabyte, 10)},
		"piped":            {file: table + strings.Repeat(megabyte, 30), piped: true, refused: true},
		// Parsing would stop at the faulty row, so only looking ahead can tell of the limit.
		"a file": {file: table + strings.Repeat(megabyte, 10) + gzipped("1,2,3\n") + strings.Repeat(megabyte, 30), refused: true},
	} {
		options := Options{Size: int64(len(c.file))}
		if c.piped {
			options.Size = 0
		}
		_, err := Read(strings.NewReader(c.file), options)
		if (err != nil) != c.refused || err != nil && !strings.Contains(err.Error(), "limit") {
			t.Errorf("%s: error %v", name, err)
		}
	}
}
