package datasets

import (
	"strings"
	"testing"
)

// must returns the value of a call that the test relies on.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parse(text string) *Table { return must(Read(strings.NewReader(text), ReadOptions{})) }

// contents returns a table as CSV, with any faulty cell as an error.
func contents(t *Table) (string, error) {
	for _, c := range t.Columns() {
		if _, err := c.Floats(); err != nil && c.Kind() != Category {
			return "", err
		}
	}
	var text strings.Builder
	err := t.WriteCSV(&text)
	return text.String(), err
}

func readContents(text string, options ReadOptions) (string, error) {
	t, err := Read(strings.NewReader(text), options)
	if err != nil {
		return "", err
	}
	return contents(t)
}

// wantError checks that err is one line with all the phrases in it.
func wantError(t *testing.T, err error, phrases ...string) {
	t.Helper()
	if err == nil {
		t.Errorf("no error, want one with %q", phrases)
		return
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) || strings.Contains(err.Error(), "\n") {
			t.Errorf("error %q, want one line with %q", err, phrase)
		}
	}
}
