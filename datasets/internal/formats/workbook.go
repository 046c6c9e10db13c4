package formats

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/crease/crease/internal/model/cell"
)

// A sheet's text is held in memory, since its merged ranges are listed after
// its cells. So a workbook has limits of its own.
const (
	maxWorkbookBytes = 1 << 30 // Of a part once unzipped, and of a sheet's text.
	maxWorkbookCells = 50_000_000
)

const usualWorkbookPart = "xl/workbook.xml"

// A workbook is an xlsx file (ECMA-376): a zip archive of XML parts. It is read
// here because excelize gives a cell's style and type only by loading the whole
// sheet as a tree, at thirty times the memory.
type workbook struct {
	archive  *zip.Reader
	sheets   []sheetEntry
	shared   []string      // The texts that cells refer to by index.
	styles   []numberStyle // By a cell's style index.
	from1904 bool
	// recalculates is set if the workbook asks to be calculated when it is opened.
	recalculates bool
}

type sheetEntry struct {
	name, part string
	hidden     bool
}

// openWorkbook turns a sheet into CSV, a line for each row, so that its titles,
// header and cells are treated exactly like those of a text file.
func openWorkbook(archive *zip.Reader, options Options, sheet *Sheet) (rowSource, error) {
	if options.Decimal == cell.Comma {
		return nil, errors.New("ReadOptions.Decimal comma is for text files; in a workbook, convert numbers stored as text to numbers")
	}
	book := &workbook{archive: archive}
	if err := book.readIndex(); err != nil {
		return nil, err
	}
	g, err := book.chooseSheet(options.Sheet, sheet)
	if err != nil {
		return nil, err
	}
	options.Separator, options.Decimal, options.Size = ',', cell.Point, g.textBytes
	// The layout is found with the merged ranges as they look: a title is one cell.
	in := &stream{r: g.text(options.Skip+1, false), line: options.Skip + 1}
	table, err := findSeparated(in, options, sheet)
	if err := cmp.Or(g.checkFormulas(options.Skip+1, sheet), err); err != nil {
		return nil, err
	}
	g.nameMerged(table.layout)
	g.noteUse(in.line, sheet)
	return newSeparatedRows(&stream{r: g.text(in.line, true), line: in.line}, table, options, sheet), nil
}

func (b *workbook) sheetNames() (names []string) {
	for _, s := range b.sheets {
		names = append(names, s.name)
	}
	return names
}

// chooseSheet returns the wanted sheet or else the first visible one with a table in it.
func (b *workbook) chooseSheet(wanted string, sheet *Sheet) (*grid, error) {
	names := b.sheetNames()
	if wanted != "" {
		i := findName(names, wanted)
		if i < 0 {
			return nil, fmt.Errorf("ReadOptions.Sheet: there is no sheet %s; the sheets are %s", cell.Quote(wanted), cell.List(names))
		}
		return b.readSheet(b.sheets[i])
	}
	chosen := &grid{}
	for _, entry := range b.sheets {
		if entry.hidden {
			continue
		}
		g, err := b.readSheet(entry)
		if err != nil {
			return nil, err
		}
		if len(chosen.rows) == 0 || g.holdsTable() {
			chosen = g
		}
		if g.holdsTable() {
			break
		}
	}
	if len(names) > 1 {
		sheet.notef("read the sheet %s; ReadOptions.Sheet chooses among %s", cell.Quote(chosen.name), cell.List(names))
	}
	return chosen, nil
}

// readIndex reads all that the sheets refer to.
func (b *workbook) readIndex() error {
	main := usualWorkbookPart
	top, err := b.relations("")
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(top, func(r relation) bool { return r.kind == "officeDocument" }); i >= 0 {
		main = top[i].part
	}
	notWorkbook := errors.New("the file is an Office document but no xlsx workbook; save the table as CSV or xlsx")
	if path.Ext(main) != ".xml" {
		return notWorkbook
	}
	related, err := b.relations(main)
	if err != nil {
		return err
	}
	parts := map[string]string{}
	for _, r := range related {
		switch parts[r.id] = r.part; r.kind {
		case "sharedStrings":
			err = b.readSharedTexts(r.part)
		case "styles":
			err = b.readStyles(r.part)
		}
		if err != nil {
			return err
		}
	}
	err = b.walk(main, func(token xml.Token) error {
		switch e, _ := token.(xml.StartElement); e.Name.Local {
		case "sheet":
			state := attributeOf(e, "state")
			b.sheets = append(b.sheets, sheetEntry{attributeOf(e, "name"), parts[attributeOf(e, "id")], state != "" && state != "visible"})
		case "workbookPr":
			b.from1904 = b.from1904 || isSet(e, "date1904")
		case "calcPr":
			b.recalculates = isSet(e, "fullCalcOnLoad")
		}
		return nil
	})
	if err == nil && len(b.sheets) == 0 {
		return notWorkbook
	}
	return err
}

// A relation leads from one part to another.
type relation struct{ id, kind, part string }

// relations returns those of a part, or of the whole file if from is empty.
func (b *workbook) relations(from string) (all []relation, err error) {
	folder, name := path.Split(from)
	list := folder + "_rels/" + name + ".rels"
	if findPart(b.archive, list) == nil {
		return nil, nil
	}
	err = b.walk(list, func(token xml.Token) error {
		if e, _ := token.(xml.StartElement); e.Name.Local == "Relationship" {
			part, absolute := strings.CutPrefix(strings.ReplaceAll(attributeOf(e, "Target"), `\`, "/"), "/")
			if !absolute {
				part = path.Join(folder, part)
			}
			all = append(all, relation{attributeOf(e, "Id"), path.Base(attributeOf(e, "Type")), part})
		}
		return nil
	})
	return all, err
}

func (b *workbook) readSharedTexts(part string) error {
	if findPart(b.archive, part) == nil {
		return nil
	}
	var text richText
	return b.walk(part, func(token xml.Token) error {
		text.add(token)
		if e, _ := token.(xml.EndElement); e.Name.Local == "si" {
			b.shared = append(b.shared, text.take())
		}
		if len(b.shared) > maxWorkbookCells {
			return fmt.Errorf("it has more than the limit of %d texts", maxWorkbookCells)
		}
		return nil
	})
}

// A richText gathers the runs of a text, without their phonetic guides.
type richText struct {
	text              []byte
	inRun, inPhonetic bool
}

func (t *richText) add(token xml.Token) {
	switch token := token.(type) {
	case xml.StartElement:
		t.inRun, t.inPhonetic = token.Name.Local == "t", t.inPhonetic || token.Name.Local == "rPh"
	case xml.EndElement:
		t.inRun, t.inPhonetic = false, t.inPhonetic && token.Name.Local != "rPh"
	case xml.CharData:
		if t.inRun && !t.inPhonetic {
			t.text = append(t.text, token...)
		}
	}
}

// escapedCharacter is how a workbook spells what XML cannot hold, such as a carriage return.
var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// take returns the text, cleaned, and starts another.
func (t *richText) take() string {
	text := string(t.text)
	t.text = t.text[:0]
	if strings.Contains(text, "_x") {
		text = escapedCharacter.ReplaceAllStringFunc(text, func(code string) string {
			r, _ := strconv.ParseUint(code[2:6], 16, 16)
			return string(rune(r))
		})
	}
	return cell.Clean(text)
}

func findPart(archive *zip.Reader, name string) *zip.File {
	for _, file := range archive.File {
		if strings.EqualFold(strings.TrimPrefix(strings.ReplaceAll(file.Name, `\`, "/"), "/"), name) {
			return file
		}
	}
	return nil
}

// walk gives each token of a part to visit. A token is valid only during the call.
func (b *workbook) walk(part string, visit func(xml.Token) error) error {
	file := findPart(b.archive, part)
	if file == nil {
		return fmt.Errorf("the xlsx workbook is damaged: it lacks its part %s", cell.Quote(part))
	}
	if file.UncompressedSize64 > maxWorkbookBytes {
		return fmt.Errorf("the workbook unzips to more than the limit of %d GB; save the table as CSV", maxWorkbookBytes>>30)
	}
	// XML is slow to parse, and a real sheet's addresses keep it from shrinking so far.
	if isSuspect(file.UncompressedSize64, int64(file.CompressedSize64)) && file.UncompressedSize64 > maxWorkbookBytes/16 {
		return fmt.Errorf("the workbook unzips to more than the limit of %d times its size; save the table as CSV", maxPackingRatio)
	}
	contents, err := file.Open()
	if err == nil {
		defer contents.Close()
		err = walkXML(contents, visit)
	}
	if err != nil {
		return fmt.Errorf("cannot read the xlsx workbook, at its part %s: %w", cell.Quote(part), err)
	}
	return nil
}

func walkXML(r io.Reader, visit func(xml.Token) error) error {
	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = func(name string, r io.Reader) (io.Reader, error) {
		named, err := htmlindex.Get(name)
		if err != nil {
			return nil, err
		}
		return named.NewDecoder().Reader(r), nil
	}
	for depth := 0; ; {
		// RawToken spares the work on name spaces, but leaves it to us to notice a missing end.
		token, err := decoder.RawToken()
		switch token.(type) {
		case xml.StartElement:
			depth++
		case xml.EndElement:
			depth--
		}
		switch {
		case err == nil:
			err = visit(token)
		case err == io.EOF && depth == 0:
			return nil
		case err == io.EOF:
			err = errors.New("it is cut short")
		}
		if err != nil {
			return err
		}
	}
}

func attributeOf(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func isSet(e xml.StartElement, name string) bool {
	value := attributeOf(e, name)
	return value == "1" || value == "true"
}
