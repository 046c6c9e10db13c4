package trained

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/crease/crease/internal/model/layers"
)

// maxFileSize has room for the largest network at full precision.
const maxFileSize int64 = 32 * layers.MaxParams

var errNotModel = errors.New("this is not a model file; make one with train --out, or with Model.Save")

// Load is Read for a named file.
func Load[Training any](path string) (*Model, *Training, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, nil, fmt.Errorf("%s is a folder, not a model file", path)
	}
	m, training, err := Read[Training](file)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, training, nil
}

// Read returns the model and the record of its training that Write wrote. A file
// that is damaged, or in a later version of the format, is an error.
func Read[Training any](r io.Reader) (*Model, *Training, error) {
	text, err := readObject(r)
	if err != nil {
		return nil, nil, err
	}
	if err := checkHeader(text); err != nil {
		return nil, nil, err
	}
	var stored file[Training]
	if err := json.Unmarshal(text, &stored); err != nil {
		return nil, nil, damaged(text, err)
	}
	var seen secondLook
	if err := json.Unmarshal(text, &seen); err != nil {
		return nil, nil, damaged(text, err)
	}
	m, err := stored.model(seen.Training.Steps)
	if err == nil {
		err = seen.checkScalingPresent()
	}
	if err != nil {
		return nil, nil, damaged(text, err)
	}
	return m, stored.Training, nil
}

// readObject returns text that starts like a JSON object. Anything else, such
// as a large table given by mistake, is refused without being read.
func readObject(r io.Reader) ([]byte, error) {
	// An editor or a shell on Windows may have added a byte-order mark, or made it UTF-16.
	decoded := bufio.NewReader(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	start, err := decoded.Peek(decoded.Size())
	switch start = bytes.TrimSpace(start); {
	case err != nil && err != io.EOF:
		return nil, err
	case len(start) == 0:
		return nil, errors.New("the model file is empty; train the model again, or restore it from a copy")
	case start[0] != '{':
		return nil, errNotModel
	}
	text, err := io.ReadAll(io.LimitReader(decoded, maxFileSize+1))
	if int64(len(text)) > maxFileSize {
		return nil, fmt.Errorf("the file is over %d GiB, which is larger than any model", maxFileSize>>30)
	}
	return text, err
}

func checkHeader(text []byte) error {
	var header fileHeader
	err := json.Unmarshal(text, &header)
	switch {
	case err != nil && bytes.Contains(text, []byte(fileFormat)):
		return damaged(text, err)
	case err != nil || header.Format != fileFormat:
		return errNotModel
	case header.Version > latestVersion:
		return fmt.Errorf("the model file has version %d, and this crease reads up to version %d; update crease", header.Version, latestVersion)
	case header.Version < 1:
		return damaged(text, errors.New("it has no valid version"))
	}
	return nil
}

// A secondLook is what a file's own type cannot tell: the steps, whatever the caller's
// type of record is, and which numbers are absent.
type secondLook struct {
	Training struct {
		Steps int `json:"steps"`
	} `json:"training"`
	Encoding struct {
		Inputs      []scaling
		Target      scaling
		MoreTargets []scaling `json:"more_targets"`
	}
}

type scaling struct{ Fill, Center *float64 }

// checkScalingPresent finds the numbers whose absence would be read as a valid 0.
func (file secondLook) checkScalingPresent() error {
	for k, input := range file.Encoding.Inputs {
		if input.Fill == nil || input.Center == nil {
			return fmt.Errorf("input %d lacks its fill or its center", k+1)
		}
	}
	for _, target := range append(file.Encoding.MoreTargets, file.Encoding.Target) {
		if target.Center == nil {
			return errors.New("the target lacks its center")
		}
	}
	return nil
}

// damaged puts a fault in the text of a model file in a user's terms.
func damaged(text []byte, fault error) error {
	if syntax, ok := errors.AsType[*json.SyntaxError](fault); ok && syntax.Offset >= int64(len(text)) {
		fault = errors.New("it is cut short")
	} else if ok {
		fault = fmt.Errorf("line %d: %w", 1+bytes.Count(text[:max(syntax.Offset-1, 0)], []byte("\n")), fault)
	} else if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](fault); ok {
		fault = fmt.Errorf("%s cannot be this %.40s", mismatch.Field, mismatch.Value)
	}
	return fmt.Errorf("the model file is damaged: %w; train the model again, or restore it from a copy", fault)
}
