package datasets

import "github.com/crease/crease/internal/model/encoding"

// A Row is one case, by column name, in the maps Numbers and Text. A value may be
// in either: text is read like a cell of a file, and a number can name a category.
// NaN and "" are missing values, but a needed column that is in neither map is an error.
type Row = encoding.Row

// A RowEncoder encodes single rows, exactly as Encoding.Apply would. It is safe
// for concurrent use.
type RowEncoder struct{ encoder encoding.RowEncoder }

// RowEncoder returns an encoder for the inputs at the given indices; nil means all.
func (e *Encoding) RowEncoder(inputs []int) (*RowEncoder, error) {
	encoder, err := encoding.NewRowEncoder(e.plain(), inputs)
	if err != nil {
		return nil, err
	}
	return &RowEncoder{*encoder}, nil
}

// Encode writes the row's inputs to dst, which must have one element for each.
// It allocates nothing for numbers and known categories under their exact names.
func (r *RowEncoder) Encode(dst []float64, row Row) ([]Unseen, error) {
	doubts, err := r.encoder.Encode(dst, row)
	return doubts.Unseen, err
}
