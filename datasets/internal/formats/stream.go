package formats

import (
	"bytes"
	"fmt"
	"io"
	"slices"
)

const (
	// The layout of a file is found from its head: this many bytes, and more if
	// they hold fewer than headLines.
	headBytes = 256 << 10
	headLines = 32
	// blockBytes is the size of the pieces that are parsed in parallel.
	blockBytes = 512 << 10
)

// A stream hands out text in whole lines, each with its line end.
type stream struct {
	r       io.Reader
	buffer  []byte
	pending []byte // The part of buffer that has not been handed out.
	line    int    // The number of the first pending line.
	eof     bool
}

// exhausted reports whether all that is left is pending.
func (s *stream) exhausted() bool { return s.eof }

// fill reads until n bytes are pending or the text ends.
func (s *stream) fill(n int) error {
	if s.eof || len(s.pending) >= n {
		return nil
	}
	s.buffer = append(s.buffer[:0], s.pending...)
	for !s.eof && len(s.buffer) < n {
		// Growing step by step spares a small file a large buffer.
		s.buffer = slices.Grow(s.buffer, min(n-len(s.buffer), len(s.buffer)+4096))
		read, err := s.r.Read(s.buffer[len(s.buffer):min(n, cap(s.buffer))])
		s.buffer = s.buffer[:len(s.buffer)+read]
		if s.eof = err == io.EOF; err != nil && !s.eof {
			return err
		}
	}
	if s.eof && len(s.buffer) > 0 && !isLineEnd(s.buffer[len(s.buffer)-1]) {
		s.buffer = append(s.buffer, '\n')
	}
	s.pending = s.buffer
	return nil
}

// peek returns the pending text up to where cut says. It reads at least size
// bytes, and more while cut returns 0.
func (s *stream) peek(size int, cut func([]byte) int) ([]byte, error) {
	for ; ; size *= 2 {
		if err := s.fill(size); err != nil {
			return nil, err
		}
		if s.eof {
			return s.pending, nil
		}
		// A final carriage return may be half of a line end.
		if end := cut(bytes.TrimSuffix(s.pending, []byte{'\r'})); end > 0 {
			return s.pending[:end], nil
		}
		if size >= MaxLineBytes {
			return nil, fmt.Errorf("line %d is longer than the limit of %d MB", s.line, MaxLineBytes>>20)
		}
	}
}

// head returns the first pending lines, without consuming them.
func (s *stream) head() ([]byte, error) {
	return s.peek(headBytes, func(text []byte) int {
		if countLines(text) < headLines && len(text) < MaxLineBytes/4 {
			return 0
		}
		return wholeLines(text)
	})
}

// discard consumes the first n pending bytes.
func (s *stream) discard(n int) {
	s.line += countLines(s.pending[:n])
	s.pending = s.pending[n:]
}

// next consumes a block of whole records and returns it in dst, with the number
// of its first line. The block is empty at the end of the text.
func (s *stream) next(dst []byte, separator byte) (block []byte, line int, err error) {
	block, err = s.peek(blockBytes, func(text []byte) int { return wholeRecords(text, separator) })
	dst, line = append(dst[:0], block...), s.line
	s.discard(len(block))
	return dst, line, err
}

// eachLine consumes lines while visit says to go on, and reports whether any text
// is left. It passes over blank lines, and gives the others without their padding.
func (s *stream) eachLine(visit func(text []byte, line int) (goOn bool, err error)) (more bool, err error) {
	for goOn := true; ; {
		text, err := s.peek(blockBytes, wholeLines)
		if err != nil || len(text) == 0 || !goOn {
			return len(text) > 0, err
		}
		lines := scanner{data: text, line: s.line}
		for goOn && !lines.done() {
			start, line := lines.at, lines.line
			lines.skipLine()
			if content := bytes.Trim(text[start:lines.at], " \t\r\n\x00\x1a"); len(content) > 0 {
				if goOn, err = visit(content, line); err != nil {
					return false, err
				}
			}
		}
		s.pending, s.line = s.pending[lines.at:], lines.line
	}
}

func (s *stream) skipLines(n int) error {
	for last := s.line + n; s.line != last; {
		text, err := s.peek(headBytes, wholeLines)
		if err != nil || len(text) == 0 {
			return err
		}
		lines := scanner{data: text, line: s.line}
		for lines.line != last && !lines.done() {
			lines.skipLine()
		}
		s.discard(lines.at)
	}
	return nil
}

func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }

// wholeLines returns the length of the complete lines at the start of text.
func wholeLines(text []byte) int {
	end := len(text)
	for end > 0 && !isLineEnd(text[end-1]) {
		end--
	}
	return end
}

// countLines counts line ends: LF, CRLF or a lone CR.
func countLines(text []byte) int {
	lines := bytes.Count(text, []byte{'\n'})
	if returns := bytes.Count(text, []byte{'\r'}); returns > 0 {
		lines += returns - bytes.Count(text, []byte("\r\n"))
	}
	return lines
}
