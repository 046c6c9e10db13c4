package main

import (
	"log"
	"math/bits"
	"os"
	"regexp"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An isa is an instruction set of amd64 at one precision, with the block sizes
// that fill its registers. The Go drivers of the products repeat those sizes.
type isa struct {
	precision
	suffix string
	bytes  int // in a register
	vector func() reg.VecVirtual

	interleave                 int // vectors that an elementwise kernel works on at once
	productRows, productGroups int // rows of dst, and groups of its columns
	dotRows, dotCols           int
}

var (
	avx2   = isa{double, "AVX2", 32, build.YMM, 2, 6, 1, 3, 4}
	avx512 = isa{double, "AVX512", 64, build.ZMM, 4, 6, 4, 6, 4}
)

const groupBytes = 64 // the unit of every length

func (s isa) generate() {
	build.ConstraintExpr("!purego")
	s.conversions()
	s.outer()
	s.vectors()
	s.spin()
	if !s.wide() {
		control()
		s.sparse()
	}
	for _, s.precision = range []precision{double, single} {
		s.multiply()
		s.dots()
		s.patterns()
		s.elementwise()
	}
	build.Generate()

	// avo would hand out the upper sixteen registers, which AVX2 lacks.
	text, err := os.ReadFile(flagValue("out"))
	if err != nil {
		log.Fatal(err)
	}
	if !s.wide() && regexp.MustCompile(`\b[XY](1[6-9]|[23]\d)\b`).Match(text) {
		log.Fatal("an AVX2 kernel needs more than sixteen registers")
	}
}

// wide reports whether this is AVX-512.
func (s isa) wide() bool { return s.bytes == groupBytes }

func (s isa) lanes() int { return s.bytes / s.size }

// perGroup returns how many registers hold a group.
func (s isa) perGroup() int { return groupBytes / s.bytes }

func (s isa) zero() reg.VecVirtual {
	r := s.vector()
	build.VXORPD(r, r, r)
	return r
}

func (s isa) broadcast(source operand.Op) reg.VecVirtual {
	r := s.vector()
	pick(s.precision, build.VBROADCASTSD, build.VBROADCASTSS)(source, r)
	return r
}

// addProduct adds a·b to sum.
func (s isa) addProduct(a, b operand.Op, sum reg.VecVirtual) {
	pick(s.precision, build.VFMADD231PD, build.VFMADD231PS)(a, b, sum)
}

// function starts a kernel, none of which keeps a pointer. In its signature, T
// stands for the precision's type.
func (s isa) function(name, signature, doc string) {
	name += s.suffix + pick(s.precision, "", "Single")
	build.TEXT(name, build.NOSPLIT, strings.ReplaceAll(signature, "T", s.goType()))
	build.Pragma("noescape")
	if doc != "" {
		build.Doc(name + " " + doc)
	}
}

func leave() {
	build.VZEROUPPER()
	build.RET()
}

func integer(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func base(slice string) reg.Register { return build.Load(build.Param(slice).Base(), build.GP64()) }

func length(slice string) reg.Register { return build.Load(build.Param(slice).Len(), build.GP64()) }

// byteCount loads a parameter that counts numbers of a precision, as bytes.
func (p precision) byteCount(name string) reg.Register {
	r := integer(name)
	build.SHLQ(log2(p.size), r)
	return r
}

func log2(power int) operand.U8 { return operand.U8(bits.TrailingZeros(uint(power))) }

func copyOf(r reg.Register) reg.Register {
	c := build.GP64()
	build.MOVQ(r, c)
	return c
}
