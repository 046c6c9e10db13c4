// Package released holds only tests. They build the three commands and hold them
// to the release, commit bda72f2: its flags, JSON keys, objectives and predictions,
// and the model files and evaluation logs that it wrote.
//
// testdata/lines.txt lists the command lines, and testdata/inputs has made-up tables
// for them. The rest of testdata is the release's own output. After adding a line,
// record its answer with a folder of the released commands:
//
//	go test ./cmd/internal/released -run TestRecord -record FOLDER
package released
