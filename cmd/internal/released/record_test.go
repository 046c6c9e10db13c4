package released

import (
	"encoding/json"
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var releasedCommands = flag.String("record", "", "record the answers of the released commands in this folder")

const answersFile = "testdata/answers.json"

// A release is what the released commands answered.
type release struct {
	// Flags and Keys are by command. A line's keys are pooled with the others',
	// since some, such as warnings, come and go with the result.
	Flags map[string][]string `json:"flags"`
	Keys  map[string][]string `json:"keys"`
	Lines map[string]answer   `json:"lines"`
}

func readRelease(t *testing.T) (r release) {
	must(t, json.Unmarshal(read(t, answersFile), &r))
	return r
}

// TestRecord answers the lines that are new. What is recorded already stays.
func TestRecord(t *testing.T) {
	if *releasedCommands == "" {
		t.Skip("it runs only with -record")
	}
	r := readRelease(t)
	for _, l := range readLines(t) {
		if _, known := r.Lines[l.String()]; known {
			continue
		}
		a, folder, err := run(t, *releasedCommands, l)
		if err != nil {
			t.Fatalf("%s: %v", l, err)
		}
		name := l.words[0]
		r.Keys[name] = slices.Compact(slices.Sorted(slices.Values(append(r.Keys[name], a.Keys...))))
		r.Lines[l.String()] = a
		if r.Flags[name] == nil {
			r.Flags[name] = flagsInHelp(t, filepath.Join(*releasedCommands, name))
		}
		for _, file := range []string{l.value("--out"), l.value("--log")} {
			if strings.HasPrefix(filepath.Ext(file), ".json") {
				keep(t, file, read(t, folder, file))
			}
		}
	}
	data, err := json.MarshalIndent(r, "", " ")
	must(t, err)
	must(t, os.WriteFile(answersFile, append(data, '\n'), 0o644))
}

// keep adds a file to testdata/recorded, and never replaces one.
func keep(t *testing.T, name string, data []byte) {
	file, err := os.OpenFile(filepath.Join("testdata/recorded", name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	must(t, err)
	_, err = file.Write(data)
	must(t, errors.Join(err, file.Close()))
}

func flagsInHelp(t *testing.T, command string) (flags []string) {
	help, err := exec.Command(command, "--help").Output()
	must(t, err)
	for _, match := range regexp.MustCompile(`(?m)^ {2,6}(--[\w-]+)`).FindAllSubmatch(help, -1) {
		flags = append(flags, string(match[1]))
	}
	return flags
}
