package report

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestShellLineQuotesOnlyWhatNeedsIt(t *testing.T) {
	got := shellLine([]string{"train", "--data=a/b.csv", "it's", "", "a\tb"})
	if want := `train --data=a/b.csv 'it'\''s' '' $'a\011b'`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAShellReadsTheSameWords(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("there is no bash")
	}
	words := []string{"", "two  words", "it's", `"\`, "$HOME", "`echo x`", "*", "~", "#", "a;b", "<b>a&b", "{a,b}", "収入", "a\r\n'b\\", "\xff1"}
	out, err := exec.Command("bash", "-c", `printf '%s\0' `+shellLine(words)).Output()
	if got := strings.Split(strings.TrimSuffix(string(out), "\x00"), "\x00"); err != nil || !slices.Equal(got, words) {
		t.Errorf("got %q, %v; want %q", got, err, words)
	}
}
