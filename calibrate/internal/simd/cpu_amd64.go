package simd

import "golang.org/x/sys/cpu"

func supported() []instructions {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA:
		return []instructions{portable}
	case x.HasAVX512F && x.HasAVX512BW && x.HasAVX512DQ && x.HasAVX512VL:
		return []instructions{portable, avx2, avx512}
	default:
		return []instructions{portable, avx2}
	}
}

func spreadKernelsFor(shotBytes int) spreadKernels {
	if active == avx512 && shotBytes >= wideBlock {
		return spreadKernels{
			byType: [...]spreadKernel{spreadInt8AVX512, spreadUint8AVX512, spreadInt16AVX512, spreadUint16AVX512,
				spreadFloat32AVX512, spreadFloat64AVX512},
			packInt16: packInt16AVX512, packUint16: packUint16AVX512,
		}
	}
	return spreadKernels{
		byType: [...]spreadKernel{spreadInt8AVX2, spreadUint8AVX2, spreadInt16AVX2, spreadUint16AVX2,
			spreadFloat32AVX2, spreadFloat64AVX2},
		packInt16: packInt16AVX2, packUint16: packUint16AVX2,
	}
}
