package datasets

import (
	"math"
	"strings"

	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/model/shares"
)

// sharing has the functions for a table whose files are read by several processes.
// Each has a share: a Dataset that knows only its rows and their weights, and whose
// columns are read as an encoding says. That comes from excerpts of all the shares.
type sharing struct{}

func init() { shares.Tables = sharing{} }

// NameRoles returns the roles that decide a share's rows and its excerpt, with the
// target chosen and each column by its name, as the shares may differ in their order.
func (sharing) NameRoles(t *Table, roles Roles) (named Roles, err error) {
	cast, err := castOf(t, roles)
	if err == nil {
		err = (&Dataset{table: t}).chooseTarget(cast)
	}
	if err != nil {
		return named, err
	}
	var targets []string
	for _, c := range cast.targets {
		targets = append(targets, c.name)
	}
	if named.Target = strings.Join(targets, ","); cast.weights != nil {
		named.Weights = cast.weights.name
	}
	for c := range cast.categorical {
		named.Categorical = append(named.Categorical, c.name)
	}
	return named, nil
}

// Share returns the rows of a table that can be trained on, which may be none.
func (sharing) Share(t *Table, roles Roles) (*Dataset, error) {
	cast, err := newCast(t, roles)
	if err != nil {
		return nil, err
	}
	d := &Dataset{table: t}
	return d, d.findRows(cast)
}

// Tally checks every cell of a share that the encoding reads, and counts.
func (sharing) Tally(d *Dataset, e *Encoding) (tally shares.Tally, err error) {
	var outcomes Matrix
	views, err := e.adopt(&outcomes, d.table, encoding.PlanOf(e.Features, e.Inputs), d.rows)
	if err != nil {
		return tally, err
	}
	tally.Missing = make([]int, len(views))
	withScratch(len(views), d.Len(), func(j int, b *scratch) {
		if e.Features[j].Kind == encoding.Presence {
			return
		}
		if b.load(views[j], d.whole); b.sparse && math.IsNaN(b.rest) {
			tally.Missing[j] = d.Len() - len(b.values)
		}
		for _, value := range b.values {
			if math.IsNaN(value) {
				tally.Missing[j]++
			}
		}
	})
	if e.Target.Task == Classification {
		tally.ClassWeights = d.classWeights(outcomes.Targets, len(e.Target.Levels))
	}
	return tally, nil
}

// Balance is Roles.Balance for a share, given the classes' weights in the whole table.
func (sharing) Balance(d *Dataset, e *Encoding, classWeights []float64, total float64) error {
	var outcomes Matrix
	_, err := e.match(d.table).readTargets(&outcomes, d.rows)
	if err == nil {
		d.reweigh(outcomes.Targets, classWeights, total)
	}
	return err
}

// Moments returns a share's, for each of the encoding's inputs and then of its targets.
func (sharing) Moments(d *Dataset, e *Encoding) ([]shares.Moments, error) {
	var outcomes Matrix
	plan := encoding.PlanOf(e.Features, e.Inputs)
	views, err := e.adopt(&outcomes, d.table, plan, d.rows)
	if err != nil {
		return nil, err
	}
	all, families := make([]shares.Moments, len(plan)), familiesOf(plan)
	withScratch(len(families), d.Len(), func(k int, b *scratch) {
		steps := plan[families[k].start:families[k].end]
		found := familyMoments(b, steps, views[steps[0].Feature], d.whole)
		present := weightOfPresent(b.weighted(d.whole))
		for i, m := range found {
			if m.deviation == 0 && steps[i].LevelIndex < 0 {
				m.low, m.high = m.mean, m.mean
			}
			all[families[k].start+i] = shares.Moments{Total: d.whole.total, Present: present, Mean: m.mean, Deviation: m.deviation, Low: m.low, High: m.high}
		}
	})
	for _, values := range append([][]float64{outcomes.Targets}, outcomes.MoreTargets...) {
		m := momentsOf(values, d.weights)
		all = append(all, shares.Moments{Total: d.whole.total, Present: d.whole.total, Mean: m.mean, Deviation: m.deviation})
	}
	return all, nil
}

func weightOfPresent(values, weights []float64) (present float64) {
	for i, value := range values {
		if !math.IsNaN(value) {
			present += weightAt(weights, i)
		}
	}
	return present
}

// Relearn gives an encoding of d, which is made of excerpts, the whole table's moments.
func (sharing) Relearn(d *Dataset, e *Encoding, whole []shares.Moments) {
	plan := encoding.PlanOf(e.Features, e.Inputs)
	all := make([]moments, len(plan))
	for k := range plan {
		all[k] = moments{whole[k].Mean, whole[k].Deviation, whole[k].Low, whole[k].High}
		m := all[k : k+1]
		fillFamily(plan[k:k+1], d.views[plan[k].Feature], m, func() []moments { return m }, e.Scaling)
	}
	if d.Image != nil {
		shareScale(e.Inputs, all, e.Scaling)
	}
	if d.Task != Regression || e.Scaling != ScaleAll {
		return
	}
	for k, m := range whole[len(plan):] {
		target := &e.Target
		if k > 0 {
			target = &e.MoreTargets[k-1]
		}
		target.Center, target.Scale = m.Mean, m.Deviation
	}
}
