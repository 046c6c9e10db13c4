package datasets

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/crease/crease/datasets/internal/formats"
	"github.com/crease/crease/internal/model/cell"
)

// ReadOptions settle what a file leaves ambiguous. The zero value detects
// everything. Each field is followed by its flag in the commands.
type ReadOptions struct {
	// Format (--format) is "csv" for any separated text, "xlsx", "parquet",
	// "arff" or "libsvm".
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
	// Sheet (--sheet) is the name, or position from 1, of a workbook's sheet or of
	// a file in a zip archive.
	Sheet string
	// IndexBase (--index-base) is "0" or "1": the index that, in a LIBSVM file,
	// stands for the first feature of the encoding in For.
	IndexBase string
	// DateOrder (--date-order) is "dmy", "mdy" or "ymd".
	DateOrder string
	// Missing (--missing) lists further marks of a missing value, such as "-999".
	Missing []string
	// NotMissing (--not-missing) lists usual marks of a missing value, such as "NA",
	// that are values in columns of categories. A dash that is listed is a fault
	// among numbers, rather than a gap.
	NotMissing []string
	// FirstYear (--first-year) starts the hundred years in which a year of two
	// digits lies. By default each column's dates are kept together.
	FirstYear int
	// KeepTotals (--keep-totals) keeps the rows that look like totals of others.
	KeepTotals bool
	// Categorical (--categorical) lists columns, by name or position from 1,
	// that hold categories whatever they look like.
	Categorical []string
	// Numeric (--numeric) lists columns that hold amounts, even if they look like
	// codes, dates or categories.
	Numeric []string
	// For is the encoding that will be applied to the table, if any. Its column
	// names help to find the header of a file too small to show it.
	For *Encoding
}

var separatorNames = map[string]string{"comma": ",", "semicolon": ";", "tab": "\t", `\t`: "\t", "pipe": "|", "space": " "}

// settle checks the options and translates them for package formats.
func (o ReadOptions) settle() (formats.Options, error) {
	settled := formats.Options{
		Format: strings.ToLower(o.Format), Header: strings.ToLower(o.Header),
		Encoding: o.Encoding, Skip: o.Skip, Sheet: o.Sheet, Verbatim: o.keepsSpelling(),
	}
	if o.For != nil {
		settled.Expected, settled.NoteGaps = o.For.Columns, true
	}
	separator := o.Separator
	if named, ok := separatorNames[strings.ToLower(separator)]; ok {
		separator = named
	}
	if separator != "" {
		if len(separator) > 1 || !strings.Contains(",;\t| :~^!#$%&*/=@\\\x01\x1f", separator) {
			return settled, fmt.Errorf("ReadOptions.Separator must be comma, semicolon, tab, pipe, space or one punctuation mark, not %s", cell.Quote(separator))
		}
		settled.Separator = separator[0]
	}
	settled.Decimal = o.style().Decimal
	switch {
	case o.Decimal != "" && settled.Decimal == "":
		return settled, fmt.Errorf("ReadOptions.Decimal must be point or comma, not %s", cell.Quote(o.Decimal))
	case o.Skip < 0:
		return settled, errors.New("ReadOptions.Skip must not be negative")
	case o.FirstYear != 0 && (o.FirstYear < 1000 || o.FirstYear > cell.LastFirstYear):
		return settled, fmt.Errorf("ReadOptions.FirstYear must be a year of four digits, such as 1930, not %d", o.FirstYear)
	}
	for _, err := range []error{
		checkChoice("ReadOptions.Format", settled.Format, "csv", "xlsx", "parquet", "arff", "libsvm"),
		checkChoice("ReadOptions.IndexBase", o.IndexBase, "0", "1"),
		checkChoice("ReadOptions.Header", settled.Header, "yes", "no"),
		checkChoice("ReadOptions.DateOrder", o.style().DateOrder, cell.DayFirst, cell.MonthFirst, cell.YearFirst),
	} {
		if err != nil {
			return settled, err
		}
	}
	return settled, nil
}

var decimalMarks = map[string]string{"point": cell.Point, ".": cell.Point, "comma": cell.Comma, ",": cell.Comma}

// style returns what the options say of how numbers and dates are spelled.
func (o ReadOptions) style() cell.Style {
	return cell.Style{Decimal: decimalMarks[strings.ToLower(o.Decimal)], DateOrder: strings.ToLower(o.DateOrder)}
}

// checkChoice returns an error unless value is empty or one of the choices.
func checkChoice[T ~string](option string, value T, choices ...T) error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = string(choice)
	}
	last := len(names) - 1
	return fmt.Errorf("%s must be %s or %s, not %s", option, strings.Join(names[:last], ", "), names[last], cell.Quote(string(value)))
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
