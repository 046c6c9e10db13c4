package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/crease/crease/cmd/internal/scripttest"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"train": main}) }

func TestScripts(t *testing.T) { scripttest.Run(t, "train") }
