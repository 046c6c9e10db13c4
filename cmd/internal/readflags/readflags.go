// Package readflags holds the command-line flags for reading a data file, which
// the commands share.
package readflags

import "github.com/crease/crease/datasets"

// Flags is for embedding in a kong command, as in
//
//	Reading readflags.Flags `embed:"" group:"Reading the file"`
type Flags struct {
	Format     string   `placeholder:"NAME" help:"csv (any separated text), xlsx, parquet, arff or libsvm. Detected by default, like all of these."`
	Sep        string   `option:"ReadOptions.Separator" placeholder:"NAME" help:"Separator: comma, semicolon, tab, pipe, space or one character."`
	Decimal    string   `placeholder:"MARK" help:"Decimal mark: point or comma."`
	Header     string   `placeholder:"yes|no" help:"Whether the first row holds the column names."`
	Encoding   string   `placeholder:"NAME" help:"Character set, such as windows-1251 or shift_jis."`
	Skip       int      `placeholder:"N" help:"Lines to ignore at the top."`
	Sheet      string   `placeholder:"NAME" help:"Sheet of a workbook or file in a zip archive, by name or position."`
	IndexBase  string   `placeholder:"0|1" help:"The index that stands for the model's first feature in a LIBSVM file to test or predict."`
	DateOrder  string   `placeholder:"ORDER" help:"Order of a date like 01/02/2024: dmy, mdy or ymd."`
	Missing    []string `placeholder:"MARK" help:"Further marks of a missing value, as in --missing=-999,unknown."`
	NotMissing []string `placeholder:"MARK" help:"Usual marks of a missing value that are categories here, as in --not-missing NA."`
	Numeric    []string `placeholder:"COLUMNS" help:"Columns to use as amounts, even if they look like codes or dates."`
	FirstYear  int      `placeholder:"YEAR" help:"Start of the hundred years in which a year like 43 lies."`
	KeepTotals bool     `help:"Keep rows that look like totals of other rows."`
}

// Options returns the flags as options for the reader. A command that has
// --categorical, or a model's encoding, adds those.
func (f Flags) Options() datasets.ReadOptions {
	return datasets.ReadOptions{
		Format: f.Format, Separator: f.Sep, Decimal: f.Decimal, Header: f.Header, Encoding: f.Encoding,
		Skip: f.Skip, Sheet: f.Sheet, DateOrder: f.DateOrder, Missing: f.Missing,
		IndexBase: f.IndexBase, NotMissing: f.NotMissing, Numeric: f.Numeric, FirstYear: f.FirstYear, KeepTotals: f.KeepTotals,
	}
}
