package crease_test

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/go-gota/gota/dataframe"
	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
)

func rowAsText(table *datasets.Table, i int) datasets.Row {
	row := datasets.Row{Text: map[string]string{}}
	for _, column := range table.Columns() {
		row.Text[column.Name()] = column.Text(i)
	}
	return row
}

func TestRowsPredictedAtOnceMatchTheTable(t *testing.T) {
	table := specimenTable(t, 12, 2)
	eachSpecimen(t, func(t *testing.T, model *crease.Model) {
		want := predictTable(t, model, table)
		var running sync.WaitGroup
		for i := range table.Len() {
			running.Go(func() {
				got, err := model.PredictRow(rowAsText(table, i))
				switch {
				case err != nil:
					t.Error(err)
				case want.Values != nil && !identicalBits(got.Value, want.Values[i]),
					want.Values == nil && (got.Class != want.Classes[i] || !slices.Equal(got.Probabilities, want.Probabilities[i])):
					t.Errorf("row %d: got %+v", i, got)
				}
			})
		}
		running.Go(func() {
			if again, err := model.Predict(table); err != nil || !slices.Equal(predictedNumbers(again), predictedNumbers(want)) {
				t.Error("a concurrent call differs:", err)
			}
		})
		running.Wait()
	})
}

func TestPredictionsHaveTheirScore(t *testing.T) {
	table := specimenTable(t, 60, 2)
	eachSpecimen(t, func(t *testing.T, model *crease.Model) {
		p := predictTable(t, model, table)
		target, err := table.Column(model.Encoding().Target.Name)
		if err != nil || p.Score == nil || p.Score.Rows != table.Len() {
			t.Fatalf("the score is %+v: %v", p.Score, err)
		}
		rows := float64(table.Len())
		if model.Encoding().Event != "" {
			if !(p.Score.Concordance > 0.8) {
				t.Errorf("the concordance is %g", p.Score.Concordance)
			}
			return
		}
		if p.Values != nil {
			want := 0.0
			for _, predicted := range p.Targets {
				column, _ := table.Column(predicted.Name)
				actual, _ := column.Floats()
				want += floats.Distance(predicted.Values, actual, 1) / rows / float64(len(p.Targets))
			}
			if math.Abs(p.Score.MAE-want) > 1e-12 {
				t.Errorf("MAE %g, want %g", p.Score.MAE, want)
			}
			return
		}
		var accuracy, logLoss float64
		for i, class := range p.Classes {
			if class == target.Text(i) {
				accuracy += 1 / rows
			}
			logLoss -= math.Log(p.Probabilities[i][slices.Index(model.Classes(), target.Text(i))]) / rows
			if math.Abs(floats.Sum(p.Probabilities[i])-1) > 1e-15 || class != model.Classes()[floats.MaxIdx(p.Probabilities[i])] {
				t.Errorf("row %d is %s with probabilities %v", i, class, p.Probabilities[i])
			}
		}
		if math.Abs(p.Score.Accuracy-accuracy) > 1e-12 || math.Abs(p.Score.LogLoss-logLoss) > 1e-12 {
			t.Errorf("got %+v, want accuracy %g and log loss %g", p.Score, accuracy, logLoss)
		}
	})
}

func TestPredictNeedsOnlyTheKeptColumns(t *testing.T) {
	model := specimen(t, "sparse")
	intercept, coefficients, _ := model.Coefficients()
	want := intercept + 0.5*coefficients[0] + 1e9*coefficients[1]
	p := predictTable(t, model, tableFromText(t, "remark, OFFSET ,noise,Dose\nnew,1000000000,stray,0.5\n"))
	if math.Abs(p.Values[0]-want) > 1e-3 || p.Score != nil || p.Warnings != nil {
		t.Errorf("got %+v, want only the value %g", p, want)
	}
	if _, err := model.Predict(tableFromText(t, "dose,noise\n1,2\n")); err == nil || !strings.Contains(err.Error(), "lacks: offset") {
		t.Errorf("a table without offset gave %v", err)
	}
	if _, err := model.PredictRow(datasets.Row{Numbers: map[string]float64{"dose": 1}}); err == nil || !strings.Contains(err.Error(), "offset") {
		t.Errorf("a row without offset gave %v", err)
	}
}

func TestModelOfNoInputsPredictsTheMean(t *testing.T) {
	model := specimen(t, "constant-amount")
	p := predictTable(t, model, tableFromText(t, "other\n1\n2\n"))
	row, err := model.PredictRow(datasets.Row{})
	if err != nil || !slices.Equal(p.Values, []float64{row.Value, row.Value}) || math.Abs(row.Value-model.Encoding().Target.Center) > 1e-4 {
		t.Errorf("got %v and %+v (%v), want %g", p.Values, row, err, model.Encoding().Target.Center)
	}
}

func TestPredictWarns(t *testing.T) {
	const header, known = "dose,offset,colour,smoker,visit,noise,", "1,1e9,red,no,2024-01-20,0.5,"
	for _, c := range []struct {
		model, table, want string
		scored             int
	}{
		{"linear-amount", "amount\n1,1e9,purple,no,2024-01-20,0.5,1\n", `not seen in training: "purple"; it counts as missing`, 1},
		{"linear-amount", "amount\n,1e9,red,no,2024-01-20,0.5,1\n" + known + "\n", "training mean for 1 missing cell", 1},
		{"linear-amount", "amount\n" + known + "1\n" + known + "soon\n", `not scored: line 3, column "amount": "soon"`, 0},
		{"linear-band", "band\n" + known + "low\n" + known + "huge\n", `"huge"; the score leaves out`, 1},
		{"hinge-band", "band\n" + known + "\n", "not calibrated", 0},
	} {
		p, scored := predictTable(t, specimen(t, c.model), tableFromText(t, header+c.table)), 0
		if p.Score != nil {
			scored = p.Score.Rows
		}
		if len(p.Warnings) != 1 || !strings.Contains(p.Warnings[0], c.want) || scored != c.scored {
			t.Errorf("scored %d rows with warnings %q, want %d and %q", scored, p.Warnings, c.scored, c.want)
		}
	}
	row := rowAsText(specimenTable(t, 5, 2), 0)
	row.Text["colour"] = "purple"
	if p, err := specimen(t, "linear-amount").PredictRow(row); err != nil || len(p.Warnings) != 1 {
		t.Errorf("an unseen category gave %+v, %v", p, err)
	}
}

func TestOverflowingPredictionIsAnError(t *testing.T) {
	model, table := specimen(t, "sparse"), tableFromText(t, "dose,offset\n1,1e9\n1,1e308\n")
	if _, err := model.Predict(table); err == nil || !strings.Contains(err.Error(), "line 3") {
		t.Errorf("the table gave %v", err)
	}
	if p, err := model.PredictRow(rowAsText(table, 1)); err == nil {
		t.Errorf("the row gave %+v", p)
	}
}

func TestDataFrameAndCSVKeepEveryDigit(t *testing.T) {
	table := specimenTable(t, 20, 2)
	for name, header := range map[string][]string{
		"tanh-amount": {"prediction"},
		"tanh-band":   {"prediction", "probability_high", "probability_low", "probability_mid"},
	} {
		p := predictTable(t, specimen(t, name), table)
		frame, warnings, err := specimen(t, name).PredictDataFrame(table.DataFrame())
		if err != nil || !slices.Equal(frame.Names(), header) || !slices.Equal(warnings, p.Warnings) {
			t.Fatalf("%s: columns %v, warnings %q, error %v", name, frame.Names(), warnings, err)
		}
		var text strings.Builder
		if err := p.WriteCSV(&text); err != nil {
			t.Fatal(err)
		}
		records, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
		if err != nil || !slices.Equal(records[0], header) {
			t.Fatalf("%s: wrote %s: %v", name, &text, err)
		}
		var inFrame, inCSV []float64
		for i, record := range records[1:] {
			for j, field := range record {
				if v, err := strconv.ParseFloat(field, 64); err == nil {
					inFrame, inCSV = append(inFrame, frame.Elem(i, j).Float()), append(inCSV, v)
				} else if field != p.Classes[i] || frame.Elem(i, j).String() != field {
					t.Errorf("row %d is %s and %s, want %s", i, field, frame.Elem(i, j), p.Classes[i])
				}
			}
		}
		if want := predictedNumbers(p); !slices.Equal(inFrame, want) || !slices.Equal(inCSV, want) {
			t.Errorf("%s: got %v and %v, want %v", name, inFrame, inCSV, want)
		}
		if p.WriteCSV(io.Discard, datasets.NumberColumn("short", nil)) == nil || p.WriteCSV(io.Discard, nil) == nil {
			t.Error("a column that does not fit was copied")
		}
	}
}

func TestEmptyModelGivesErrors(t *testing.T) {
	table := specimenTable(t, 5, 2)
	for _, model := range []*crease.Model{new(crease.Model), nil} {
		_, errTable := model.Predict(table)
		_, _, errFrame := model.PredictDataFrame(table.DataFrame())
		_, errRow := model.PredictRow(datasets.Row{})
		for k, err := range []error{errTable, errFrame, errRow, model.WriteJSON(io.Discard), model.WriteONNX(io.Discard)} {
			if err == nil || !strings.Contains(err.Error(), "model is empty") {
				t.Errorf("method %d gave %v", k, err)
			}
		}
	}
	var zero crease.Model
	if _, _, linear := zero.Coefficients(); linear || zero.Network() != nil || len(slices.Concat(zero.Features(), zero.Selected(), zero.Classes())) > 0 {
		t.Error("the zero model has contents")
	}
}

func TestPredictRefusesWhatIsNoTable(t *testing.T) {
	model := specimen(t, "sparse")
	_, errNil := model.Predict(nil)
	_, errZero := model.Predict(new(datasets.Table))
	_, _, errFrame := model.PredictDataFrame(dataframe.DataFrame{})
	if errNil == nil || errZero == nil || errFrame == nil {
		t.Errorf("got %v, %v and %v", errNil, errZero, errFrame)
	}
}

func TestPartsAddUpToTheWholeTable(t *testing.T) {
	table := withOutliers(t, specimenTable(t, 60, 2))
	eachSpecimen(t, func(t *testing.T, model *crease.Model) {
		var tally crease.Tally
		for first := 0; first < table.Len(); first += 20 {
			var rows []int
			for row := range 20 {
				rows = append(rows, first+row)
			}
			part, err := table.Select(rows)
			if err != nil {
				t.Fatal(err)
			}
			tally.Add(predictTable(t, model, part))
		}
		score, warnings := tally.Result()
		if want := predictTable(t, model, table); fmt.Sprintf("%.10v", score) != fmt.Sprintf("%.10v", want.Score) || !slices.Equal(warnings, want.Warnings) {
			t.Errorf("got %v and %q, want %v and %q", score, warnings, want.Score, want.Warnings)
		}
	})
}

func TestPredictionsAreProportionalToTheExposure(t *testing.T) {
	const header, row = "dose,offset,colour,smoker,visit,noise,years\n", "1,1e9,red,no,2024-01-20,0.5,"
	model := specimen(t, "poisson")
	if p := predictTable(t, model, tableFromText(t, header+row+"1\n"+row+"2.5\n")); math.Abs(p.Values[1]/p.Values[0]-2.5) > 1e-14 {
		t.Errorf("got %v", p.Values)
	}
	if _, err := model.Predict(tableFromText(t, header+row+"0\n")); err == nil || !strings.Contains(err.Error(), "line 2") {
		t.Errorf("an exposure of 0 gave %v", err)
	}
}

func TestIntervalsCoverEachTargetAfterSaving(t *testing.T) {
	data := specimenDataFor(t, datasets.Roles{Target: "amount,share"})
	result, err := crease.Fit(t.Context(), data, &crease.Options{Hidden: []int{0}})
	if err != nil {
		t.Fatal(err)
	}
	model, table := modelFromText(t, modelText(t, result.Model)), specimenTable(t, 1000, 3)
	p, err := model.PredictInterval(table, 0.8)
	if err != nil {
		t.Fatal(err)
	}
	row, _ := model.PredictRow(rowAsText(table, 0))
	intervals, err := model.Intervals(row, 0.8)
	if err != nil {
		t.Fatal(err)
	}
	for k, target := range p.Targets {
		column, _ := table.Column(target.Name)
		actual, _ := column.Floats()
		covered := 0
		for i, y := range actual {
			if target.Lower[i] <= y && y <= target.Upper[i] {
				covered++
			}
		}
		// Eighty rows give the level a standard error of 0.045.
		if covered < 700 || covered > 900 || intervals[k].Lower != target.Lower[0] || intervals[k].Upper != target.Upper[0] {
			t.Errorf("%s: %d of 1000 are covered, and the first row has %v", target.Name, covered, intervals[k])
		}
	}
	const want = "prediction_amount lower_amount upper_amount prediction_share lower_share upper_share"
	if written, err := p.Table(); err != nil || strings.Join(written.Names(), " ") != want {
		t.Errorf("the table is %v, %v", written, err)
	}
}
