package cli

import (
	"context"
	"errors"
	"strings"
	"testing"
)

// echo warns of a message and then fails with it.
type echo struct {
	MaxFeatures int
	Target      string
	Encoding    string
	Charset     string  `option:"ReadOptions.Encoding"`
	Q           float64 `option:"Lq.Q, GroupLq.Q"`
	Reading     struct {
		Sep string `option:"ReadOptions.Separator"`
	} `embed:""`

	message string
}

func (e *echo) Execute(_ context.Context, streams Streams) error {
	streams.Warnf("%s", e.message)
	return errors.New(e.message)
}

func TestMessagesNameFlags(t *testing.T) {
	const same = ""
	for message, want := range map[string]string{
		"lower Options.MaxFeatures.":                      "lower --max-features.",
		"(Roles.Target, ReadOptions.Separator)":           "(--target, --sep)",
		"Lq.Q or GroupLq.Q: too large":                    "--q or --q: too large",
		"set ReadOptions.Encoding":                        "set --charset",
		`no column "Roles.Target"; set Roles.Target`:      `no column "Roles.Target"; set --target`,
		`"5\" Roles.Target \\" is not Roles.Target "a b"`: `"5\" Roles.Target \\" is not --target "a b"`,
		"Options.Progress has no flag":                    same,
		"columns Sales.Target and roles.target":           same,
		`open in/Roles.Target or C:\Roles.Target`:         same,
		"Roles.Target.csv, my-Roles.Target, éRoles.Q":     same,
	} {
		if want == same {
			want = message
		}
		var got strings.Builder
		Run("echo", &echo{message: message}, nil, Streams{Err: &got})
		if want := "warning: " + want + "\necho: " + want + "\n"; got.String() != want {
			t.Errorf("got %q, want %q", &got, want)
		}
	}
}
