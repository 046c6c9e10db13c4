package formats

import (
	"sort"
	"strconv"
)

// Places names the lines of a table for a person. The lines of several files
// are numbered on from one file to the next, and Places undoes that. A nil
// Places stands for one text file.
type Places struct {
	files []placedFile
}

type placedFile struct {
	path   string // Empty if the table has one file.
	noun   string // What the file has in place of lines.
	offset int32  // The number of lines in the files before it.
}

// numberedByRow is for a file that has rows but no lines.
var numberedByRow = &Places{[]placedFile{{noun: "row"}}}

// Name returns a phrase like "line 7", or "b.csv, line 7" if there are several files.
func (p *Places) Name(line int32) string {
	file := p.find(line)
	name := file.noun + " " + strconv.Itoa(int(line-file.offset))
	if file.path == "" {
		return name
	}
	return file.path + ", " + name
}

func (p *Places) find(line int32) placedFile {
	if p == nil || len(p.files) == 0 {
		return placedFile{noun: "line"}
	}
	return p.files[max(0, sort.Search(len(p.files), func(i int) bool { return p.files[i].offset >= line })-1)]
}

// Add appends a file, whose own places are given, and whose lines are raised by an offset.
func (p *Places) Add(path string, own *Places, offset int32) {
	p.files = append(p.files, placedFile{path, own.find(1).noun, offset})
}
