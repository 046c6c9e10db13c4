package main

import (
	"strings"
	"testing"

	"github.com/crease/crease/internal/app/cli"
	"github.com/crease/crease/internal/fit/cluster"
)

func TestRanksRefuseBeforeReading(t *testing.T) {
	for flags, want := range map[string]string{
		"--loss quantile":        "the quantile loss",
		"--event died":           "the cox loss",
		"--data -":               "--data -",
		"--describe":             "--describe",
		"--test 0.2":             "--test with a fraction",
		"--stability 5":          "--stability",
		"--compare ms,prox-adam": "the prox-adam optimizer",
	} {
		var log strings.Builder
		// The job has no ranks to ask.
		code := run(strings.Fields("--data absent "+flags), cli.Streams{Err: &log}, cluster.Lead(nil, nil))
		if code != 2 || !strings.Contains(log.String(), want+" is not available on several ranks") {
			t.Errorf("%s gave %d and %q", flags, code, &log)
		}
	}
}
