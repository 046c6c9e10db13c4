package crease

import (
	"bytes"
	"encoding/json"
	"io"

	"github.com/crease/crease/internal/atomicfile"
)

// Save writes the model to a file that [Load] reads. If it fails, a file that
// was there before is left as it was.
func (m *Model) Save(path string) error { return atomicfile.Write(path, m.WriteJSON) }

// WriteJSON writes the model in the form that [ReadModel] reads, with every
// number at full precision.
func (m *Model) WriteJSON(w io.Writer) error {
	file, err := m.file()
	if err != nil {
		return err
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(file); err != nil {
		return err
	}
	_, err = w.Write(joinNumbers(text.Bytes()))
	return err
}

// MarshalJSON gives the model's file, so that a model can be part of other JSON.
func (m *Model) MarshalJSON() ([]byte, error) {
	var text bytes.Buffer
	err := m.WriteJSON(&text)
	return text.Bytes(), err
}

// joinNumbers puts each array of numbers in indented JSON on one line, so that
// a layer's weights look like a matrix.
func joinNumbers(indented []byte) []byte {
	var joined []byte
	inArray := false
	for line := range bytes.Lines(indented) {
		content := bytes.TrimLeft(line, " ")
		isNumber := content[0] == '-' || '0' <= content[0] && content[0] <= '9'
		if isNumber || inArray {
			joined, line = bytes.TrimSuffix(joined, []byte("\n")), content
		}
		if isNumber && inArray {
			joined = append(joined, ' ')
		}
		joined, inArray = append(joined, line...), isNumber
	}
	return joined
}
