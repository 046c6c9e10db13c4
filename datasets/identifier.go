package datasets

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/internal/numeric/vec"
)

var (
	// identifierName matches id, user_id, "ID number", PassengerId and the like, but not "paid".
	identifierName = regexp.MustCompile(`(?i:(^|[^\pL])(id|uuid|guid|(row|user|customer|patient|sample|order|case|subject)id)($|[^\pL]))|\p{Ll}I[Dd]$`)
	// counterName matches names that mean an identifier only over distinct, ordered numbers.
	counterName = regexp.MustCompile(`(?i)^(#|index|idx|key|no|nr|num|number|obs|observation|instant|level_0|` +
		`(row|record|case|sample|subject|patient|customer|serial|sl?|sr)[ ._]*(no|nr|num|number|names?|index|#)?)\.?$`)
)

const usedAsAmount = " is used as an amount; if it is a code, give it to Roles.Categorical or Roles.Drop"

// suspectIdentifier returns a reason to leave out a column of numbers, or a note
// to follow its name if it is only doubtful. Distinct values alone are no reason:
// years, prices and the steps of an experiment have them too.
func (d *Dataset) suspectIdentifier(c *Column) (reason, note string) {
	named := identifierName.MatchString(c.name)
	first := c == d.table.columns[0]
	if !named && !first && !counterName.MatchString(c.name) || !c.wholeNumbers(d.rows) {
		return "", ""
	}
	values := make([]float64, d.Len())
	c.view(c.feature()).gather(values, d.rows)
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(sorted)
	sorted = slices.Compact(sorted)
	distinct := len(sorted)
	if distinct < minRows {
		return "", ""
	}
	// The rows with no target leave gaps in a count.
	counts := distinct == d.Len() && sorted[distinct-1]-sorted[0] < float64(d.table.wholeLen())
	fromOne := counts && (sorted[0] == 0 || sorted[0] == 1) && slices.IsSorted(values)
	anonymous := d.table.headerless && first && len(d.table.columns) > 4
	serials := anonymous && distinct >= 50 && 10*distinct >= 9*d.Len() && sorted[distinct/2] >= 1e5
	switch {
	case named && 2*distinct > d.Len():
		return "identifier", ""
	case counts && counterName.MatchString(c.name), fromOne && anonymous && distinct >= 20:
		return "row number", ""
	case serials && looksIssued(sorted) && !d.explainsTarget(values):
		return "identifier", ""
	case serials:
		return "", " holds large, distinct whole numbers; if it is only an identifier, leave it out with Roles.Drop"
	case named:
		return "", usedAsAmount
	case fromOne && distinct >= 20:
		return "", " counts the rows; if it is only an identifier, leave it out with Roles.Drop"
	}
	return "", ""
}

// looksIssued reports whether distinct, sorted integers seem to have been handed
// out rather than measured: one after another, or in batches far apart.
func looksIssued(sorted []float64) bool {
	gaps := make([]float64, len(sorted)-1)
	for i := range gaps {
		gaps[i] = sorted[i+1] - sorted[i]
	}
	// Between draws from any smooth distribution, neighbouring gaps are exponential,
	// and the logarithm of their mean over their geometric mean is about 0.55.
	unevenness := 0.0
	for run := range slices.Chunk(gaps, 10) {
		unevenness += float64(len(run)) * math.Log(stat.Mean(run, nil)/stat.GeometricMean(run, nil))
	}
	return unevenness > 1.2*float64(len(gaps)) || stat.Mean(gaps, nil) < 1.5
}

// explainsTarget reports whether the target clearly changes with the values. It
// compares the target's means over ten groups of rows, so the change need not
// be monotonic.
func (d *Dataset) explainsTarget(values []float64) bool {
	const groups = 10
	if d.targets == nil { // A description goes on without a target.
		return false
	}
	order := d.Rows()
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	targets := vec.Pick(d.targets[0].values, order)
	mean, variance := stat.PopMeanVariance(targets, nil)
	between := 0.0
	for group := range slices.Chunk(targets, (len(targets)+groups-1)/groups) {
		shift := stat.Mean(group, nil) - mean
		between += float64(len(group)) * shift * shift
	}
	// Chance explains about nine rows' worth of the variance, and the drift from
	// one batch of identifiers to the next can explain a few percent more.
	return between/variance > 20+0.1*float64(len(targets))
}

// describeText says why a column of text with these levels is no set of categories.
func describeText(levels []string, rows int) string {
	phrases := 0
	for _, level := range levels {
		if strings.Contains(level, " ") {
			phrases++
		}
	}
	switch {
	case 2*phrases > len(levels):
		return "free text"
	case 2*len(levels) > min(rows, 2*maxLevels):
		return "identifier"
	}
	return "too many categories"
}
