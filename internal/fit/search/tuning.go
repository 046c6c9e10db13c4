package search

// The constants of choosing a model. Those of the search were tuned on the tables
// that docs/benchmarks-accuracy.md marks. Work is in the unit of training.Cost.

// Validation.
const (
	defaultFolds = 5
	// A search uses only as many of the folds as hold out this many rows. More
	// would sharpen its comparisons less than the time would improve its fits.
	// It takes more in proportion where the rarer classes are under usualMinority of them.
	enoughHeldRows, usualMinority = 1400, 0.05
	// The held-out rows are scored in at least this many parts, whose spread gives
	// the standard error of a loss, and of a difference between two models.
	leastParts, leastPartsInSearch = 5, 10
)

// The λ path. Its λs lie on a grid of gridPerDecade to each factor of 10, and a
// stride is a number of steps on that grid.
const (
	gridPerDecade = 10
	// A network's path starts at this share of the slope that chance gives.
	startShare = 0.1
	// A fit from fresh weights is dear, so a network goes down in long strides.
	strideDown = 4
	// Fits that go on from the last are cheap. A search needs no smooth curve.
	strideLinear, strideNetwork, strideLinearInSearch = 1, 2, 3
	// A linear path goes down until this many steps have brought nothing.
	patienceLinear, patienceLinearInSearch = 10, 6
	// No path reaches further than this from its start.
	longestPath = 8 * gridPerDecade
	// Gates make a penalty about this many steps stronger than plain L1 at the same λ.
	// The dense penalty is about denseSteps weaker.
	gateSteps, denseSteps = 3, 6
)

// What counts as better. A share is one of the yardstick in choose.go.
const (
	// leastGain is what a change must gain for the search to go on that way.
	leastGain = 0.015
	// A smaller model is as good as the best if its loss is higher by no more than
	// equalErrors standard errors of the difference, kept between two shares.
	equalErrors, leastEqualShare, mostEqualShare = 0.5, 0.0025, 0.015
	// A model must beat the constant by so many standard errors, and one that is not
	// steady must beat the best steady one by so many.
	constantErrors, steadyErrors = 1.5, 1
	// solvedShare is the part of the constant model's loss below which gains stop
	// mattering: an R² of 0.99.
	solvedShare = 0.01
)

// An effort limits a fit's evaluations: to the most, unless that would take more
// than so much work, but never to under the least.
type effort struct {
	least, most int
	work        float64
}

func (e effort) limit(cost float64) int {
	return int(min(max(e.work/cost, float64(e.least)), float64(e.most)))
}

var (
	// The work of these two is that of all a path's learners together.
	coldEffort = effort{least: 200, most: 600, work: 1e9}
	warmEffort = effort{least: 60, most: 200, work: 1e9}
	// fullEffort is that of a model that the user described, and searchedEffort that
	// of one that the search chose.
	fullEffort     = effort{least: 300, most: 10_000, work: 5e11}
	searchedEffort = effort{least: 60, most: 10_000, work: 4e9}
)

// Minibatches.
const (
	// After epochs that were asked for, the method gets this much work on the weights that
	// survive. It takes a small model to the tolerance, and adds little to a large one's time.
	workAfterEpochs = 1e10
	// A baseline that searches for its rate has room for a whole run at so many.
	mostRates = 8
)

// Rough fits.
const (
	// A rough fit ends at a stationarity of at most this share of the steepest slope.
	// Without it, ridge would stop at once: its useful λs are far above any slope.
	roughShare = 0.003
	// A budget of evaluations is spread as if so many points were still to come,
	// but no fit gets fewer than leastEvaluations.
	pointsToCome, leastEvaluations = 6, 40
)

// The search.
const (
	// A search's budget of work follows the rows, between two bounds. It may spend
	// deepenShare of that again on training the chosen model while that pays.
	workPerRow, leastSearchWork, mostSearchWork = 6e6, 1e10, 4e10
	deepenShare                                 = 0.6
	// Each dense model, and the cutting of columns, have such a share of their own.
	denseShare, fewerShare = 0.35, 0.4
	// mostCuts is how many smaller numbers of columns are tried.
	mostCuts = 4
	// A change of the network is fitted at no more than this many λs.
	mostCorrections = 4
	// A thorough search has this many times the budget. With its averaging, that makes
	// up to ten times the time.
	thoroughFactor = 6
	// averaged is how many networks a thorough search averages.
	averaged = 5
	// sampleRows is the most rows on which a search compares its candidates.
	sampleRows = 30_000

	// firstWidth is that of the network from which the search sets out.
	firstWidth = 16
	// A network's steps double from the default while the table has so many rows for each.
	defaultSteps, mostFirstSteps, rowsPerStep = 8, 32, 35
	// Steps are fewer, or none, where the table would grow beyond this many cells.
	mostSteppedCells = 1 << 27
	// A candidate whose first fit is this far behind the best gets no other λ.
	hopeless = 0.15
	// A network sees at most wideColumns, and of a wider table only the
	// shortlistColumns that a simpler model ranks highest. Steps go to at most
	// mostSteppedColumns, with wideSteps each.
	wideColumns, shortlistColumns = 100, 32
	mostSteppedColumns, wideSteps = 512, 4
	// A table of at most fewRows also tries a network of denseWidth under an elastic net,
	// and one of ReLU units if it has at most fewRowsPerColumn.
	fewRows, fewRowsPerColumn, denseWidth = 2000, 10, 8
	denseL1Ratio                          = 0.1
	// Exact steps on a loss or a penalty without a closed form cost the cube of the
	// parameters, so such networks stay within this many.
	mostDenseParams = 1500
	// mostParams bounds any candidate.
	mostParams = 1 << 20
)

// Steps.
const (
	// The unit that passes a column itself is tanh(x / passWidth), for a
	// standardised x: nearly straight, but bounded for outliers.
	passWidth = 3
	// A step needs this many rows on each side.
	leastStepRows = 3
)

// Users of a lasso expect its own solution, shrunk as it is. With Options.MaxFeatures
// that stands if it uses all the columns allowed and keeps this share of the best gain.
const keptGainLasso = 0.5

// mostInflation is how many median deviations a target's scale may be, under a
// loss that resists outliers.
const mostInflation = 10

// The last fit.
const (
	// The chosen point's folds count as converged at this share of the rough tolerance.
	deepShare = 0.03
	// If they did not converge, the model of all the rows goes on from one of them for
	// 1/finalShare of their evaluations, to learn the rows that it had not seen.
	finalShare = 2
	// A last fit that keeps less than this share of its gain over a constant is undone.
	keptGainFinal = 0.7
	// A model that was chosen on a sample gets at least this many on all the rows.
	tallEvaluations = 100
)
