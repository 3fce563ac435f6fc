#include "go_asm.h"
#include "textflag.h"

#define BITS R8
#define COUNT R9
#define TABLE R10
#define INDEX R11
#define START R12
#define LAST_IN R13
#define LAST_OUT R14
#define IN SI
#define OUT DI

// STEP consumes at most 11 + 13 bits.
#define STEP \
	MOVQ    BITS, AX                       \
	ANDQ    INDEX, AX                      \
	MOVBLZX step_bits(TABLE)(AX*8), R15    \
	MOVBLZX step_shift(TABLE)(AX*8), DX    \
	SHRXQ   DX, BITS, DX                   \
	MOVWLZX step_mask(TABLE)(AX*8), BX     \
	ANDL    BX, DX                         \
	MOVWLZX step_distance(TABLE)(AX*8), CX \
	ADDL    CX, DX                         \
	MOVBLZX step_length(TABLE)(AX*8), CX   \
	CMPL    DX, CX                         \
	JLT     done                           \
	NEGQ    DX                             \
	ADDQ    OUT, DX                        \
	CMPQ    DX, START                      \
	JLT     done                           \
	SHRXQ   R15, BITS, BITS                \
	SUBQ    R15, COUNT                     \
	VMOVDQU (DX), X0                       \
	VMOVDQU X0, (OUT)                      \
	MOVBLZX step_aside(TABLE)(AX*8), AX    \
	MOVW    BX, (OUT)(AX*1)                \
	ADDQ    CX, OUT

// func runStepsBMI2(f *inflater)
TEXT ·runStepsBMI2(SB), NOSPLIT, $0-8
	MOVQ    f+0(FP), AX
	MOVQ    (inflater_bitReader+bitReader_bits)(AX), BITS
	MOVQ    (inflater_bitReader+bitReader_count)(AX), COUNT
	MOVQ    (inflater_bitReader+bitReader_src)(AX), IN
	MOVQ    (inflater_bitReader+bitReader_src+8)(AX), LAST_IN
	LEAQ    -8(IN)(LAST_IN*1), LAST_IN
	ADDQ    (inflater_bitReader+bitReader_next)(AX), IN
	MOVQ    inflater_dst(AX), START
	MOVQ    (inflater_dst+8)(AX), LAST_OUT
	LEAQ    (-const_maxStepBytes-const_stepReach)(START)(LAST_OUT*1), LAST_OUT
	MOVQ    inflater_out(AX), OUT
	ADDQ    START, OUT
	LEAQ    (inflater_steps+stepTable_steps)(AX), TABLE
	MOVBLZX (inflater_steps+stepTable_width)(AX), CX
	MOVQ    $-1, INDEX
	BZHIQ   CX, INDEX, INDEX

refill:
	CMPQ  IN, LAST_IN
	JGT   done
	CMPQ  OUT, LAST_OUT
	JGT   done
	SHLXQ COUNT, (IN), AX
	ORQ   AX, BITS
	MOVL  $63, AX
	SUBL  COUNT, AX
	SHRL  $3, AX
	ADDQ  AX, IN
	ORL   $56, COUNT
	STEP
	STEP
	JMP   refill

done:
	MOVQ f+0(FP), AX
	MOVQ BITS, (inflater_bitReader+bitReader_bits)(AX)
	MOVQ COUNT, (inflater_bitReader+bitReader_count)(AX)
	SUBQ (inflater_bitReader+bitReader_src)(AX), IN
	MOVQ IN, (inflater_bitReader+bitReader_next)(AX)
	SUBQ START, OUT
	MOVQ OUT, inflater_out(AX)
	RET
