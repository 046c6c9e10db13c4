package report

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

const markup = `<b>a&b`

// fit trains on random inputs. The first is named markup and decides the target,
// which is a number if there are no classes.
func fit(t *testing.T, rows, inputs, classes int, options crease.Options) *crease.Result {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 1))
	signal, labels := make([]float64, rows), make([]string, rows)
	for i := range rows {
		signal[i], labels[i] = float64(i)+random.Float64(), fmt.Sprintf("</td>%02d", i*classes/rows)
	}
	columns := []*datasets.Column{datasets.NumberColumn(markup, signal)}
	for k := 1; k < inputs; k++ {
		noise := make([]float64, rows)
		for i := range noise {
			noise[i] = random.NormFloat64()
		}
		columns = append(columns, datasets.NumberColumn(fmt.Sprint(`"収入"`, k), noise))
	}
	target := datasets.NumberColumn("</title><i>y", signal)
	if classes > 0 {
		target = datasets.TextColumn("</title><i>y", labels)
	}
	table, err := datasets.NewTable(append(columns, target)...)
	if err != nil {
		t.Fatal(err)
	}
	return fitTable(t, table, datasets.Roles{}, options)
}

func fitTable(t *testing.T, table *datasets.Table, roles datasets.Roles, options crease.Options) *crease.Result {
	t.Helper()
	data, err := datasets.Prepare(table, roles)
	if err != nil {
		t.Fatal(err)
	}
	result, err := crease.Fit(t.Context(), data, &options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

var (
	voidElement = regexp.MustCompile(`<meta [^>]*>`)
	outsideLink = regexp.MustCompile(`(?i)\b(src|href)=|url\(|@import|https?:`)
	notFinite   = regexp.MustCompile(`NaN|Inf\b|ZgotmplZ|%!`)
	elements    = strings.Fields(`html head title style body main section h1 h2 h3 p ul li dl dt dd div strong bdi pre code details
		summary figure figcaption table thead tbody tr th td svg g path line circle text`)
)

// read writes a page, checks what must hold of every page, and returns the
// pieces of text in each section by its id.
func read(t *testing.T, result *crease.Result, command ...string) map[string][]string {
	t.Helper()
	var page strings.Builder
	if err := Write(&page, result, command); err != nil {
		t.Fatal(err)
	}
	for _, unwanted := range []*regexp.Regexp{outsideLink, notFinite} {
		if found := unwanted.FindString(page.String()); found != "" {
			t.Errorf("the page has %q", found)
		}
	}
	if page.Len() > 400_000 {
		t.Errorf("the page has %d bytes", page.Len())
	}
	texts, section := map[string][]string{}, ""
	for decoder := xml.NewDecoder(strings.NewReader(voidElement.ReplaceAllString(page.String(), ""))); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if name := token.Name.Local; name == "section" {
				section = token.Attr[0].Value
			} else if !slices.Contains(elements, name) {
				t.Errorf("the page has an element %s", name)
			}
		case xml.CharData:
			texts[section] = append(texts[section], strings.TrimSpace(string(token)))
		}
	}
}

func TestPages(t *testing.T) {
	type texts = map[string][]string
	given := crease.Options{Lambda: new(0.01), MaxEvaluations: 20}
	with := func(change func(*crease.Options)) crease.Options {
		options := given
		change(&options)
		return options
	}
	for _, test := range []struct {
		name                  string
		rows, inputs, classes int
		options               crease.Options
		want                  texts
		absent                string
	}{
		{"regression", 60, 3, 0, crease.Options{MaxEvaluations: 2000}, texts{
			"": {"</title><i>y"}, "scores": {"actual", "predicted"}, "importance": {markup}, "effects": {markup, "change in prediction"}, "network": {markup, "</title><i>y"},
			"path": {"cross-validated R²", "weights not zero"}, "progress": {"evaluations", "time in seconds", "ms"}, "command": {"train '" + markup + "'"},
		}, ""},
		{"two classes", 60, 3, 2, crease.Options{Folds: 1, MaxEvaluations: 500}, texts{
			"scores": {"predicted class", "</td>01", "AUC", "true positive rate", "predicted probability"}, "path": {"validation accuracy"}, "network": {"</title><i>y = </td>01"},
		}, ""},
		{"many classes", 400, 2, 40, given, texts{"scores": {"(15 others)", "#26"}}, "path"},
		{"comparison", 60, 3, 0, with(func(o *crease.Options) {
			o.Compare = []optim.Optimizer{new(optim.ManifoldSampling), new(optim.Adam)}
		}), texts{"progress": {"ms", "adam", "to within 1%"}}, "path"},
		{"linear", 60, 3, 0, with(func(o *crease.Options) { o.Hidden = []int{0} }), texts{"network": {markup, "output"}}, ""},
		{"deep", 60, 3, 0, with(func(o *crease.Options) {
			o.Hidden, o.Lambda = slices.Repeat([]int{20}, 5), new(0.0)
		}), texts{"network": {"hidden", "20"}}, ""},
		{"no inputs", 60, 3, 0, crease.Options{Lambda: new(100.0)}, texts{"importance": {"Dropped by the penalty: 3", markup}}, "network"},
		{"one evaluation", 60, 3, 0, with(func(o *crease.Options) { o.MaxEvaluations = 1 }), texts{"progress": {"evaluations"}}, ""},
		{"2000 inputs", 40, 2000, 0, with(func(o *crease.Options) {
			o.Hidden, o.Regularizer = []int{0}, regularizers.None{}
		}), texts{"importance": {"Also kept, by falling importance: 1980"}, "network": {"2000"}}, ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			got := read(t, fit(t, test.rows, test.inputs, test.classes, test.options), "train", markup)
			for section, texts := range test.want {
				for _, text := range texts {
					if !slices.Contains(got[section], text) {
						t.Errorf("section %q lacks %q", section, text)
					}
				}
			}
			if test.absent != "" && got[test.absent] != nil {
				t.Errorf("there is a section %q", test.absent)
			}
		})
	}
}

func TestOddHistories(t *testing.T) {
	result := fit(t, 5000, 2, 0, crease.Options{Lambda: new(0.01), MaxEvaluations: 2})
	long := make([]optim.State, 50_000)
	for k := range long {
		long[k] = optim.State{Objective: 1/float64(k+1) + float64(k%2), Evaluations: k, Elapsed: time.Duration(k) * time.Microsecond}
	}
	for name, history := range map[string][]optim.State{
		"empty":    nil,
		"zero gap": {{Evaluations: 1}, {Evaluations: 2}},
		"diverged": {{Objective: 1, Evaluations: 1}, {Objective: math.Inf(1), Evaluations: 2}, {Objective: math.NaN(), Evaluations: 3}},
		"long":     long,
	} {
		result.History = history
		if got := read(t, result); (got["progress"] == nil) != (history == nil) || got["command"] != nil {
			t.Errorf("%s: the progress is %q and the command %q", name, got["progress"], got["command"])
		}
	}
}

func TestGapsAreFromTheLeastOfAllOptimizers(t *testing.T) {
	model := new(crease.Model)
	f := progressFigure(&crease.Result{Comparison: []crease.Contender{
		{Model: model, History: []optim.State{{Objective: 5}, {Objective: 2.5}}},
		{Model: model, History: []optim.State{{Objective: 5}, {Objective: 2}}},
	}})
	var gaps []float64
	for _, series := range f.Charts[0].Series {
		gaps = append(gaps, series.Points[0].Y, series.Points[1].Y)
	}
	if want := []float64{3, 0.5, 3, 0.1}; !slices.Equal(gaps, want) {
		t.Errorf("got %v, want %v", gaps, want)
	}
}

func TestConfusionHasARowForEachActualClass(t *testing.T) {
	result := fit(t, 20, 1, 2, crease.Options{Lambda: new(0.01), MaxEvaluations: 2})
	result.Outcomes = crease.Outcomes{Rows: "test", Actual: []float64{0, 0, 0, 1}, Predicted: []float64{0, 1, 1, 1}}
	var counts []int
	for _, row := range newConfusion(result).Rows {
		counts = append(counts, row.Cells[0].Count, row.Cells[1].Count)
	}
	if want := []int{1, 2, 0, 1}; !slices.Equal(counts, want) {
		t.Errorf("got %v, want %v", counts, want)
	}
}

func TestDiagramDrawsEachWeightFromItsInput(t *testing.T) {
	result := fit(t, 60, 5, 0, crease.Options{Hidden: []int{0}, Lambda: new(0.0)})
	names, weights := result.Model.Features(), result.Model.Network().Params
	var reversed []crease.Importance
	for _, name := range slices.Backward(names) {
		reversed = append(reversed, crease.Importance{Column: name})
	}
	d := newDiagram(result.Model, reversed)
	if len(d.Edges) != len(names) || d.Inputs[0] != reversed[0].Column {
		t.Fatalf("there are %d edges from %q", len(d.Edges), d.Inputs)
	}
	for _, e := range d.Edges {
		name := d.Inputs[slices.Index(d.Layers[0].Ys, e.Y1)]
		if want := weights[slices.Index(names, name)]; e.Weight != want {
			t.Errorf("%s has the weight %g, want %g", name, e.Weight, want)
		}
	}
}

func TestWriteReturnsErrors(t *testing.T) {
	for _, result := range []*crease.Result{nil, {}} {
		if Write(io.Discard, result, nil) == nil {
			t.Errorf("%v gave a page", result)
		}
	}
	reader, writer := io.Pipe()
	reader.Close()
	if err := Write(writer, fit(t, 20, 1, 0, crease.Options{Lambda: new(0.01)}), nil); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a closed pipe gave %v", err)
	}
}
