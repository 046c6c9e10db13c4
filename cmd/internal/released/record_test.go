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

// commits names the releases, the earliest first.
var commits = []string{"bda72f2", "7b97370"}

// A release is what the released commands answered.
type release struct {
	commit string

	// Flags and Keys are by command. A line's keys are pooled with the others',
	// since some, such as warnings, come and go with the result.
	Flags map[string][]string `json:"flags"`
	Keys  map[string][]string `json:"keys"`
	Lines map[string]answer   `json:"lines"`
}

func (r release) path(name string) string { return filepath.Join("testdata", r.commit, name) }

func eachRelease(t *testing.T, test func(t *testing.T, r release)) {
	for _, commit := range commits {
		t.Run(commit, func(t *testing.T) {
			r := release{commit, map[string][]string{}, map[string][]string{}, map[string]answer{}}
			if text, err := os.ReadFile(r.path("answers.json")); err == nil || *releasedCommands == "" {
				must(t, errors.Join(err, json.Unmarshal(text, &r)))
			}
			test(t, r)
		})
	}
}

// TestRecord answers the lines that are new. What is recorded already stays.
func TestRecord(t *testing.T) {
	if *releasedCommands == "" {
		t.Skip("it runs only with -record")
	}
	eachRelease(t, record)
}

func record(t *testing.T, r release) {
	for _, l := range r.readLines(t) {
		if _, known := r.Lines[l.String()]; known {
			continue
		}
		a, folder, err := r.run(t, *releasedCommands, l)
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
				r.keep(t, file, read(t, folder, file))
			}
		}
	}
	data, err := json.MarshalIndent(r, "", " ")
	must(t, err)
	must(t, os.WriteFile(r.path("answers.json"), append(data, '\n'), 0o644))
}

// keep adds a file to those that the release wrote, and never replaces one.
func (r release) keep(t *testing.T, name string, data []byte) {
	file, err := os.OpenFile(r.path("recorded/"+name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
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
