package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/plotter"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/report/internal/chart"
)

const (
	mostEffectColumns = 9
	mostEffectOutputs = 5
)

// effects show how the outputs change with the most important columns.
type effects struct {
	Panels  []effectPanel
	Legend  []legendEntry
	Caption string
}

// An effectPanel has a Chart for a number, and otherwise Levels, whose names
// only HTML can wrap.
type effectPanel struct {
	Name   string
	Chart  *chart.Chart
	Levels []levelRow
	// Headings has one for each of a level's Changes.
	Headings []string
	// Zero is the percentage of a bar's track at which nothing changes.
	Zero float64
}

type levelRow struct {
	Name, Share string
	Changes     []string
	// The bar of a single output starts and extends by these percentages.
	Start, Length float64
}

// An effectScale says how a change of the outputs is shown.
type effectScale struct {
	label, meaning string
	// factor says that it is shown as a factor on the prediction.
	factor bool
	// units divides each output's change, unless it is nil.
	units []float64
}

func newEffectScale(model *crease.Model) effectScale {
	e, traits := model.Encoding(), losses.TraitsOf(model.Loss())
	switch {
	case traits.Uncalibrated:
		return effectScale{label: "change in score", meaning: "the class's score"}
	case len(model.Classes()) == 2:
		return effectScale{label: "change in log-odds", meaning: fmt.Sprintf("the log-odds of “%s”", model.Classes()[1])}
	case traits.Kind == losses.Classes:
		return effectScale{label: "change in logit", meaning: "each class's logit (the logarithm of its probability, up to a constant that all share)"}
	case traits.Link == losses.Logit:
		return effectScale{label: "change in log-odds", meaning: "the prediction's log-odds"}
	case traits.Kind == losses.Survival && traits.Link == losses.Log:
		return effectScale{label: "factor on the risk", meaning: "the risk", factor: true}
	case traits.Link == losses.Log:
		return effectScale{label: "factor on the prediction", meaning: "the prediction", factor: true}
	case len(e.MoreTargets) > 0 && e.Scaling == datasets.ScaleAll:
		s := effectScale{label: "change in std. deviations", meaning: "each prediction", units: []float64{e.Target.Scale}}
		for _, target := range e.MoreTargets {
			s.units = append(s.units, target.Scale)
		}
		return s
	}
	return effectScale{label: "change in prediction", meaning: "the prediction"}
}

func (s effectScale) shown(output int, change float64) float64 {
	switch {
	case s.factor:
		return math.Exp(change)
	case s.units != nil:
		return change / s.units[output]
	}
	return change
}

// text writes a shown change to three digits of the range that all of them span.
func (s effectScale) text(shown, span float64) string {
	const mostDecimals, largest = 6, 1e9
	decimals := 2 - math.Floor(math.Log10(span))
	switch {
	case s.factor:
		return fmt.Sprintf("×%.3g", shown)
	case decimals > mostDecimals || span > largest:
		return fmt.Sprintf("%+.2g", shown)
	}
	return fmt.Sprintf("%+.*f", int(max(decimals, 0)), shown)
}

func newEffects(result *crease.Result, importance []crease.Importance) (*effects, error) {
	var all []crease.Effect
	for _, column := range importance[:min(len(importance), mostEffectColumns)] {
		found, err := result.Effects(column.Column)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	if all == nil {
		return nil, nil
	}
	scale, names := newEffectScale(result.Model), outputNames(result.Model)
	outputs, low, high := leadingOutputs(all, scale)
	e := &effects{Caption: effectsCaption(scale, all[0].Exact, len(importance))}
	if len(outputs) < len(names) {
		e.Caption += fmt.Sprintf(" Of the %d outputs, these are the %d that change most.", len(names), len(outputs))
	}
	for _, effect := range all {
		if effect.Levels != nil {
			e.Panels = append(e.Panels, levelPanel(effect, scale, outputs, names, low, high))
			continue
		}
		e.Panels = append(e.Panels, curvePanel(effect, scale, outputs, low, high))
		for k := len(e.Legend); k < len(outputs); k++ {
			e.Legend = append(e.Legend, legendEntry{chart.Curve(k), names[outputs[k]]})
		}
	}
	if e.Legend != nil {
		e.Legend = append(e.Legend, legendEntry{chart.Sketch, "where the training rows lie"})
	}
	return e, nil
}

func effectsCaption(scale effectScale, exact bool, columns int) string {
	caption := "How " + scale.meaning + " changes with each column, compared with its average over the training rows. All are on one scale. "
	if exact {
		caption += "The model is a sum of such effects, so they are exact, and the same for every row."
	} else {
		caption += "Columns can interact in this model, so these are averages over a sample of the rows. " +
			"A curve adds up the effect of moving each row a little from its own value (accumulated local effects)."
	}
	caption += " A curve leaves out the extreme 1% of the rows at each end. They describe the model, and not what causes the target."
	if columns > mostEffectColumns {
		caption += fmt.Sprintf(" These are the %d most important of %d columns.", mostEffectColumns, columns)
	}
	return caption
}

// leadingOutputs returns the outputs that change most, and the range in which
// their changes are shown.
func leadingOutputs(all []crease.Effect, scale effectScale) (outputs []int, low, high float64) {
	none := scale.shown(0, 0)
	lows, highs := slices.Repeat([]float64{none}, len(all[0].Changes)), slices.Repeat([]float64{none}, len(all[0].Changes))
	for _, effect := range all {
		for k, changes := range effect.Changes {
			lows[k], highs[k] = min(lows[k], scale.shown(k, slices.Min(changes))), max(highs[k], scale.shown(k, slices.Max(changes)))
		}
	}
	outputs, low, high = greatest(floats.SubTo(make([]float64, len(lows)), highs, lows), mostEffectOutputs), none, none
	for _, k := range outputs {
		low, high = min(low, lows[k]), max(high, highs[k])
	}
	return outputs, low, high
}

func curvePanel(effect crease.Effect, scale effectScale, outputs []int, low, high float64) effectPanel {
	c := &chart.Chart{
		X: chart.Axis{Label: "value"}, Y: chart.Axis{Label: scale.label},
		Include: []float64{low, high}, Small: true, Histogram: effect.Shares,
	}
	if effect.Dates {
		c.X = chart.Axis{Label: "date", Scale: chart.Days}
	}
	for k, output := range outputs {
		series := chart.Series{Style: chart.Curve(k)}
		for j, value := range effect.Values {
			series.Points = append(series.Points, plotter.XY{X: value, Y: scale.shown(output, effect.Changes[output][j])})
		}
		c.Series = append(c.Series, series)
	}
	return effectPanel{Name: effect.Name, Chart: c}
}

func levelPanel(effect crease.Effect, scale effectScale, outputs []int, names []string, low, high float64) effectPanel {
	place := func(shown float64) float64 {
		if span := high - low; span > 0 && !math.IsInf(span, 0) {
			return 100 * (shown - low) / span
		}
		return 0
	}
	p := effectPanel{Name: effect.Name, Headings: []string{scale.label}, Zero: place(scale.shown(0, 0))}
	if len(outputs) > 1 {
		p.Headings = nil
		for _, output := range outputs {
			p.Headings = append(p.Headings, names[output])
		}
	}
	for j, level := range effect.Levels {
		row := levelRow{Name: level, Share: fmt.Sprintf("%.0f%%", 100*effect.Shares[j])}
		for _, output := range outputs {
			shown := scale.shown(output, effect.Changes[output][j])
			row.Changes = append(row.Changes, scale.text(shown, high-low))
			row.Start, row.Length = min(place(shown), p.Zero), math.Abs(place(shown)-p.Zero)
		}
		p.Levels = append(p.Levels, row)
	}
	return p
}
