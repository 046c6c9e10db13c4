package search

import (
	"slices"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/optim"
)

// average trains the chosen candidate from more random starts. If the folds'
// averages validate better than their single networks, the model becomes the average.
// first is the final learner, which took over from the numbered fold.
func (v *validator) average(at *point, first *learner, donor int) error {
	members := []*point{at}
	for attempt := 1; attempt < averaged; attempt++ {
		v.Progress("averaging networks", float64(attempt)/averaged)
		member, err := v.repeat(at, attempt)
		if err != nil {
			return err
		}
		if member != nil {
			members = append(members, member)
		}
	}
	learners := make([]*learner, len(v.folds))
	for k := range learners {
		var networks []*layers.Network
		for _, member := range members {
			networks = append(networks, member.fits[k].network())
		}
		learners[k] = new(*at.path.learners[k])
		var err error
		if learners[k].Network, err = layers.Average(networks); err != nil {
			return err
		}
	}
	joint, err := v.score(at.path, learners, at.Lambda)
	if err != nil || len(members) == 1 || !v.pays(joint, at) || v.status(len(members)*leastEvaluations) != optim.Running {
		return err
	}
	cards, err := v.heldCards(learners)
	if err != nil {
		return err
	}
	m, err := v.trainMembers(members[1:], first, donor)
	if m != nil {
		m.CV, m.Folds, v.out.Model, v.out.Held = &joint.CV, len(v.folds), m, pooled(cards)
	}
	return err
}

// repeat trains a point's folds as far again from the numbered random start. It
// returns nil if the run is cut short.
func (v *validator) repeat(at *point, attempt int) (*point, error) {
	learners := at.path.learners
	if v.status(len(learners)*at.evaluations+v.reserve()) != optim.Running {
		return nil, nil
	}
	for _, l := range learners {
		v.restart(l, attempt)
	}
	if _, err := v.advance(learners, at.Lambda, true, at.evaluations, deepTolerance); err != nil || v.status(1) != optim.Running {
		return nil, err
	}
	member, err := v.score(at.path, learners, at.Lambda)
	if err == nil {
		member.evaluations, member.settled = at.evaluations, at.settled
	}
	return member, err
}

// trainMembers trains the further members on all the rows, and returns the average
// of them and the first, or nil if that cannot be had. Its state is the worst of theirs.
func (v *validator) trainMembers(members []*point, first *learner, donor int) (*Model, error) {
	sum := *v.out.Model
	networks := []*layers.Network{first.Network}
	for _, member := range members {
		l, err := v.adopt(v.whole, first.candidate, member.fits[donor])
		if err != nil {
			return nil, err
		}
		m, err := v.trainValidated(l, member)
		if err != nil || !slices.Equal(l.front.inputs, first.front.inputs) {
			return nil, err
		}
		networks = append(networks, l.Network)
		sum.Weights, sum.Nonzero, sum.State.Objective = sum.Weights+m.Weights, sum.Nonzero+m.Nonzero, sum.State.Objective+m.State.Objective
		if m.State.Stationarity > sum.State.Stationarity {
			sum.State.Status, sum.State.Stationarity, sum.StoppedEarly = m.State.Status, m.State.Stationarity, m.StoppedEarly
		}
	}
	joint := *first
	var err error
	if joint.Network, err = layers.Average(networks); err != nil || !v.fewEnough(joint.features()) {
		return nil, err
	}
	sum.Networks, sum.State.Objective = len(networks), sum.State.Objective/float64(len(networks))
	sum.Network, err = joint.weights().whole()
	return &sum, err
}
