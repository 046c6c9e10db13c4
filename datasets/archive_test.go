package datasets

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
)

// zipped returns an archive of files, each given as a name and its contents.
func zipped(files ...string) string {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for file := range slices.Chunk(files, 2) {
		must(io.WriteString(must(w.Create(file[0])), file[1]))
	}
	must(0, w.Close())
	return packed.String()
}

func tarred(files ...string) string {
	var packed bytes.Buffer
	w := tar.NewWriter(&packed)
	for file := range slices.Chunk(files, 2) {
		must(0, w.WriteHeader(&tar.Header{Name: file[0], Size: int64(len(file[1]))}))
		must(io.WriteString(w, file[1]))
	}
	must(0, w.Close())
	return packed.String()
}

// claimingZip returns an archive with a header of our own, and nothing to back it.
func claimingZip(header zip.FileHeader) string {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	must(w.CreateRaw(&header))
	must(0, w.Close())
	return packed.String()
}

func TestPackedFilesGiveTheCleanTable(t *testing.T) {
	clean := cleanFile(40)
	zeros := strings.Repeat("\x00", 700)
	for name, text := range map[string]string{
		"zip":                zipped("t.csv", clean),
		"zip from a Mac":     zipped("data/", "", "data/t.csv", clean, "__MACOSX/data/._t.csv", "x", "data/.DS_Store", "x"),
		"zip with documents": zipped("README.txt", "Hello", "paper.pdf", "x", "t.names", "x", "t.data", clean),
		"zip of gzip":        zipped("t.csv.gz", gzipped(clean)),
		"zip of a workbook":  zipped("t.xlsx", cleanWorkbook(clean)),
		"tar.gz":             gzipped(tarred("LICENSE", "x", "t.csv", clean, "notes.md", "x")),
		"zstd":               string(must(zstd.NewWriter(nil)).EncodeAll([]byte(clean), nil)),
		"gzip in members":    gzipped(clean[:99]) + zeros + gzipped("") + gzipped(clean[99:]) + zeros,
	} {
		if got, err := readContents(text, ReadOptions{}); err != nil || !strings.EqualFold(got, clean) {
			t.Errorf("%s: got %.100q, %v", name, got, err)
		}
	}
	packed := string(must(os.ReadFile("testdata/sparse.txt.bz2")))
	if got, want := must(contents(parse(packed+zeros))), must(contents(parse(packed))); got != want {
		t.Errorf("padded bzip2: got %q", got)
	}
	two := zipped("d/train.csv", clean, "d/test.csv", "a,b\n1,2\n")
	for _, choice := range []string{"test.csv", "d/test.csv", "2"} {
		if got, err := readContents(two, ReadOptions{Sheet: choice}); err != nil || got != "a,b\n1,2\n" {
			t.Errorf("%s: got %.100q, %v", choice, got, err)
		}
	}
}

func TestFaultyArchivesAreNamed(t *testing.T) {
	clean := cleanFile(400)
	whole := zipped("t.csv", clean)
	flipped, wrongSum := []byte(whole), []byte(gzipped(tarred("t.csv", clean)))
	flipped[len(whole)/2] ^= 0x10
	wrongSum[len(wrongSum)-6] ^= 1
	for name, c := range map[string]struct{ text, phrase string }{
		"cut short":      {whole[:len(whole)/2], "damaged or cut short"},
		"a wrong bit":    {string(flipped), "damaged"},
		"a wrong sum":    {string(wrongSum), "damaged"},
		"empty":          {zipped(), "no table"},
		"two tables":     {zipped("a.csv", clean, "b.csv", clean), "a.csv, b.csv"},
		"two in a tar":   {tarred("a.csv", clean, "b.csv", clean), `"b.csv"`},
		"a password":     {claimingZip(zip.FileHeader{Name: "t.csv", Flags: 1}), "password"},
		"another method": {claimingZip(zip.FileHeader{Name: "t.csv", Method: 14}), "unzip it"},
		"too large":      {claimingZip(zip.FileHeader{Name: "t.csv", UncompressedSize64: 2 << 30}), "limit"},
		"a vast sheet":   {claimingZip(zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: 2 << 30}), "limit"},
		"too deep":       {gzipped(gzipped(gzipped(gzipped(gzipped(clean))))), "limit"},
		"OpenDocument":   {zipped("mimetype", "x", "content.xml", "x"), "OpenDocument"},
		"after gzip":     {gzipped(clean) + "\x00\x00more text than a header", "damaged"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := readContents(c.text, ReadOptions{})
			wantError(t, err, c.phrase)
		})
	}
}
