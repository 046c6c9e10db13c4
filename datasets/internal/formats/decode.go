package formats

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/crease/crease/internal/model/cell"
)

const utf8BOM = "\xef\xbb\xbf"

func startsWith(r *bufio.Reader, magic string) bool {
	start, _ := r.Peek(len(magic))
	return string(start) == magic
}

// foreignFormats are what users most often offer in place of a table.
var foreignFormats = []struct{ magic, name string }{
	{"\xd0\xcf\x11\xe0", "an old (xls) or password-protected workbook"},
	{"ARROW1\x00", "an Arrow file"},
	{"\x93NUMPY", "a NumPy array"},
	{"\x89HDF", "an HDF5 file"},
	{"SQLite format 3\x00", "an SQLite database"},
	{"%PDF-", "a PDF"},
	{"\xfd7zXZ\x00", "compressed with xz"},
	{"7z\xbc\xaf\x27\x1c", "a 7z archive"},
	{"Rar!\x1a\x07", "a RAR archive"},
	{"version https://git-lfs", "only a Git LFS pointer to the data"},
}

var markup = regexp.MustCompile(`(?i)^\s*(<!doctype|<html|<\?xml|(\[\s*)?\{\s*"|\[\s*\[)`)

// decode returns r as UTF-8 with no byte-order mark. Stray bytes of a legacy
// code page pass through, for cell.Clean to decode.
func decode(r *bufio.Reader, options Options) (io.Reader, error) {
	start, err := r.Peek(r.Size())
	if err != nil && err != io.EOF {
		return nil, err
	}
	if options.Encoding != "" {
		named, err := htmlindex.Get(options.Encoding)
		if err != nil {
			return nil, fmt.Errorf("ReadOptions.Encoding %s is unknown; try a name like utf-8, utf-16le, windows-1250 or shift_jis", cell.Quote(options.Encoding))
		}
		return transform.NewReader(r, unicode.BOMOverride(named.NewDecoder())), nil
	}
	if wide := detectWideEncoding(start); wide != nil {
		return wide.NewDecoder().Reader(r), nil
	}
	if name := foreignFormat(start); name != "" && options.Format == "" {
		return nil, fmt.Errorf("the file is %s; save the table as CSV, xlsx or Parquet", name)
	}
	for startsWith(r, utf8BOM) {
		if _, err := r.Discard(len(utf8BOM)); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func foreignFormat(start []byte) string {
	for _, format := range foreignFormats {
		if bytes.HasPrefix(start, []byte(format.magic)) {
			return format.name
		}
	}
	if markup.Match(start) {
		return "JSON, HTML or XML"
	}
	controls := 0
	for _, c := range start {
		if c > 1 && c < '\t' || c > '\r' && c < '\x1a' {
			controls++
		}
	}
	if 50*controls > len(start) {
		return "not text"
	}
	return ""
}

// detectWideEncoding recognises UTF-16 and UTF-32 by their byte-order marks, and
// UTF-16 also by the zero byte beside each digit and separator.
func detectWideEncoding(start []byte) encoding.Encoding {
	var zeros [2]int
	for i, c := range start {
		if c == 0 {
			zeros[i%2]++
		}
	}
	marked := func(marks ...string) bool {
		return slices.ContainsFunc(marks, func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) })
	}
	switch {
	case marked("\xff\xfe\x00\x00", "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case marked("\xff\xfe", "\xfe\xff"), 4*zeros[1] > len(start) && zeros[1] > 10*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case 4*zeros[0] > len(start) && zeros[0] > 10*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// noteEncoding says, once, that some text was not UTF-8.
func (s *Sheet) noteEncoding(text []byte) {
	const note = "read text that is not UTF-8 as Windows-1252; if letters look wrong, name the character set with ReadOptions.Encoding"
	if !utf8.Valid(text) && !slices.Contains(s.Notes, note) {
		s.Notes = append(s.Notes, note)
	}
}
