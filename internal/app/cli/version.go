package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/alecthomas/kong"
)

// commonFlags are added to every command.
type commonFlags struct {
	Version kong.VersionFlag `help:"Show the version."`
}

// versionLine names the build. Go records the module's version in a binary: a
// tag, or else the date and hash of the commit, and "(devel)" if it knows neither.
func versionLine(command string) string {
	version := "(devel)"
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		version = build.Main.Version
	}
	return fmt.Sprintf("%s, crease %s, %s %s/%s", command, version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
