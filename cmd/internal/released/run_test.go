package released

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return data
}

// buildCommands returns a folder with the commands of the working tree.
func buildCommands(t *testing.T) string {
	const root = "../../.."
	// go test reuses a result until a folder that the test has listed changes.
	must(t, filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path != root && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		return err
	}))
	folder := t.TempDir()
	build := exec.Command("go", "build", "-C", root, "-buildvcs=false", "-ldflags=-s -w", "-o", folder, "./cmd/...")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return folder
}

// A line is a command and its arguments.
type line struct {
	words         []string
	sameObjective bool
}

func (l line) String() string { return strings.Join(l.words, " ") }

// value returns the word after a flag, or "" if the line lacks the flag.
func (l line) value(flag string) string {
	if k := slices.Index(l.words, flag); k >= 0 {
		return l.words[k+1]
	}
	return ""
}

func (r release) readLines(t *testing.T) []line {
	var lines []line
	for text := range strings.Lines(string(read(t, r.path("lines.txt")))) {
		text, sameObjective := strings.CutPrefix(text, "=")
		if words := strings.Fields(text); len(words) > 0 && words[0] != "#" {
			lines = append(lines, line{words, sameObjective})
		}
	}
	return lines
}

// An answer is what a user's program may rely on in the output of one line.
type answer struct {
	// Keys are the paths of the JSON printed, each with its value's type. Those of
	// a saved model and the columns of a trace follow the flag that wrote them.
	Keys        []string `json:"-"`
	Version     int      `json:"version,omitempty"` // of a saved model
	Objective   *float64 `json:"objective,omitempty"`
	Predictions []string `json:"predictions,omitempty"` // lines of CSV
}

// run executes a line with the commands in a folder, and returns the answer and the
// folder in which it ran.
func (r release) run(t *testing.T, commands string, l line) (a answer, folder string, err error) {
	folder = t.TempDir()
	must(t, os.CopyFS(folder, os.DirFS("testdata/inputs")))
	must(t, os.CopyFS(folder, os.DirFS(r.path("recorded"))))
	var stderr bytes.Buffer
	command := exec.Command(filepath.Join(commands, l.words[0]), l.words[1:]...)
	command.Dir, command.Stderr = folder, &stderr
	output, err := command.Output()
	if err != nil {
		return a, folder, fmt.Errorf("%w: %s", err, &stderr)
	}

	if slices.Contains(l.words, "--json") {
		a.Keys = appendKeys(nil, "", decode(t, output))
	}
	if l.sameObjective {
		a.Objective = new(decode(t, output)["objective"].(float64))
	}
	switch out := l.value("--out"); {
	case slices.Contains(l.words, "--version"):
	case l.words[0] == "predict":
		if out != "" {
			output = read(t, folder, out)
		}
		a.Predictions = strings.Split(strings.TrimSpace(string(output)), "\n")
	case out != "":
		model := decode(t, read(t, folder, out))
		a.Keys, a.Version = appendKeys(a.Keys, "--out", model), int(model["version"].(float64))
	}
	if trace := l.value("--trace"); trace != "" {
		header, err := csv.NewReader(bytes.NewReader(read(t, folder, trace))).Read()
		must(t, err)
		for k, column := range header {
			a.Keys = append(a.Keys, fmt.Sprintf("--trace.%d=%s", k, column))
		}
	}
	return a, folder, nil
}

func decode(t *testing.T, data []byte) (object map[string]any) {
	t.Helper()
	must(t, json.Unmarshal(data, &object))
	return object
}

// appendKeys appends the path and type of each leaf, as in ".path[].lambda:float64".
func appendKeys(keys []string, path string, value any) []string {
	switch value := value.(type) {
	case map[string]any:
		for key, inner := range value {
			keys = appendKeys(keys, path+"."+key, inner)
		}
	case []any:
		for _, inner := range value {
			keys = appendKeys(keys, path+"[]", inner)
		}
	case nil:
	default:
		keys = append(keys, fmt.Sprintf("%s:%T", path, value))
	}
	return keys
}
