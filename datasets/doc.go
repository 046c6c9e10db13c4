// Package datasets takes a user's file to the matrices that a model trains on.
//
// [ReadFile] and [Read] find the format of a file and return a [Table] of typed
// columns; [FromDataFrame] and [NewTable] make one from Go values. Where a file
// is ambiguous, the error names the option that settles it. [Diabetes],
// [BreastCancer] and [Digits] return the tables that ship with the package.
//
// [Prepare] picks a table's target, task and usable columns, and returns a
// [Dataset] that says what it decided and why. [Dataset.Split] and
// [Dataset.Folds] divide its rows. [Describe] shows how each column is read.
//
// [Dataset.Learn] returns an [Encoding] of some rows: how to fill in missing
// cells, expand categories and scale. [Encoding.Encode] makes a [Matrix] for
// training, [Encoding.Apply] one for another table, and [Encoding.RowEncoder]
// serves single rows. An Encoding is plain data, to be stored with its model.
package datasets
