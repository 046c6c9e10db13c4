package datasets

import (
	"bytes"
	"encoding/json"
	"io"
	"slices"
	"testing"
)

// FuzzRead takes any bytes all the way to a matrix. Whatever trains must also
// be predicted from, with the same numbers.
func FuzzRead(f *testing.F) {
	for _, transforms := range forms {
		text := cleanFile(5)
		for _, change := range transforms {
			text = change(text)
		}
		f.Add([]byte(text[:min(len(text), 1000)]), uint8(0))
	}
	f.Add([]byte(trainingFile), uint8(1))
	f.Add([]byte("+1 1:0.5 3:-2\n-1 qid:2\n-1 3:1e-3 4:7 # note\n"), uint8(0))
	f.Add([]byte("a;b;y\n\"x\n\"\"y\";$1.234,5;12%\n'z';(3);7 %\nq;4;1\n"), uint8(2))
	choices := []ReadOptions{
		{}, {Header: "yes"}, {Decimal: "comma"}, {Header: "no", Skip: 1}, {Separator: "space"},
		{Format: "libsvm"}, {Missing: []string{"0"}, Categorical: []string{"1"}}, {DateOrder: "ymd"},
	}
	f.Fuzz(func(t *testing.T, file []byte, choice uint8) {
		table, err := Read(bytes.NewReader(file), choices[int(choice)%len(choices)])
		if err != nil || len(table.columns) > 1000 {
			return
		}
		must(0, table.WriteCSV(io.Discard))
		d, err := Prepare(table, Roles{})
		if err != nil {
			return
		}
		var e Encoding
		must(0, json.Unmarshal(must(json.Marshal(must(d.Learn(nil, ScaleAll)))), &e))
		trained := must(e.Encode(nil, d, nil))
		applied := must(e.Apply(must(table.Select(d.rows)), nil))
		if !slices.EqualFunc(applied.Inputs, trained.Inputs, slices.Equal) || !slices.Equal(applied.Targets, trained.Targets) || applied.Unseen != nil {
			t.Errorf("trained on %v, but predicts from %+v", trained, applied)
		}
	})
}
