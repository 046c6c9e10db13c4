package formats

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"regexp"
	"sync"

	"github.com/klauspost/compress/zstd"
)

const (
	gzipMagic = "\x1f\x8b"
	zstdMagic = "\x28\xb5\x2f\xfd"
)

var bzip2Magic = regexp.MustCompile(`^BZh[1-9]1AY&SY`)

// The limits on unpacking. Real tables shrink far less than maxPackingRatio,
// unless they are small, so a file that is built to exhaust memory is soon refused.
const (
	maxPackingRatio = 200
	// suspectBytes at that ratio are enough to look into.
	suspectBytes = 8 << 20
	// maxHeldBytes is the most that is held in memory, for a format that is
	// read from its end and has come through a pipe or an archive.
	maxHeldBytes = 1 << 30
	// maxLayers allows for the likes of a workbook in a tar file under gzip.
	maxLayers = 4
)

// freeUnpackedBytes may be unpacked at any ratio. A test lowers it.
var freeUnpackedBytes uint64 = 1 << 30

func isSuspect(unpacked uint64, packed int64) bool {
	return unpacked > suspectBytes && unpacked/maxPackingRatio > uint64(packed)
}

func checkUnpacked(unpacked uint64, packed int64) error {
	if unpacked > freeUnpackedBytes && isSuspect(unpacked, packed) {
		return fmt.Errorf("the file unpacks to over %d GB and over %d times its size, which is the limit; if it is a real table, unpack it first",
			freeUnpackedBytes>>30, maxPackingRatio)
	}
	return nil
}

// A source is a file's contents, less the layers of packing undone so far.
type source struct {
	*bufio.Reader
	size     int64       // Or 0 if it is unknown.
	random   io.ReaderAt // The same contents, if they can be read at any place.
	workbook *zip.Reader // Set if the contents are a workbook.
	packed   *counter    // Of the file itself.
	// lookAhead, unless nil, checks the whole file against the limits.
	lookAhead func() error
}

type counter struct {
	io.Reader
	bytes int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.bytes += int64(n)
	return n, err
}

// unpack undoes compression and takes the table out of an archive. It clears
// options.Sheet if that has chosen among an archive's files.
func unpack(r io.Reader, options *Options, sheet *Sheet) (*source, error) {
	s := newSource(r, options.Size)
	if file, given := s.random, *options; file != nil {
		s.lookAhead = sync.OnceValue(func() error { return checkAhead(file, given) })
	}
	return s, s.enterLayers(options, sheet)
}

func newSource(r io.Reader, size int64) *source {
	s := &source{size: size, packed: &counter{Reader: r}}
	s.Reader = bufio.NewReader(s.packed)
	if size > 0 {
		s.random, _ = r.(io.ReaderAt)
	}
	return s
}

// checkAhead unpacks a file from its start for as long as it shrinks beyond
// belief. That finds one past the limits many times sooner than parsing would.
func checkAhead(file io.ReaderAt, options Options) error {
	s := newSource(io.NewSectionReader(file, 0, options.Size), options.Size)
	err := s.enterLayers(&options, &Sheet{})
	for unpacked := int64(0); err == nil && (unpacked == 0 || unpacked/maxPackingRatio > s.packed.bytes); unpacked += suspectBytes {
		_, err = s.Discard(suspectBytes)
	}
	if err == io.EOF {
		return nil
	}
	return err
}

func (s *source) enterLayers(options *Options, sheet *Sheet) error {
	for range maxLayers + 1 {
		start, err := s.Peek(tarHeaderBytes)
		switch {
		case err != nil && err != io.EOF:
		case bzip2Magic.Match(start):
			err = s.enter(&paddedBzip2{bzip2.NewReader(s.Reader), s.Reader}, nil)
		case bytes.HasPrefix(start, []byte(gzipMagic)):
			err = s.enter(newPaddedGzip(s.Reader))
		case bytes.HasPrefix(start, []byte(zstdMagic)):
			err = s.enter(zstd.NewReader(s.Reader, zstd.WithDecoderConcurrency(1)))
		case isTar(start):
			err = s.enterTar(sheet)
		case isZip(start):
			err = s.enterZip(options, sheet)
		default:
			return nil
		}
		if err != nil || s.workbook != nil {
			return err
		}
	}
	return fmt.Errorf("the file is packed more than %d times over, which is the limit; unpack it first", maxLayers)
}

// enter makes the source the contents of a layer, unless opening that failed.
func (s *source) enter(contents io.Reader, err error) error {
	if err != nil {
		return damaged(err)
	}
	s.Reader, s.size, s.random = bufio.NewReader(&unpacker{Reader: contents, packed: s.packed, lookAhead: s.lookAhead}), 0, nil
	return nil
}

// whole returns the contents for a format that is read from its end.
func (s *source) whole() (io.ReaderAt, int64, error) {
	if s.random != nil {
		s.packed.bytes = max(s.packed.bytes, s.size)
		return s.random, s.size, nil
	}
	var contents []byte
	var err error
	if s.size <= maxHeldBytes {
		contents, err = io.ReadAll(io.LimitReader(s.Reader, maxHeldBytes+1))
	}
	if max(s.size, int64(len(contents))) > maxHeldBytes {
		err = fmt.Errorf("a file of this format that is piped or packed has a limit of %d GB; save it unpacked and give its name", maxHeldBytes>>30)
	}
	return bytes.NewReader(contents), int64(len(contents)), err
}

// An unpacker holds a decompressor to the limits and explains its error, which
// it repeats so that a look ahead cannot swallow it.
type unpacker struct {
	io.Reader
	packed    *counter
	lookAhead func() error
	unpacked  uint64
	err       error
}

func (u *unpacker) Read(p []byte) (n int, err error) {
	if u.err != nil {
		return 0, u.err
	}
	n, u.err = u.Reader.Read(p)
	u.unpacked += uint64(n)
	if u.err != nil && u.err != io.EOF {
		u.err = damaged(u.err)
	} else if err := checkUnpacked(u.unpacked, u.packed.bytes); err != nil {
		u.err = packingError{err}
	} else if u.lookAhead != nil && isSuspect(u.unpacked, u.packed.bytes) {
		u.err = cmp.Or(u.lookAhead(), u.err)
	}
	return n, u.err
}

// A packingError is already explained, and the layers within pass it on as it is.
type packingError struct{ error }

func (e packingError) Unwrap() error { return e.error }

func damaged(err error) error {
	if errors.As(err, new(packingError)) {
		return err
	}
	return packingError{fmt.Errorf("the compressed file is damaged or cut short: %w", err)}
}

// skipZeros consumes the zeros with which tapes and some transfers fill a file's
// last block. It returns io.EOF if nothing follows them.
func skipZeros(r *bufio.Reader) error {
	for {
		if c, err := r.ReadByte(); err != nil {
			return err
		} else if c != 0 {
			return r.UnreadByte()
		}
	}
}

// paddedGzip reads the members of a gzip file, with any zeros after them.
type paddedGzip struct {
	member *gzip.Reader
	file   *bufio.Reader
}

func newPaddedGzip(file *bufio.Reader) (io.Reader, error) {
	member, err := gzip.NewReader(file)
	if err != nil {
		return nil, err
	}
	member.Multistream(false)
	return &paddedGzip{member, file}, nil
}

func (g *paddedGzip) Read(p []byte) (int, error) {
	for {
		n, err := g.member.Read(p)
		if err != io.EOF {
			return n, err
		}
		if n > 0 {
			return n, nil
		}
		if err := skipZeros(g.file); err != nil {
			return 0, err
		}
		if err := g.member.Reset(g.file); err != nil {
			return 0, err
		}
		g.member.Multistream(false)
	}
}

// paddedBzip2 reads a bzip2 file with any zeros after it.
type paddedBzip2 struct {
	contents io.Reader
	file     *bufio.Reader
}

func (b *paddedBzip2) Read(p []byte) (int, error) {
	n, err := b.contents.Read(p)
	// This error comes only after a stream has ended with the right checksum.
	if err == bzip2.StructuralError("bad magic value in continuation file") && skipZeros(b.file) == io.EOF {
		err = io.EOF
	}
	return n, err
}
