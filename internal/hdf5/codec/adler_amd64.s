#include "go_asm.h"
#include "textflag.h"

// func adlerVectors(lanes *adlerLanes, data *byte, vectors int, weights *[32]byte)
TEXT ·adlerVectors(SB), NOSPLIT, $0-32
	MOVQ     lanes+0(FP), DI
	MOVQ     data+8(FP), SI
	MOVQ     vectors+16(FP), CX
	MOVQ     weights+24(FP), AX
	VMOVDQU  (AX), Y5
	VPXOR    Y0, Y0, Y0
	VPXOR    Y1, Y1, Y1
	VPXOR    Y2, Y2, Y2
	VPXOR    Y6, Y6, Y6
	VPCMPEQW Y7, Y7, Y7
	VPSRLW   $15, Y7, Y7 // ones

next:
	VMOVDQU    (SI), Y3
	VPADDQ     Y0, Y1, Y1
	VPSADBW    Y6, Y3, Y4
	VPADDQ     Y4, Y0, Y0
	VPMADDUBSW Y5, Y3, Y3
	VPMADDWD   Y7, Y3, Y3
	VPADDD     Y3, Y2, Y2
	ADDQ       $32, SI
	DECQ       CX
	JNZ        next
	VMOVDQU    Y0, adlerLanes_sum(DI)
	VMOVDQU    Y1, adlerLanes_earlier(DI)
	VMOVDQU    Y2, adlerLanes_weighted(DI)
	VZEROUPPER
	RET
