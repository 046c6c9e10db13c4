// Package released holds only tests. They build the three commands and hold them
// to each release: its flags, JSON keys, objectives and predictions, and the model
// files and evaluation logs that it wrote.
//
// A release has a folder in testdata, named after its commit. Its lines.txt lists
// command lines, for which testdata/inputs has made-up tables, and the rest is the
// release's own output. To add a release, add it to the list in record_test.go and
// write its lines. After adding a line, record its answer with a folder of that
// release's commands:
//
//	go test ./cmd/internal/released -run TestRecord/COMMIT -record FOLDER
package released
