// Command gen writes the assembly of package kernel. It is a module of its own,
// so that importers do not need avo. Run it with go generate in the parent
// directory.
package main

import (
	"flag"
	"log"
)

func main() {
	set := flag.String("isa", "", "avx2, avx512 or neon")
	flag.Parse()
	switch *set {
	case "avx2":
		avx2.generate()
	case "avx512":
		avx512.generate()
	case "neon":
		generateNEON(flagValue("out"), flagValue("stubs"))
	default:
		log.Fatal("choose -isa avx2, avx512 or neon")
	}
}

// flagValue returns one of the flags that avo defines.
func flagValue(name string) string { return flag.Lookup(name).Value.String() }
