package atomicfile

import (
	"bytes"
	"fmt"
	"io"
	"os"
)

// spoolBytes is the most that waits in memory.
const spoolBytes = 4 << 20

// WriteStream gives a stream, which cannot take anything back, all that write
// produces or, if that fails, none of it. A long output waits in a temporary file.
func WriteStream(stream io.Writer, write func(io.Writer) error) error {
	var s spool
	defer s.close()
	if err := buffered(&s, write); err != nil {
		return err
	}
	if s.file != nil {
		if _, err := s.file.Seek(0, io.SeekStart); err != nil {
			return err
		}
		if _, err := io.Copy(stream, s.file); err != nil {
			return err
		}
	}
	_, err := s.latest.WriteTo(stream)
	return err
}

// A spool holds what was written to it in a file, if it has one, and then in latest.
type spool struct {
	file   *os.File
	named  bool // The file is still to be removed.
	latest bytes.Buffer
}

func (s *spool) Write(p []byte) (int, error) {
	if s.latest.Len() >= spoolBytes {
		if err := s.spill(); err != nil {
			return 0, fmt.Errorf("cannot hold the output in the temporary folder until it is complete (%w); write it to a file, or set TMPDIR", err)
		}
	}
	return s.latest.Write(p)
}

func (s *spool) spill() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "crease-*.tmp"); err != nil {
			return err
		}
		// Where an open file can lose its name, not even a kill leaves it behind.
		s.named = os.Remove(s.file.Name()) != nil
	}
	_, err = s.latest.WriteTo(s.file)
	return err
}

func (s *spool) close() {
	if s.file != nil {
		s.file.Close()
	}
	if s.named {
		os.Remove(s.file.Name())
	}
}
