//go:build unix

package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func saying(text string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
}

func wantContents(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %.20q (%v), want %q", path, got, err, want)
	}
}

func wantEntries(t *testing.T, want int) {
	t.Helper()
	if entries, err := os.ReadDir("."); err != nil || len(entries) != want {
		t.Errorf("the folder holds %v (%v), want %d entries", entries, err, want)
	}
}

func TestWriteKeepsTheMode(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, mode := range []os.FileMode{0o600, 0o666} {
		must(t, Write("file", saying("old")), os.Chmod("file", mode), Write("file", saying("new")))
		if info, err := os.Stat("file"); err != nil || info.Mode() != mode {
			t.Errorf("got %v (%v), want mode %v", info, err, mode)
		}
		wantContents(t, "file", "new")
	}
	wantEntries(t, 1)
}

func TestFailedWriteChangesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, Write("file", saying("old")))
	failure := errors.New("failure")
	for _, path := range []string{"file", "other"} {
		err := Write(path, func(w io.Writer) error { return errors.Join(saying(strings.Repeat("x", 1<<20))(w), failure) })
		if !errors.Is(err, failure) {
			t.Errorf("got %v", err)
		}
	}
	wantContents(t, "file", "old")
	wantEntries(t, 1)
}

func TestWriteFollowsLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("a/b", 0o700), os.Symlink("a/b", "short"), os.Symlink("../file", "a/b/link"))
	for _, text := range []string{"created", "replaced"} {
		must(t, Write("short/link", saying(text)))
		wantContents(t, "a/file", text)
	}
	t.Chdir("short")
	must(t, Write("../file", saying("from below")))
	wantContents(t, "link", "from below")
}

func TestWriteGoesThroughAPipe(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, unix.Mkfifo("pipe", 0o600), Check("pipe"))
	written := make(chan error)
	go func() { written <- Write("pipe", saying("text")) }()
	wantContents(t, "pipe", "text")
	must(t, <-written)
	if info, err := os.Stat("pipe"); err != nil || info.Mode().Type() != os.ModeNamedPipe {
		t.Errorf("the pipe became %v (%v)", info, err)
	}
}

func TestWriteAppendsToAnOpenDescriptor(t *testing.T) {
	t.Chdir(t.TempDir())
	file, err := os.Create("log")
	must(t, err, saying("first ")(file))
	defer file.Close()
	must(t, Write(fmt.Sprintf("/dev/fd/%d", file.Fd()), saying("second")))
	wantContents(t, "log", "first second")
}

func TestCheckForeseesWrite(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("locked", []byte("old"), 0o400), os.Mkdir("closed", 0o500), os.Symlink("loop", "loop"))
	faults := map[string]string{
		"": "no name", "absent/file": "no folder absent", "absent/": "no folder absent", ".": "it is a folder",
		"locked/file": "not a directory", "loop": "symbolic links", strings.Repeat("n", 300): "too long",
	}
	if os.Geteuid() != 0 {
		faults["locked"], faults["closed/file"] = "permission denied", "permission denied"
	}
	for path, want := range faults {
		for _, err := range []error{Check(path), Write(path, saying("new"))} {
			if err == nil || !strings.HasPrefix(err.Error(), "cannot write "+path+": ") || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %v, want %q", path, err, want)
			}
		}
	}
	must(t, Check("new"), Check(strings.Repeat("n", 250)))
	wantContents(t, "locked", "old")
	wantEntries(t, 3)
}

func TestSame(t *testing.T) {
	folder := t.TempDir()
	t.Chdir(folder)
	must(t, Write("a", saying("x")), Write("b", saying("x")), os.Link("a", "hard"), os.Symlink("a", "soft"),
		os.Symlink("new", "dangling"), unix.Mkfifo("pipe", 0o600))
	for pair, want := range map[[2]string]bool{
		{"a", "./a"}: true, {"a", "hard"}: true, {"a", "soft"}: true, {"new", folder + "/new"}: true, {"new", "dangling"}: true,
		{"a", "b"}: false, {"a", "new"}: false, {"new", "newer"}: false, {"", ""}: false, {"pipe", "pipe"}: false,
	} {
		if got := Same(pair[0], pair[1]); got != want {
			t.Errorf("%q: got %v", pair, got)
		}
	}
}
