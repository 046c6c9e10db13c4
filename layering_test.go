package crease_test

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// The folders of internal say what lies above package nn and what below.
func TestImportsFollowTheFolders(t *testing.T) {
	for packages, above := range map[string]string{
		"./internal/numeric/...": `gorgonia|crease/(nn|optim|internal/(model|fit|app|testkit))`,
		"./internal/model/...":   `gorgonia|crease/(nn|optim|datasets|internal/(fit|app|testkit))`,
		"./nn":                   `crease/(datasets|internal/(fit|app|testkit))`,
		"./internal/fit/...":     `crease/internal/testkit`,
	} {
		listed, err := exec.Command("go", "list", "-deps", packages).Output()
		if err != nil {
			t.Fatal(err)
		}
		for path := range strings.FieldsSeq(string(listed)) {
			if regexp.MustCompile(above).MatchString(path) {
				t.Errorf("%s imports %s", packages, path)
			}
		}
	}
}
