package simd

// Every arm64 processor has NEON.
func supported() []instructions { return []instructions{portable, neon} }

func spreadKernelsFor(int) spreadKernels {
	return spreadKernels{
		byType: [...]spreadKernel{spreadInt8NEON, spreadUint8NEON, spreadInt16NEON, spreadUint16NEON,
			spreadFloat32NEON, spreadFloat64NEON},
		packInt16: packInt16NEON, packUint16: packUint16NEON,
	}
}
