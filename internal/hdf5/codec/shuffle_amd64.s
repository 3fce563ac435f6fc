#include "textflag.h"

// func interleave2(dst, src *byte, stride, groups int)
TEXT ·interleave2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ stride+16(FP), BX
	MOVQ groups+24(FP), CX

loop:
	MOVOU     (SI), X0
	MOVOU     (SI)(BX*1), X1
	MOVO      X0, X2
	PUNPCKLBW X1, X0
	PUNPCKHBW X1, X2
	MOVOU     X0, (DI)
	MOVOU     X2, 16(DI)
	ADDQ      $16, SI
	ADDQ      $32, DI
	DECQ      CX
	JNZ       loop
	RET

// SCATTER stores the four words of X, DX bytes apart.
#define SCATTER(X) \
	MOVL  X, (DI)        \
	PSRLO $4, X          \
	MOVL  X, (DI)(DX*1)  \
	LEAQ  (DI)(DX*2), DI \
	PSRLO $4, X          \
	MOVL  X, (DI)        \
	PSRLO $4, X          \
	MOVL  X, (DI)(DX*1)  \
	LEAQ  (DI)(DX*2), DI

// func interleave4(dst, src *byte, stride, groups, size int)
TEXT ·interleave4(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ stride+16(FP), BX
	MOVQ groups+24(FP), CX
	MOVQ size+32(FP), DX
	LEAQ (BX)(BX*2), R8

loop:
	MOVOU     (SI), X0
	MOVOU     (SI)(BX*1), X1
	MOVOU     (SI)(BX*2), X2
	MOVOU     (SI)(R8*1), X3
	MOVO      X0, X4
	MOVO      X2, X5
	PUNPCKLBW X1, X0
	PUNPCKHBW X1, X4
	PUNPCKLBW X3, X2
	PUNPCKHBW X3, X5
	MOVO      X0, X1
	MOVO      X4, X3
	PUNPCKLWL X2, X0
	PUNPCKHWL X2, X1
	PUNPCKLWL X5, X4
	PUNPCKHWL X5, X3
	SCATTER(X0)
	SCATTER(X1)
	SCATTER(X4)
	SCATTER(X3)
	ADDQ      $16, SI
	DECQ      CX
	JNZ       loop
	RET
