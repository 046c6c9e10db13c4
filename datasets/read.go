package datasets

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/crease/crease/datasets/internal/formats"
	"github.com/crease/crease/internal/cell"
)

// ReadOptions settle what a file leaves ambiguous. The zero value detects
// everything. Errors name an option by its command-line flag, given here first.
type ReadOptions struct {
	// Format (--format) is "csv" for any separated text, "xlsx" or "libsvm".
	Format string
	// Separator (--sep) is one character, or "comma", "semicolon", "tab", "pipe"
	// or "space". A space stands for any run of spaces and tabs.
	Separator string
	// Decimal (--decimal) is the decimal mark: "point" or "comma", or the mark itself.
	Decimal string
	// Header (--header) is "yes" if the first row holds names, "no" if it is data.
	Header string
	// Encoding (--encoding) names a character set, such as "windows-1251".
	Encoding string
	// Skip (--skip) is the number of lines to ignore at the top.
	Skip int
	// Sheet (--sheet) is the name, or position from 1, of a workbook's sheet.
	Sheet string
	// DateOrder (--date-order) is "dmy", "mdy" or "ymd".
	DateOrder string
	// Missing (--missing) lists further marks of a missing value, such as "-999".
	Missing []string
	// Categorical (--categorical) lists columns, by name or position from 1,
	// that hold categories whatever they look like.
	Categorical []string
	// For is the encoding that will be applied to the table, if any. Its column
	// names help to find the header of a file too small to show it.
	For *Encoding
}

// ReadFile reads the table in a file, or in standard input if path is "-".
// The format is found from the contents, never from the name.
func ReadFile(path string, options ReadOptions) (*Table, error) {
	file, name := os.Stdin, "standard input"
	if path != "-" {
		var err error
		if file, err = os.Open(path); err != nil {
			return nil, err
		}
		defer file.Close()
		name = path
	}
	var size int64
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder, not a data file", name)
	} else if err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	t, err := read(file, size, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return t, nil
}

// Read reads a table of separated text, a workbook or LIBSVM format, any of
// which may be compressed with gzip or bzip2.
//
// A cell that does not fit its column, such as a word among numbers, is no
// error here: it becomes one when the column is used.
func Read(r io.Reader, options ReadOptions) (*Table, error) { return read(r, 0, options) }

func read(r io.Reader, size int64, options ReadOptions) (*Table, error) {
	settled, err := options.settle()
	if err != nil {
		return nil, err
	}
	settled.Size = size
	sheet, err := formats.Read(r, settled)
	if err != nil {
		return nil, err
	}
	style := cell.Style{Decimal: settled.Decimal, DateOrder: strings.ToLower(options.DateOrder)}
	t, err := fromSheet(sheet, style, options.Missing)
	if err != nil {
		return nil, err
	}
	for _, name := range options.Categorical {
		c, err := t.Column(name)
		if err != nil {
			return nil, fmt.Errorf("--categorical: %w", err)
		}
		c.forced = true
	}
	return t, nil
}

var separatorNames = map[string]string{"comma": ",", "semicolon": ";", "tab": "\t", `\t`: "\t", "pipe": "|", "space": " "}

// settle checks the options and translates them for package tabular.
func (o ReadOptions) settle() (formats.Options, error) {
	settled := formats.Options{
		Format: strings.ToLower(o.Format), Header: strings.ToLower(o.Header),
		Encoding: o.Encoding, Skip: o.Skip, Sheet: o.Sheet, Verbatim: o.keepsSpelling(),
	}
	if o.For != nil {
		settled.Expected = o.For.Columns
	}
	separator := o.Separator
	if named, ok := separatorNames[strings.ToLower(separator)]; ok {
		separator = named
	}
	if separator != "" {
		if len(separator) > 1 || !strings.Contains(",;\t| :~^!#$%&*/=@\\\x01\x1f", separator) {
			return settled, fmt.Errorf("--sep must be comma, semicolon, tab, pipe, space or one punctuation mark, not %s", cell.Quote(separator))
		}
		settled.Separator = separator[0]
	}
	decimal := strings.ToLower(o.Decimal)
	settled.Decimal = map[string]string{"point": cell.Point, ".": cell.Point, "comma": cell.Comma, ",": cell.Comma}[decimal]
	switch {
	case decimal != "" && settled.Decimal == "":
		return settled, fmt.Errorf("--decimal must be point or comma, not %s", cell.Quote(o.Decimal))
	case o.Skip < 0:
		return settled, errors.New("--skip must not be negative")
	}
	for _, err := range []error{
		checkChoice("--format", settled.Format, "csv", "xlsx", "libsvm"),
		checkChoice("--header", settled.Header, "yes", "no"),
		checkChoice("--date-order", strings.ToLower(o.DateOrder), cell.DayFirst, cell.MonthFirst, cell.YearFirst),
	} {
		if err != nil {
			return settled, err
		}
	}
	return settled, nil
}

// checkChoice returns an error unless value is empty or one of the choices.
func checkChoice[T ~string](flag string, value T, choices ...T) error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = string(choice)
	}
	last := len(names) - 1
	return fmt.Errorf("%s must be %s or %s, not %s", flag, strings.Join(names[:last], ", "), names[last], cell.Quote(string(value)))
}

// keepsSpelling returns a test for the columns known to hold categories.
func (o ReadOptions) keepsSpelling() func(name string, position int) bool {
	known := map[string]bool{}
	for _, name := range o.Categorical {
		known[cell.Fold(name)] = true
	}
	if o.For != nil {
		for _, f := range o.For.Features {
			known[cell.Fold(f.Name)] = f.Kind == Category
		}
	}
	return func(name string, position int) bool {
		return known[cell.Fold(name)] || known[strconv.Itoa(position)] || known[positionalName(position)]
	}
}
