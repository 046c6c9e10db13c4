package released

import (
	"bytes"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestCommandsAnswerAsTheReleasesDid(t *testing.T) {
	commands := buildCommands(t)
	eachRelease(t, func(t *testing.T, r release) { compareAnswers(t, r, commands) })
}

func compareAnswers(t *testing.T, released release, commands string) {
	lines := released.readLines(t)
	answers := make([]answer, len(lines))
	passed := t.Run("line", func(t *testing.T) {
		for k, l := range lines {
			t.Run(strconv.Itoa(k+1), func(t *testing.T) {
				if l.value("--exec") != "" && runtime.GOOS == "windows" {
					t.Skip("there is no cat")
				}
				t.Parallel()
				want, recorded := released.Lines[l.String()]
				if !recorded {
					t.Fatalf("%s: no answer is recorded", l)
				}
				got, folder, err := released.run(t, commands, l)
				if err == nil {
					err = differences(got, want)
				}
				if err != nil {
					t.Fatalf("%s: %v", l, err)
				}
				if log := l.value("--log"); log != "" && !bytes.HasPrefix(read(t, folder, log), read(t, released.path("recorded"), log)) {
					t.Errorf("%s: the log lost what it held", l)
				}
				answers[k] = got
			})
		}
	})
	if !passed {
		return
	}
	keys := map[string][]string{}
	for k, l := range lines {
		keys[l.words[0]] = append(keys[l.words[0]], answers[k].Keys...)
	}
	for command, want := range released.Keys {
		if lost := missing(want, keys[command]); len(lost) > 0 {
			t.Errorf("%s no longer writes %v", command, lost)
		}
	}

	t.Run("a flag that is gone fails", func(t *testing.T) {
		_, _, err := released.run(t, commands, line{words: []string{"minimize", "--list", "--gone"}})
		if err == nil || !strings.Contains(err.Error(), "--gone") {
			t.Errorf("error %v", err)
		}
	})
}

// A release's lines need not repeat the flags that an earlier release's use.
func TestLinesUseEveryReleasedFlag(t *testing.T) {
	used := map[string][]string{}
	eachRelease(t, func(t *testing.T, r release) {
		for _, l := range r.readLines(t) {
			for _, word := range l.words {
				flag, _, _ := strings.Cut(word, "=")
				used[l.words[0]] = append(used[l.words[0]], flag)
			}
		}
		for command, flags := range r.Flags {
			if unused := missing(flags, used[command]); len(unused) > 0 || len(flags) == 0 {
				t.Errorf("of the %d flags of %s, no line uses %v", len(flags), command, unused)
			}
		}
	})
}

func missing(want, got []string) []string {
	return slices.DeleteFunc(slices.Clone(want), func(s string) bool { return slices.Contains(got, s) })
}

// differences allows predictions the rounding of another processor, and an objective
// the play of a run that stops at a stationarity of 1e-6.
func differences(got, want answer) error {
	if got.Version != want.Version {
		return fmt.Errorf("the model is saved in version %d, not %d", got.Version, want.Version)
	}
	if want.Objective != nil && !near(*got.Objective, *want.Objective, 1e-6) {
		return fmt.Errorf("the objective is %v, not %v", *got.Objective, *want.Objective)
	}
	sameCell := func(got, want string) bool {
		a, errA := strconv.ParseFloat(got, 64)
		b, errB := strconv.ParseFloat(want, 64)
		return got == want || errA == nil && errB == nil && near(a, b, 1e-12)
	}
	sameRow := func(got, want string) bool {
		return slices.EqualFunc(strings.Split(got, ","), strings.Split(want, ","), sameCell)
	}
	if !slices.EqualFunc(got.Predictions, want.Predictions, sameRow) {
		return fmt.Errorf("the predictions are %q, not %q", got.Predictions, want.Predictions)
	}
	return nil
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

func TestAChangedAnswerFails(t *testing.T) {
	for _, pair := range [][2]answer{
		{{Version: 2}, {Version: 1}},
		{{Objective: new(0.30001)}, {Objective: new(0.3)}},
		{{Predictions: []string{"low,0.5000000001"}}, {Predictions: []string{"low,0.5"}}},
		{{Predictions: []string{"mid,0.5"}}, {Predictions: []string{"low,0.5"}}},
		{{}, {Predictions: []string{"1"}}},
	} {
		if differences(pair[0], pair[1]) == nil {
			t.Errorf("%+v passes for %+v", pair[0], pair[1])
		}
	}
	want := appendKeys(nil, "", decode(t, []byte(`{"a": [{"b": 1, "c": 1, "d": 1}]}`)))
	got := appendKeys(nil, "", decode(t, []byte(`{"a": [{"b": "1", "d": 2, "e": 1}]}`)))
	if lost := slices.Sorted(slices.Values(missing(want, got))); !slices.Equal(lost, []string{".a[].b:float64", ".a[].c:float64"}) {
		t.Errorf("the keys lost are %v", lost)
	}
}
