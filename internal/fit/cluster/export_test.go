package cluster

var Deal = deal

// KnowAtMost lowers gatheredRows, so that a test can pass it.
func (t *Table) KnowAtMost(rows int) { t.mostKnown = rows }
