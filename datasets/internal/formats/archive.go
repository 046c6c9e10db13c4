package formats

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

// besideData matches the names of what people and programs put beside their
// tables: hidden files, the marks that Spark and Excel leave, and documents.
var besideData = regexp.MustCompile(`(?i)^([._]|~\$|(read[-_ ]?me|licen[cs]e|copying|citation|changelog)(\.[a-z]+)?$|thumbs\.db$|desktop\.ini$)|` +
	`\.(md|rst|pdf|docx?|rtf|html?|json|ya?ml|xml|names|png|jpe?g|gif|svg|crc|md5|sha\d+|py|r|ipynb|sh|log)$`)

// MayBeTable reports whether a file in a folder or an archive is to be taken
// for a table, by the last element of its name.
func MayBeTable(name string) bool { return !besideData.MatchString(path.Base(name)) }

// isZip also knows an empty archive.
func isZip(start []byte) bool {
	return bytes.HasPrefix(start, []byte("PK\x03\x04")) || bytes.HasPrefix(start, []byte("PK\x05\x06"))
}

// enterZip opens a workbook, or the table in an archive.
func (s *source) enterZip(options *Options, sheet *Sheet) error {
	contents, size, err := s.whole()
	if err != nil {
		return err
	}
	archive, err := zip.NewReader(contents, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // Nothing is written to those paths.
		return fmt.Errorf("the zip archive or xlsx workbook is damaged or cut short: %w", err)
	}
	if findPart(archive, "[Content_Types].xml") != nil || findPart(archive, usualWorkbookPart) != nil {
		s.workbook = archive
		return nil
	}
	if findPart(archive, "mimetype") != nil && findPart(archive, "content.xml") != nil {
		return errors.New("the file is an OpenDocument file; save the table as CSV or xlsx")
	}
	member, err := chooseMember(archive, options)
	if err != nil {
		return err
	}
	const encrypted = 1
	if member.Flags&encrypted != 0 {
		return fmt.Errorf("%s in the zip archive has a password; unzip it first", cell.Quote(member.Name))
	}
	// The size can be trusted, since package zip fails at the first byte beyond it.
	if err := checkUnpacked(member.UncompressedSize64, s.packed.bytes); err != nil {
		return err
	}
	table, err := member.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return fmt.Errorf("%s in the zip archive is compressed by another method than deflate; unzip it first", cell.Quote(member.Name))
	}
	sheet.notef("read %s from the zip archive", cell.Quote(member.Name))
	err = s.enter(table, err)
	s.size = int64(member.UncompressedSize64)
	return err
}

// chooseMember returns an archive's one table. Of several, options.Sheet chooses, and is cleared.
func chooseMember(archive *zip.Reader, options *Options) (*zip.File, error) {
	var tables []*zip.File
	var names []string
	for _, file := range archive.File {
		if name := strings.ReplaceAll(file.Name, `\`, "/"); !strings.HasSuffix(name, "/") && MayBeTable(name) {
			tables, names = append(tables, file), append(names, name)
		}
	}
	switch {
	case len(tables) == 0:
		return nil, errors.New("the zip archive holds no table")
	case len(tables) == 1 && options.Sheet != names[0]:
		return tables[0], nil
	case options.Sheet == "":
		return nil, fmt.Errorf("the zip archive holds %d files that may be tables (%s); choose one with ReadOptions.Sheet, or unzip them into a folder to read them all",
			len(tables), cell.List(names))
	}
	i := findName(names, options.Sheet)
	if i < 0 {
		i = slices.IndexFunc(names, func(name string) bool { return path.Base(name) == options.Sheet })
	}
	if i < 0 {
		return nil, fmt.Errorf("ReadOptions.Sheet: the zip archive has no file %s; it has %s", cell.Quote(options.Sheet), cell.List(names))
	}
	options.Sheet = ""
	return tables[i], nil
}

// findName returns the index of a name, or of a position from 1, or else -1.
func findName(names []string, wanted string) int {
	i := slices.IndexFunc(names, func(name string) bool { return cell.Fold(name) == cell.Fold(wanted) })
	if position, err := strconv.Atoi(wanted); i < 0 && err == nil && position >= 1 && position <= len(names) {
		return position - 1
	}
	return i
}

const tarHeaderBytes = 512

func isTar(start []byte) bool {
	const magicAt = 257
	return len(start) == tarHeaderBytes &&
		(bytes.HasPrefix(start[magicAt:], []byte("ustar\x00")) || bytes.HasPrefix(start[magicAt:], []byte("ustar  \x00")))
}

// enterTar opens the table in a tar archive.
func (s *source) enterTar(sheet *Sheet) error {
	archive := &tarTable{Reader: tar.NewReader(s.Reader), file: s.Reader}
	name, err := archive.nextTable()
	if err == io.EOF {
		return errors.New("the tar archive holds no table")
	}
	sheet.notef("read %s from the tar archive", cell.Quote(name))
	return s.enter(archive, err)
}

// A tarTable reads the first table in a tar archive. Only at its end can it
// know that there is no other.
type tarTable struct {
	*tar.Reader
	file io.Reader
}

func (t *tarTable) nextTable() (name string, err error) {
	for {
		header, err := t.Next()
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return "", err
		}
		if header.Typeflag == tar.TypeReg && MayBeTable(header.Name) {
			return header.Name, nil
		}
	}
}

func (t *tarTable) Read(p []byte) (int, error) {
	n, err := t.Reader.Read(p)
	if err != io.EOF {
		return n, err
	}
	name, err := t.nextTable()
	if err == nil {
		err = packingError{fmt.Errorf("the tar archive holds a second table, %s; unpack it, and give one file or the folder", cell.Quote(name))}
	} else if err == io.EOF {
		// The checksum of any compression around the archive comes after its padding.
		if _, failure := io.Copy(io.Discard, t.file); failure != nil {
			err = failure
		}
	}
	return n, err
}
