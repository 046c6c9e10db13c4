package datasets

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// inFolderOf moves the test to a new folder of files, each given as a path and its contents.
func inFolderOf(t *testing.T, files ...string) {
	t.Chdir(t.TempDir())
	for file := range slices.Chunk(files, 2) {
		must(0, os.MkdirAll(filepath.Dir(file[0]), 0o700))
		must(0, os.WriteFile(file[0], []byte(file[1]), 0o600))
	}
}

func TestFilesListsOnlyData(t *testing.T) {
	inFolderOf(t, "d/b.csv", "", "d/a.csv.gz", "", "d/README.md", "", "d/_SUCCESS", "", "d/.a.csv.crc", "", "d/~$c.xlsx", "",
		"d/run.log", "", "d/old/c.csv", "", "x[1].csv", "", "parts/year=1/p.csv", "")
	for path, want := range map[string]string{
		"d": "d/a.csv.gz d/b.csv", "d/*": "d/a.csv.gz d/b.csv", "d/*.csv": "d/b.csv", "d/*.log": "d/run.log",
		"*/*/?.csv": "d/old/c.csv parts/year=1/p.csv", "x[1].csv": "x[1].csv", "absent.csv": "absent.csv", "-": "-",
	} {
		if got, err := Files(path); err != nil || filepath.ToSlash(strings.Join(got, " ")) != want {
			t.Errorf("%s: got %q, %v; want %s", path, got, err, want)
		}
	}
	for path, phrase := range map[string]string{"d/*.txt": "no data file matches", "d/[": "not a valid pattern", "parts": "subfolders"} {
		_, err := Files(path)
		wantError(t, err, path, phrase)
	}
}

func TestFilesOfAnyFormMakeOneTable(t *testing.T) {
	clean := cleanFile(60)
	rows := strings.SplitAfter(clean, "\n")[1:]
	part := func(first, end int) string { return cleanHeader + strings.Join(rows[first:end], "") }
	var parquet strings.Builder
	w := NewParquetWriter(&parquet)
	must(0, errors.Join(w.Write(parse(part(41, 60))), w.Close()))
	inFolderOf(t,
		"d/1.csv", withTotals(part(0, 20)),
		"d/2.csv", cleanHeader,
		"d/3.csv.gz", gzipped("Members\n\n"+rewrite(`(?m)^([^,]+),(.*)$`, "$2,$1,")(strings.Replace(part(20, 40), "city", "City", 1))),
		"d/4.tsv", tabs(part(40, 41)),
		"d/5.parquet", parquet.String())
	table := must(ReadFile("d", ReadOptions{}))
	if got := must(contents(table)); got != clean {
		t.Errorf("got %q", got)
	}
	wantNotes(t, table.Notes(), "read 5 files", "no rows in "+filepath.Join("d", "2.csv"), "1.csv: skipped 1 row", "4.tsv: separated by tabs")
	for row, place := range map[int]string{0: "1.csv, line 2", 19: "1.csv, line 21", 20: "3.csv.gz, line 4", 59: "5.parquet, row 19"} {
		if got := table.Place(row); got != filepath.Join("d", place) {
			t.Errorf("row %d is at %s, want %s", row, got, place)
		}
	}
	if got := must(batchContents(OpenBatches("d", ReadOptions{}))); got != clean {
		t.Errorf("in batches: got %q", got)
	}
	if got := must(contents(must(ReadFiles([]string{"d/4.tsv", "d/2.csv", "d/5.parquet"}, ReadOptions{})))); got != part(40, 60) {
		t.Errorf("a share: got %q", got)
	}
	for _, share := range [][]string{nil, {"d/2.csv"}, {"d/2.csv", "d/2.csv"}} {
		if _, err := ReadFiles(share, ReadOptions{}); !errors.Is(err, ErrNoRows) {
			t.Errorf("%q: error %v", share, err)
		}
	}
}

func TestFilesSettleEachOther(t *testing.T) {
	for want, files := range map[string][2]string{
		"d,y\n2024-02-01,1\n2024-02-13,2\n": {"d,y\n01/02/2024,1\n", "d,y\n13/02/2024,2\n"},
		"x,y\n1234,1\n0.5,2\n":              {"x;y\n1.234;1\n", "x;y\n0,5;2\n"},
		"x,column2,y\n1,,2\n3,4.5,5\n":      {"x,,y\n1,,2\n", "x,,y\n3,4.5,5\n"},
		"label,feature1,feature2,feature3\n1,5,0,0\n0,0,0,0\n0,0,0,0\n1,0,0,7\n0,0,0,0\n0,6,0,0\n": {"1 1:5\n0\n0\n", "1 3:7\n0\n0 1:6\n"},
		"c,y\nu,1\nv,2\nu,3\nv,4\nu,5\nv,6\n": {
			"@relation r\n@attribute c {u,v}\n@attribute y real\n@data\n{1 1}\n{0 v,1 2}\n{1 3}\n",
			"@relation r\n@attribute c {v,u}\n@attribute y real\n@data\n{1 4}\n{0 u,1 5}\n{1 6}\n"},
	} {
		inFolderOf(t, "a", files[0], "b", files[1])
		if got, err := contents(must(ReadFile(".", ReadOptions{}))); err != nil || got != want {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestAFileThatDoesNotMatchIsNamed(t *testing.T) {
	const first = "x,d,y\n1.5,13/01/2024,2\n2.5,14/01/2024,3\n3.5,15/01/2024,5\n"
	for second, phrases := range map[string][]string{
		"x,y\n1,2\n":                         {"lacks d", "a.csv"},
		"x,d,y,z\n1,2024-01-01,2,3\n":        {"also has z"},
		"x,day,y\n1,2024-01-01,2\n":          {"lacks d, and has day"},
		"1,2024-01-01,2\n3,2024-01-01,4\n":   {"header"},
		"1 1:2\n":                            {"LIBSVM"},
		"x,d,y\n1,2024-01-01,2\n1,2\n":       {"line 3", "2 cells"},
		"x,d,y\n\n1,2024-01-01,2\noops,,4\n": {"line 4", `"oops"`},
		"x,d,y\n1,01/13/2024,2\n":            {`"d"`, "mdy", "a.csv", "ReadOptions.DateOrder"},
		"x;d;y\n0,5;2024-01-01;2\n":          {`"x"`, "decimal mark", "a.csv"},
	} {
		inFolderOf(t, "a.csv", first, "b.csv", second)
		table, err := ReadFile("*.csv", ReadOptions{})
		if err == nil {
			_, err = contents(table)
		}
		wantError(t, err, append(phrases, "b.csv")...)
	}
	inFolderOf(t, "a", "1 1:2 2:3\n", "b", "1 0:2 1:3\n")
	_, err := ReadFile(".", ReadOptions{})
	wantError(t, err, "b: ", "index base")
}
