package datasets

import (
	"bytes"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"

	"github.com/crease/crease/internal/numeric/vec"
)

func parquetSample(name string) string {
	return string(must(os.ReadFile("testdata/parquet/" + name + ".parquet")))
}

// The same encoding and matrix give the same model.
func TestParquetFromOtherWritersTrainsLikeCSV(t *testing.T) {
	trained := func(table *Table) (*Encoding, *Matrix) {
		d := must(Prepare(table, Roles{}))
		e := must(d.Learn(nil, ScaleAll))
		return e, must(e.Encode(nil, d, nil))
	}
	csv := must(ReadFile("testdata/parquet/table.csv", ReadOptions{}))
	wantEncoding, wantMatrix := trained(csv)
	for _, name := range []string{
		"duckdb-uncompressed", "duckdb-snappy", "duckdb-gzip", "duckdb-zstd", "duckdb-brotli", "duckdb-lz4_raw", "duckdb-v2", "arrow-groups", "arrow-v2",
	} {
		table := must(ReadFile("testdata/parquet/"+name+".parquet", ReadOptions{}))
		e, matrix := trained(table)
		if len(e.Features) != 15 || !reflect.DeepEqual(e.Inputs, wantEncoding.Inputs) || !reflect.DeepEqual(matrix, wantMatrix) {
			t.Errorf("%s differs from the CSV: it has %d features and starts %.400q", name, len(e.Features), must(contents(table)))
		}
	}
	if got, want := must(contents(parse(zipped("t.parquet", parquetSample("arrow-v2"))))), must(contents(parse(parquetSample("duckdb-gzip")))); got != want {
		t.Errorf("through a zip archive it starts %.400q", got)
	}
}

func TestParquetColumnsOfRarerTypes(t *testing.T) {
	nested := parse(parquetSample("duckdb-nested"))
	wantNotes(t, nested.Notes(), "nested columns (lists, maps or records): tags, record, lookup", "text: span")
	if got := must(contents(nested)); got != "x,code,key,zoned,nothing\n"+
		"0,9007199254740993,00000000-0000-4000-8000-000000000000,2023-12-31T23:00:00,\n0.5,9007199254740994,00000000-0000-4000-8000-000000000001,2024-01-01,\n" {
		t.Errorf("got %q", got)
	}
	if got := must(contents(parse(parquetSample("arrow-pandas")))); got != "name,half,y\na,1.5,3\nb,-0.25,\n" {
		t.Errorf("pandas' index: got %q", got)
	}

	// Julian day 2451545 is 1 January 2000.
	type sparkRow struct{ At deprecated.Int96 }
	const hour = 3600_000_000_000
	var file bytes.Buffer
	must(0, parquet.Write(&file, []sparkRow{{deprecated.Int96{hour & (1<<32 - 1), hour >> 32, 2451545}}}))
	if got := must(contents(parse(file.String()))); got != "At\n2000-01-01T01:00:00\n" {
		t.Errorf("Spark's timestamp: got %q", got)
	}
	if names := parse("PAR1,PAR2\n1,2\n").Names(); !slices.Equal(names, []string{"PAR1", "PAR2"}) {
		t.Errorf("text that starts like Parquet has the columns %q", names)
	}
}

func TestDamagedParquetIsAnErrorAndNeverAPanic(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for _, name := range []string{"duckdb-uncompressed", "arrow-v2"} {
		whole := parquetSample(name)
		for _, text := range []string{whole[:len(whole)/2], whole[:len(whole)-1], whole[:40] + whole[900:]} {
			_, err := Read(strings.NewReader(text), ReadOptions{})
			wantError(t, err, "Parquet file is damaged")
		}
		// Without checksums a changed value goes unseen, but no row may be lost.
		for range 150 {
			file := []byte(whole)
			file[12+random.IntN(len(file)-12)] ^= 1 << random.IntN(8)
			if table, err := Read(bytes.NewReader(file), ReadOptions{}); err == nil && table.Len() != 60 {
				t.Fatalf("%s: read %d rows of 60", name, table.Len())
			}
		}
	}
}

func TestWrittenParquetReadsBack(t *testing.T) {
	clean := cleanFile(40)
	table := parse(clean)
	var file bytes.Buffer
	w := NewParquetWriter(&file)
	must(0, w.Write(must(table.Select(vec.UpTo(15)))))
	wantError(t, w.Write(parse("a,b\n1,2\n")), "a, b", "mass, city")
	wantError(t, w.Write(parse(cleanHeader+"1,Oslo,2024-01-01,true,1,high\n")), `"y"`, "category")
	must(0, w.Write(must(table.Select(vec.UpTo(40)[15:]))))
	must(0, w.Close())
	if got := must(contents(parse(file.String()))); got != clean {
		t.Errorf("got %q", got)
	}

	file.Reset()
	w = NewParquetWriter(&file)
	must(0, w.Write(must(NewTable(CategoryColumn("x", []string{"1", "2", "oops", "4"})))))
	must(0, w.Close())
	_, err := readContents(file.String(), ReadOptions{})
	wantError(t, err, "row 3", `"oops"`)
}
