package atomicfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"testing"
)

func TestAStreamGetsAllOrNothing(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	for _, lines := range []int{3, spoolBytes / 400} {
		for _, failure := range []error{nil, errors.New("a late fault")} {
			var got, want bytes.Buffer
			err := WriteStream(&got, func(w io.Writer) error {
				for i := range lines {
					fmt.Fprintf(io.MultiWriter(w, &want), "%999d\n", i)
				}
				return failure
			})
			if failure != nil {
				want.Reset()
			}
			if err != failure || !bytes.Equal(got.Bytes(), want.Bytes()) {
				t.Errorf("%d lines: wrote %d bytes, want %d; error %v", lines, got.Len(), want.Len(), err)
			}
		}
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("left %v behind", left)
	}
}
