package simulation

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
)

const (
	logFormat  = "crease-evaluations"
	logVersion = 1
	// headerLimit stops the reading of a large file that is not a log.
	headerLimit = 1 << 20
)

// A header is the first line of a log.
type header struct {
	Format    string `json:"format"`
	Version   int    `json:"version"`
	Problem   string `json:"problem"`
	Variables int    `json:"variables"`
}

// A record is any later line: a point with its outputs or its error.
type record struct {
	X     []float64 `json:"x"`
	F     []float64 `json:"f,omitempty"`
	Error string    `json:"error,omitempty"`
}

func newRecord(x, values []float64, err error) record {
	if err != nil {
		return record{X: slices.Clone(x), Error: cmp.Or(err.Error(), "failed")}
	}
	return record{X: slices.Clone(x), F: values}
}

func (r record) failed() bool { return r.Error != "" }

func (r record) outcome() ([]float64, error) {
	if r.failed() {
		return nil, fmt.Errorf("%s (from the log)", r.Error)
	}
	return r.F, nil
}

type logFile struct {
	*os.File
	// unwritten is the header until the first record takes it along, so that a
	// run that never started does not claim the file.
	unwritten []byte
}

func openLogFile(path, problem string, variables int) (*logFile, []record, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, nil, fmt.Errorf("the log %s is not a regular file", path)
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, nil, fmt.Errorf("cannot open the log: %w", err)
	}
	f := &logFile{File: file}
	// The runes replace invalid UTF-8 as JSON will.
	records, err := f.load(header{logFormat, logVersion, string([]rune(problem)), variables})
	if err != nil {
		return nil, nil, errors.Join(fmt.Errorf("the log %s %w", path, err), file.Close())
	}
	return f, records, nil
}

// load reads the records and leaves the file ready for more. Only once all else
// is in order does it drop a last line that a kill cut short.
func (f *logFile) load(want header) ([]record, error) {
	if !tryLock(f.File) {
		return nil, errors.New("is in use by another run; wait for it or name another file")
	}
	wantLine, err := encodeLine(want)
	if err != nil {
		return nil, err
	}
	lines := bufio.NewReaderSize(f, headerLimit+len(wantLine))
	first, err := lines.ReadSlice('\n')
	switch {
	case err == io.EOF && bytes.HasPrefix(wantLine, first):
		f.unwritten = wantLine
		return nil, f.resumeAt(0)
	case err == io.EOF, err == bufio.ErrBufferFull:
		first = nil
	case err != nil:
		return nil, fmt.Errorf("cannot be read: %w", err)
	}
	if err := want.accepts(first); err != nil {
		return nil, err
	}
	records, size, err := readRecords(lines, want.Variables)
	if err != nil {
		return nil, err
	}
	return records, f.resumeAt(int64(len(first)) + size)
}

func (want header) accepts(line []byte) error {
	var got header
	switch err := json.Unmarshal(line, &got); {
	case got.Format == logFormat && got.Version != logVersion:
		return fmt.Errorf("has format version %d, but this program reads version %d; upgrade it or name another file", got.Version, logVersion)
	case err != nil || got.Format != logFormat:
		return errors.New("is not a log of evaluations; name another file")
	case got != want:
		return fmt.Errorf("belongs to another problem, %q with n = %d, not %q with n = %d; name another file",
			got.Problem, got.Variables, want.Problem, want.Variables)
	}
	return nil
}

// readRecords returns the records on complete lines, and their size in bytes.
func readRecords(lines *bufio.Reader, variables int) (records []record, size int64, err error) {
	for number := 2; ; number++ {
		line, err := lines.ReadBytes('\n')
		if err == io.EOF {
			return records, size, nil
		} else if err != nil {
			return nil, 0, fmt.Errorf("cannot be read: %w", err)
		}
		size += int64(len(line))
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		var r record
		if json.Unmarshal(line, &r) != nil || len(r.X) != variables || r.failed() == (len(r.F) > 0) {
			return nil, 0, fmt.Errorf("is damaged at line %d; delete that line to use the rest", number)
		}
		records = append(records, r)
	}
}

func (f *logFile) resumeAt(size int64) error {
	_, err := f.Seek(size, io.SeekStart)
	if err = cmp.Or(err, f.Truncate(size)); err != nil {
		return fmt.Errorf("cannot be written: %w", err)
	}
	return nil
}

// append returns once r is on disk.
func (f *logFile) append(r record) error {
	line, err := encodeLine(r)
	if err == nil {
		_, err = f.Write(append(f.unwritten, line...))
		f.unwritten = nil
	}
	if err = cmp.Or(err, f.Sync()); err != nil {
		return fmt.Errorf("cannot write the log: %w", err)
	}
	return nil
}

func encodeLine[Line header | record](line Line) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(line)
	return text.Bytes(), err
}
