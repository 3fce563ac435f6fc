package main

import (
	"fmt"
	"log"
	"strconv"

	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck // Operands read as assembly.
	"github.com/mmcloughlin/avo/reg"
)

// spelling is a NEON instruction. Go's assembler lacks those that have an encoding, so they are written as words.
type spelling struct {
	name, lanes string
	encoding    uint32
}

// twins do just what the AVX instruction does, with the operands in the same order.
var twins = map[string]spelling{
	"VADDPS": {"VFADD", "S4", 0x4e20d400}, "VADDPD": {"VFADD", "D2", 0x4e60d400},
	"VSUBPS": {"VFSUB", "S4", 0x4ea0d400}, "VSUBPD": {"VFSUB", "D2", 0x4ee0d400},
	"VMULPS": {"VFMUL", "S4", 0x6e20dc00}, "VMULPD": {"VFMUL", "D2", 0x6e60dc00},
	"VDIVPS":  {"VFDIV", "S4", 0x6e20fc00},
	"VPMAXSB": {"VSMAX", "B16", 0x4e206400}, "VPMAXSW": {"VSMAX", "H8", 0x4e606400},
	"VPMINSB": {"VSMIN", "B16", 0x4e206c00}, "VPMINSW": {"VSMIN", "H8", 0x4e606c00},
	"VPMAXUB": {"VUMAX", "B16", 0}, "VPMAXUW": {"VUMAX", "H8", 0},
	"VPMINUB": {"VUMIN", "B16", 0}, "VPMINUW": {"VUMIN", "H8", 0},
	"VFMADD231PS": {"VFMLA", "S4", 0}, "VFNMADD231PS": {"VFMLS", "S4", 0},
	"VPADDD": {"VADD", "S4", 0}, "VPSUBD": {"VSUB", "S4", 0},
	"VANDPS": {"VAND", "B16", 0}, "VORPS": {"VORR", "B16", 0}, "VXORPS": {"VEOR", "B16", 0},
	"VUNPCKLPS": {"VZIP1", "S4", 0}, "VUNPCKHPS": {"VZIP2", "S4", 0},
	"VUNPCKLPD": {"VZIP1", "D2", 0}, "VUNPCKHPD": {"VZIP2", "D2", 0},
	"VCVTDQ2PS":  {"VSCVTF", "S4", 0x4e21d800},
	"VCVTPS2PD":  {"VFCVTL", "D2", 0x0e617800},
	"VCVTPD2PSX": {"VFCVTN", "D2", 0x0e616800},
}

var (
	greaterSingles = spelling{"VFCMGT", "S4", 0x6ea0e400}
	greaterDoubles = spelling{"VFCMGT", "D2", 0x6ee0e400}
	copyVector     = spelling{"VMOV", "B16", 0}
	// shuffles are the forms of VSHUFPS, by its constant.
	shuffles = map[uint64]spelling{0x88: {"VUZP1", "S4", 0}, 0xdd: {"VUZP2", "S4", 0}}
)

// signedShiftRight encodes VSSHR on four words. Bits 16 to 22 take 64 less the count.
const signedShiftRight = 0x4f000400

func (w *armWriter) vectorInstruction(opcode string, operands []Op) {
	switch opcode {
	case "VZEROUPPER":
	case "VMOVUPS", "VMOVUPD":
		w.move("FMOVQ", operands[0], operands[1])
	case "VMOVSD":
		w.move("FMOVD", operands[0], operands[1])
	case "VMOVQ":
		w.emit("FMOVD", w.integer(operands[0]), scalar(w.number(operands[1])))
	case "VBROADCASTSS":
		w.broadcast(operands[0], arranged(w.number(operands[1]), "S4"))
	case "VMOVDDUP":
		w.emit("VLD1R", "("+w.pointer(operands[0].(Mem))+")", "["+arranged(w.number(operands[1]), "D2")+"]")
	case "VPSLLD", "VPSRLD", "VPSRAD", "VCMPPS", "VSHUFPS":
		w.withConstant(opcode, operands[0], w.registers(opcode, operands[1:]))
	default:
		w.withRegisters(opcode, w.registers(opcode, operands))
	}
}

func (w *armWriter) withRegisters(opcode string, x []int) {
	if twin, ok := twins[opcode]; ok {
		w.spell(twin, x...)
		return
	}
	switch opcode {
	case "VMAXPS":
		w.selectWhere(greaterSingles, x[1], x[0], x)
	case "VMINPS":
		w.selectWhere(greaterSingles, x[0], x[1], x)
	case "VMAXPD":
		w.selectWhere(greaterDoubles, x[1], x[0], x)
	case "VMINPD":
		w.selectWhere(greaterDoubles, x[0], x[1], x)
	case "VFMADD213PS":
		w.spell(copyVector, x[0], scratchResult)
		w.spell(twins["VFMADD231PS"], x[1], x[2], scratchResult)
		w.spell(copyVector, scratchResult, x[2])
	case "VADDSD":
		w.emit("FADDD", scalar(x[0]), scalar(x[1]), scalar(x[2]))
	default:
		w.unknown(opcode)
	}
}

func (w *armWriter) withConstant(opcode string, constant Op, x []int) {
	value, err := strconv.ParseUint(constant.Asm()[1:], 0, 8)
	switch {
	case err != nil:
		w.unknown(opcode)
	case opcode == "VPSLLD":
		w.emit("VSHL", constant.Asm(), arranged(x[0], "S4"), arranged(x[1], "S4"))
	case opcode == "VPSRLD":
		w.emit("VUSHR", constant.Asm(), arranged(x[0], "S4"), arranged(x[1], "S4"))
	case opcode == "VPSRAD":
		w.spell(spelling{fmt.Sprintf("VSSHR $%d,", value), "S4", signedShiftRight | uint32(64-value)<<16}, x...)
	case opcode == "VCMPPS" && value == greaterThan:
		w.spell(greaterSingles, x...)
	case opcode == "VSHUFPS" && shuffles[value].name != "":
		w.spell(shuffles[value], x...)
	default:
		w.unknown(opcode)
	}
}

// selectWhere sets x[2] to x[1] where above > below, and otherwise to x[0]. NEON's own maximum and minimum
// treat a NaN differently from AVX's, and the kernels rely on what AVX's do.
func (w *armWriter) selectWhere(greater spelling, above, below int, x []int) {
	switch x[2] {
	case x[1]:
		w.spell(greater, below, above, scratchResult)
		w.spell(spelling{"VBIF", "B16", 0}, scratchResult, x[0], x[2])
	case x[0]:
		w.spell(greater, below, above, scratchResult)
		w.spell(spelling{"VBIT", "B16", 0}, scratchResult, x[1], x[2])
	default:
		w.spell(greater, below, above, x[2])
		w.spell(spelling{"VBSL", "B16", 0}, x...)
	}
}

func (w *armWriter) move(opcode string, from, to Op) {
	switch {
	case IsMem(from):
		w.emit(opcode, w.address(from.(Mem)), scalar(w.number(to)))
	case IsMem(to):
		w.emit(opcode, scalar(w.number(from)), w.address(to.(Mem)))
	default:
		w.spell(copyVector, w.number(from), w.number(to))
	}
}

func (w *armWriter) broadcast(from Op, to string) {
	place, inMemory := from.(Mem)
	if !inMemory {
		w.emit("VDUP", arranged(w.number(from), "S[0]"), to)
		return
	}
	for pattern, constant := range constants {
		if constant == place {
			w.emit("MOVD", fmt.Sprintf("$%#x", pattern), scratchInteger)
			w.emit("VDUP", scratchInteger, to)
			return
		}
	}
	w.emit("VLD1R", "("+w.pointer(place)+")", "["+to+"]")
}

// registers numbers an instruction's operands. One that is in memory is loaded first.
func (w *armWriter) registers(opcode string, operands []Op) []int {
	load := "FMOVQ"
	if opcode == "VCVTPS2PD" || opcode == "VADDSD" {
		load = "FMOVD" // These read eight bytes.
	}
	numbers := make([]int, len(operands))
	for i, operand := range operands {
		if place, ok := operand.(Mem); ok {
			w.emit(load, w.address(place), scalar(scratchLoad))
			numbers[i] = scratchLoad
		} else {
			numbers[i] = w.number(operand)
		}
	}
	return numbers
}

func (w *armWriter) number(vector Op) int {
	physical := reg.ToPhysical(vector.(reg.Register))
	if physical.Size() != uint(neon.bytes) || physical.PhysicalIndex() >= scratchResult {
		log.Fatalf("%s uses %s, which is too wide for NEON or one register too many", w.name, vector.Asm())
	}
	return int(physical.PhysicalIndex())
}

// spell writes an instruction on vector registers, of which the last is the destination.
func (w *armWriter) spell(s spelling, registers ...int) {
	fields := []int{16, 5, 0}[3-len(registers):] // where the encoding holds each register
	word := s.encoding
	operands := make([]string, len(registers))
	for i, number := range registers {
		operands[i] = arranged(number, s.lanes)
		word |= uint32(number) << fields[i]
	}
	if s.encoding == 0 {
		w.emit(s.name, operands...)
	} else {
		w.emit(fmt.Sprintf("WORD $0x%08x // %s", word, s.name), operands...)
	}
}

func arranged(number int, lanes string) string { return fmt.Sprintf("V%d.%s", number, lanes) }
func scalar(number int) string                 { return fmt.Sprintf("F%d", number) }
