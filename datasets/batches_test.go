package datasets

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/crease/crease/datasets/internal/formats"
)

// batchContents is contents for all the batches, under one header.
func batchContents(batches *Batches, err error) (string, error) {
	if err != nil {
		return "", err
	}
	defer batches.Close()
	var all strings.Builder
	for {
		table, err := batches.Next()
		if err == io.EOF {
			return all.String(), nil
		} else if err != nil {
			return "", err
		}
		text, err := contents(table)
		if err != nil {
			return "", err
		}
		header, rows, _ := strings.Cut(text, "\n")
		if all.Len() == 0 {
			all.WriteString(header + "\n")
		} else if !strings.HasPrefix(all.String(), header+"\n") {
			return "", fmt.Errorf("a later batch has the columns %s", header)
		}
		all.WriteString(rows)
	}
}

// useSmallBatches makes a batch of text one block, of half a megabyte.
func useSmallBatches(t *testing.T) {
	first, later := firstBatch, laterBatch
	t.Cleanup(func() { firstBatch, laterBatch = first, later })
	firstBatch, laterBatch = formats.Batch{Cells: 1000, Rows: 25}, formats.Batch{Cells: 1000, Rows: 25}
}

// padded makes a few rows fill several blocks.
var padded = replace("\n", strings.Repeat(" ", 3000)+"\n")

func TestBatchesHoldTheWholeTable(t *testing.T) {
	useSmallBatches(t)
	clean := cleanFile(700)
	files := map[string]string{
		"Parquet": parquetSample("arrow-groups"),
		"LIBSVM":  strings.Repeat("1 1:2 3:4\n0 2:5\n", 25) + "# the end\n",
		"ARFF":    arffHeader + strings.Repeat("{0 1, 1 NA}\n2,clear,3,?,hello,4\n", 40),
	}
	for _, name := range []string{"clean", "decimal commas", "title", "empty columns", "pandas index", "padded footer", "footer", "day first"} {
		text := clean
		for _, change := range forms[name] {
			text = change(text)
		}
		files[name] = padded(text)
	}
	for name, text := range files {
		batches := must(NewBatches(strings.NewReader(text), ReadOptions{}))
		whole := parse(text)
		if first := must(batches.Next()); first.Len() == whole.Len() {
			t.Errorf("%s is one batch", name)
		}
		batches.Close()
		batches = must(NewBatches(strings.NewReader(text), ReadOptions{}))
		if got, err := batchContents(batches, nil); err != nil || got != must(contents(whole)) {
			t.Errorf("%s: the batches differ from the whole, or %v", name, err)
		}
		if got, want := len(batches.Notes()), len(whole.Notes()); got != want {
			t.Errorf("%s: the notes are %q, want %q", name, batches.Notes(), whole.Notes())
		}
	}
}

func TestBatchesKeepOneSpelling(t *testing.T) {
	useSmallBatches(t)
	rows := func(day string) string { return padded(strings.Repeat(day+",1\n", 400)) }
	got, err := batchContents(NewBatches(strings.NewReader("d,y\n13/02/2024,1\n"+rows("01/02/2024")), ReadOptions{}))
	if err != nil || !strings.HasSuffix(got, "2024-02-01,1\n") {
		t.Errorf("the first batch does not settle the order of dates: %v", err)
	}

	// Training settles the early rows, and a late one shows that it should not have.
	e := learned(parse("d,y\n01/13/2024,1.5\n01/14/2024,2.5\n02/15/2024,4.5\n"))
	batches := must(NewBatches(strings.NewReader("d,y\n"+rows("01/02/2024")+"13/02/2024,1\n"), ReadOptions{For: e}))
	_, err = batchContents(batches, nil)
	wantError(t, err, `"d"`, "dmy", "training", "ReadOptions.DateOrder")

	// A column that the model never had may be spelled in any way.
	batches = must(NewBatches(strings.NewReader("other,y\n"+rows("01/13/2024")+rows("13/01/2024")), ReadOptions{For: e}))
	for err = nil; err == nil; {
		_, err = batches.Next()
	}
	if err != io.EOF {
		t.Error(err)
	}

	_, err = batchContents(NewBatches(strings.NewReader("d,y\n"+rows("2024-01-01")+"2024-01-01,oops\n"), ReadOptions{}))
	wantError(t, err, "line 402", `"oops"`)
}
