#include "textflag.h"

// ZIPn interleaves the n-byte values of A and B: their lower halves into LOW, and their upper halves into HIGH.
#define ZIP1(A, B, LOW, HIGH) VPUNPCKLBW B, A, LOW; VPUNPCKHBW B, A, HIGH
#define ZIP2(A, B, LOW, HIGH) VPUNPCKLWD B, A, LOW; VPUNPCKHWD B, A, HIGH
#define ZIP4(A, B, LOW, HIGH) VPUNPCKLDQ B, A, LOW; VPUNPCKHDQ B, A, HIGH
#define ZIP8(A, B, LOW, HIGH) VPUNPCKLQDQ B, A, LOW; VPUNPCKHQDQ B, A, HIGH

// LOAD and STORE move two rows of a square, and step past them.
#define LOAD(A, B) VMOVDQU (AX), A; VMOVDQU (AX)(BX*1), B; LEAQ (AX)(BX*2), AX
#define STORE(A, B) VMOVDQU A, (DI); VMOVDQU B, (DI)(DX*1); LEAQ (DI)(DX*2), DI

#define INTERLEAVE(ZIP) \
	XORQ    AX, AX             \
next:                          \
	VMOVDQU (SI)(AX*1), X0     \
	VMOVDQU (BX)(AX*1), X1     \
	ZIP(X0, X1, X2, X3)        \
	VMOVDQU X2, (DI)(AX*2)     \
	VMOVDQU X3, 16(DI)(AX*2)   \
	ADDQ    $16, AX            \
	CMPQ    AX, CX             \
	JLT     next               \
	RET

// func transpose2(dst, src *byte, dstStride, srcStride, squares int)
TEXT ·transpose2(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ dstStride+16(FP), DX
	MOVQ srcStride+24(FP), BX
	MOVQ squares+32(FP), CX

square:
	MOVQ SI, AX
	LOAD(X0, X1)
	LOAD(X2, X3)
	LOAD(X4, X5)
	LOAD(X6, X7)
	ZIP2(X0, X1, X8, X9)
	ZIP2(X2, X3, X10, X11)
	ZIP2(X4, X5, X12, X13)
	ZIP2(X6, X7, X0, X1)
	ZIP4(X8, X10, X2, X3)
	ZIP4(X9, X11, X4, X5)
	ZIP4(X12, X0, X6, X7)
	ZIP4(X13, X1, X8, X9)
	ZIP8(X2, X6, X0, X1)
	STORE(X0, X1)
	ZIP8(X3, X7, X0, X1)
	STORE(X0, X1)
	ZIP8(X4, X8, X0, X1)
	STORE(X0, X1)
	ZIP8(X5, X9, X0, X1)
	STORE(X0, X1)
	ADDQ $16, SI
	DECQ CX
	JNZ  square
	RET

// func transpose4(dst, src *byte, dstStride, srcStride, squares int)
TEXT ·transpose4(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ dstStride+16(FP), DX
	MOVQ srcStride+24(FP), BX
	MOVQ squares+32(FP), CX

square:
	MOVQ SI, AX
	LOAD(X0, X1)
	LOAD(X2, X3)
	ZIP4(X0, X1, X4, X5)
	ZIP4(X2, X3, X6, X7)
	ZIP8(X4, X6, X0, X1)
	STORE(X0, X1)
	ZIP8(X5, X7, X0, X1)
	STORE(X0, X1)
	ADDQ $16, SI
	DECQ CX
	JNZ  square
	RET

// func transpose8(dst, src *byte, dstStride, srcStride, squares int)
TEXT ·transpose8(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ dstStride+16(FP), DX
	MOVQ srcStride+24(FP), BX
	MOVQ squares+32(FP), CX

square:
	MOVQ SI, AX
	LOAD(X0, X1)
	ZIP8(X0, X1, X2, X3)
	STORE(X2, X3)
	ADDQ $16, SI
	DECQ CX
	JNZ  square
	RET

// func interleave1(dst, a, b *byte, length int)
TEXT ·interleave1(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ length+24(FP), CX
	INTERLEAVE(ZIP1)

// func interleave2(dst, a, b *byte, length int)
TEXT ·interleave2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ length+24(FP), CX
	INTERLEAVE(ZIP2)

// func interleave4(dst, a, b *byte, length int)
TEXT ·interleave4(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ length+24(FP), CX
	INTERLEAVE(ZIP4)

// func interleave8(dst, a, b *byte, length int)
TEXT ·interleave8(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ length+24(FP), CX
	INTERLEAVE(ZIP8)

// func permute(data *byte, order *[vector]byte, length int)
TEXT ·permute(SB), NOSPLIT, $0-24
	MOVQ           data+0(FP), DI
	MOVQ           order+8(FP), SI
	MOVQ           length+16(FP), CX
	VBROADCASTI128 (SI), Y1

next:
	VMOVDQU (DI), Y0
	VPSHUFB Y1, Y0, Y0
	VMOVDQU Y0, (DI)
	ADDQ    $32, DI
	SUBQ    $32, CX
	JNZ     next
	VZEROUPPER
	RET

// func widenInt32(dst *float64, src *byte, count int)
TEXT ·widenInt32(SB), NOSPLIT, $0-24
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ count+16(FP), CX

next:
	VCVTDQ2PD (SI), Y0
	VCVTDQ2PD 16(SI), Y1
	VMOVUPD   Y0, (DI)
	VMOVUPD   Y1, 32(DI)
	ADDQ      $32, SI
	ADDQ      $64, DI
	SUBQ      $8, CX
	JNZ       next
	VZEROUPPER
	RET
