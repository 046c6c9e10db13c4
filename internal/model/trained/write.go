package trained

import (
	"bytes"
	"encoding/json"
	"io"
)

// Write writes a model's file, in the lowest version that can hold it and with
// every number at full precision. Steps is the number under the record's key of that name.
func Write[Training any](w io.Writer, m *Model, training *Training, steps int) error {
	stored := newFile(m, training, steps)
	if stored.Encoding.InputTable != nil { // Nobody will read so long a file, and indenting would double it.
		return json.NewEncoder(w).Encode(stored)
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(stored); err != nil {
		return err
	}
	_, err := w.Write(joinNumbers(text.Bytes()))
	return err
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
