// Command gen writes the amd64 assembly of package kernel. It is a module of its
// own, so that importers do not need avo. Run it with go generate in the parent
// directory.
package main

import (
	"flag"
	"log"
	"os"
	"regexp"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An isa is an instruction set, with the block sizes that fill its registers.
// The Go drivers of the products repeat those sizes.
type isa struct {
	suffix string
	lanes  int // float64 values in a register
	vector func() reg.VecVirtual

	interleave                 int // vectors that an elementwise kernel works on at once
	productRows, productGroups int // rows of dst, and groups of 8 of its columns
	dotRows, dotCols           int
}

var (
	avx2   = isa{"AVX2", 4, build.YMM, 2, 6, 1, 3, 4}
	avx512 = isa{"AVX512", 8, build.ZMM, 4, 6, 4, 6, 4}
)

const groupBytes = 64 // 8 lanes: the unit of every length

func (s isa) bytes() int { return 8 * s.lanes }

// perGroup returns how many registers hold 8 lanes.
func (s isa) perGroup() int { return groupBytes / s.bytes() }

func (s isa) zero() reg.VecVirtual {
	r := s.vector()
	build.VXORPD(r, r, r)
	return r
}

// function starts a kernel, none of which keeps a pointer.
func (s isa) function(name, signature, doc string) {
	build.TEXT(name+s.suffix, build.NOSPLIT, signature)
	build.Pragma("noescape")
	if doc != "" {
		build.Doc(name + s.suffix + " " + doc)
	}
}

func leave() {
	build.VZEROUPPER()
	build.RET()
}

func integer(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func base(slice string) reg.Register { return build.Load(build.Param(slice).Base(), build.GP64()) }

// byteCount loads a parameter that counts float64 values, as bytes.
func byteCount(name string) reg.Register {
	r := integer(name)
	build.SHLQ(operand.U8(3), r)
	return r
}

func copyOf(r reg.Register) reg.Register {
	c := build.GP64()
	build.MOVQ(r, c)
	return c
}

func main() {
	set := flag.String("isa", "", "avx2 or avx512")
	flag.Parse()
	s, ok := map[string]isa{"avx2": avx2, "avx512": avx512}[*set]
	if !ok {
		log.Fatal("choose -isa avx2 or avx512")
	}
	build.ConstraintExpr("!purego")
	s.multiply()
	s.dots()
	s.outer()
	s.spin()
	s.elementwise()
	build.Generate()

	// avo would hand out the upper sixteen registers, which AVX2 lacks.
	text, err := os.ReadFile(flag.Lookup("out").Value.String())
	if err != nil {
		log.Fatal(err)
	}
	if s.lanes == avx2.lanes && regexp.MustCompile(`\b[XY](1[6-9]|[23]\d)\b`).Match(text) {
		log.Fatal("an AVX2 kernel needs more than sixteen registers")
	}
}
