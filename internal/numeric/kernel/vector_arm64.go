//go:build !purego

package kernel

// vectorPaths returns NEON, which every arm64 processor has.
func vectorPaths() []*path { return []*path{&neon} }

var neon = path{
	name: "neon",
	double: kernels[float64]{
		multiply: productKernel[float64]{multiplyBlockNEON, 1}.multiply,
		addDots:  dotsKernel[float64]{dotsBlockNEON, 6}.addDots,

		multiplySparse: multiplySparsePortable[float64], addSparseDots: addSparseDotsPortable[float64],

		sigmoid: sigmoidNEON, tanh: tanhNEON, softplus: softplusNEON,
		relu: reluNEON, exp: expNEON, log1p: log1pNEON,
		sigmoidSlope: sigmoidSlopeNEON, tanhSlope: tanhSlopeNEON,
		softplusSlope: softplusSlopeNEON, reluSlope: reluSlopeNEON,
		add: addNEON, sub: subNEON, mul: mulNEON, max: maxNEON, scale: scaleNEON,
	},
	single: kernels[float32]{
		multiply: productKernel[float32]{multiplyBlockNEONSingle, 1}.multiply,
		addDots:  dotsKernel[float32]{dotsBlockNEONSingle, 6}.addDots,

		multiplySparse: multiplySparsePortable[float32], addSparseDots: addSparseDotsPortable[float32],

		sigmoid: sigmoidNEONSingle, tanh: tanhNEONSingle, softplus: softplusNEONSingle,
		relu: reluNEONSingle, exp: expNEONSingle, log1p: log1pNEONSingle,
		sigmoidSlope: sigmoidSlopeNEONSingle, tanhSlope: tanhSlopeNEONSingle,
		softplusSlope: softplusSlopeNEONSingle, reluSlope: reluSlopeNEONSingle,
		add: addNEONSingle, sub: subNEONSingle, mul: mulNEONSingle, max: maxNEONSingle, scale: scaleNEONSingle,
	},
	outer:     outerPortable,
	narrow:    convertPortable[float32, float64],
	widen:     convertPortable[float64, float32],
	dot:       dot[float64],
	addScaled: addScaledNEON,

	addAbsSlopes: addAbsSlopesNEON, shrinkAtKinks: shrinkAtKinksNEON, stopAtKinks: stopAtKinksNEON,
	replaceAtKinks: replaceAtKinksNEON, adamSizes: adamSizesNEON, stepAgainst: stepAgainstNEON,
	blend: blendNEON, blendSquares: blendSquaresNEON,

	gather:      gatherPortable,
	scatter:     scatterPortable,
	sparseShare: 0.05, // Its sparse products are plain Go.
	spin: func(rounds int) int {
		spinNEON(rounds)
		return 2 * 48 * rounds
	},
}
