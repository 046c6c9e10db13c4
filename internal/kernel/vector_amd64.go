//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

//go:generate go run -C gen . -isa avx2 -pkg kernel -out ../avx2_amd64.s -stubs ../avx2_amd64.go
//go:generate go run -C gen . -isa avx512 -pkg kernel -out ../avx512_amd64.s -stubs ../avx512_amd64.go

// vectorPaths returns those that the processor and the system support, the
// fastest first. GODEBUG=cpu.avx512f=off and the like turn one off.
func vectorPaths() (supported []*path) {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL {
		supported = append(supported, &avx512)
	}
	return append(supported, &avx2)
}

var avx512 = path{
	name:     "avx512",
	multiply: productKernel{multiplyBlockAVX512, 4}.multiply,
	addDots:  dotsKernel{dotsBlockAVX512, 6}.addDots,
	outer:    outerBlock(outerBlockAVX512).outer,

	sigmoid: sigmoidAVX512, tanh: tanhAVX512, softplus: softplusAVX512, relu: reluAVX512, exp: expAVX512, log1p: log1pAVX512,
	sigmoidSlope: sigmoidSlopeAVX512, tanhSlope: tanhSlopeAVX512, softplusSlope: softplusSlopeAVX512, reluSlope: reluSlopeAVX512,
	add: addAVX512, sub: subAVX512, mul: mulAVX512, max: maxAVX512, scale: scaleAVX512,
	spin: spinAVX512,
}

var avx2 = path{
	name:     "avx2",
	multiply: productKernel{multiplyBlockAVX2, 1}.multiply,
	addDots:  dotsKernel{dotsBlockAVX2, 3}.addDots,
	outer:    outerBlock(outerBlockAVX2).outer,

	sigmoid: sigmoidAVX2, tanh: tanhAVX2, softplus: softplusAVX2, relu: reluAVX2, exp: expAVX2, log1p: log1pAVX2,
	sigmoidSlope: sigmoidSlopeAVX2, tanhSlope: tanhSlopeAVX2, softplusSlope: softplusSlopeAVX2, reluSlope: reluSlopeAVX2,
	add: addAVX2, sub: subAVX2, mul: mulAVX2, max: maxAVX2, scale: scaleAVX2,
	spin: spinAVX2,
}
