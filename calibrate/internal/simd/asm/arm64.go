package main

import (
	"fmt"
	"log"
	"os"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/ir"
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck // Operands read as assembly.
	"github.com/mmcloughlin/avo/reg"
)

// avo knows only amd64. So the NEON kernels are described with 16-byte AVX instructions, avo allocates their registers,
// and each instruction is then respelled for arm64. General register n becomes Rn, and vector register n becomes Vn.

// The registers that a respelled instruction may overwrite.
const (
	scratchInteger = "R16"
	scratchResult  = 30
	scratchLoad    = 31
)

// frameHeader is the room below a function's locals, where arm64 keeps the return address.
const frameHeader = 16

// moveToARM64 takes the NEON kernels out of the amd64 file, and writes them to their own.
func moveToARM64(file *ir.File) error {
	var out armWriter
	out.WriteString(notice + "#include \"textflag.h\"\n")
	file.Sections = slices.DeleteFunc(file.Sections, func(section ir.Section) bool {
		function, ok := section.(*ir.Function)
		if !ok || !strings.HasSuffix(function.Name, neon.name) {
			return false
		}
		out.function(function)
		return true
	})
	return os.WriteFile("../kernels_arm64.s", []byte(out.String()), 0o666)
}

// armWriter collects arm64 assembly.
type armWriter struct {
	strings.Builder
	name string // of the function in hand
}

func (w *armWriter) function(f *ir.Function) {
	w.name = f.Name
	frame := f.FrameBytes()
	if frame > 0 {
		frame += frameHeader
	}
	fmt.Fprintf(w, "\nTEXT ·%s(SB), NOSPLIT, $%d-%d\n", f.Name, frame, f.ArgumentBytes())
	for _, node := range f.Nodes {
		switch node := node.(type) {
		case ir.Label:
			fmt.Fprintf(w, "\n%s:\n", node)
		case *ir.Instruction:
			if strings.HasPrefix(node.Opcode, "V") {
				w.vectorInstruction(node.Opcode, node.Operands)
			} else {
				w.integerInstruction(node.Opcode, node.Operands)
			}
		}
	}
}

func (w *armWriter) emit(opcode string, operands ...string) {
	w.WriteString(strings.TrimRight("\t"+opcode+" "+strings.Join(operands, ", "), " ") + "\n")
}

func (w *armWriter) unknown(opcode string) {
	log.Fatalf("%s: this form of %s has no arm64 spelling yet; add one to arm64.go or neon.go", w.name, opcode)
}

var (
	branches = map[string]string{"JMP": "B", "JZ": "BEQ", "JNZ": "BNE", "JL": "BLT", "JLE": "BLE", "JG": "BGT", "JGE": "BGE"}
	// None of these sets the flags, so a branch must follow CMPQ, TESTQ or DECQ.
	arithmetic = map[string]string{"ADDQ": "ADD", "SUBQ": "SUB", "SHLQ": "LSL", "SHRQ": "LSR", "ANDQ": "AND"}
	moves      = map[string]string{"MOVQ": "MOVD", "MOVL": "MOVWU"}
)

func (w *armWriter) integerInstruction(opcode string, operands []Op) {
	if branch, ok := branches[opcode]; ok {
		w.emit(branch, operands[0].Asm())
		return
	}
	if opcode == "LEAQ" {
		w.emit("MOVD", w.pointer(operands[0].(Mem)), w.integer(operands[1]))
		return
	}
	var x []string
	for i, operand := range operands {
		if IsMem(operand) && (i > 0 || moves[opcode] == "") {
			w.unknown(opcode)
		}
		x = append(x, w.integer(operand))
	}
	switch {
	case arithmetic[opcode] != "":
		w.emit(arithmetic[opcode], x...)
	case moves[opcode] != "":
		w.emit(moves[opcode], x...)
	case opcode == "RET":
		w.emit("RET")
	case opcode == "CMPQ":
		w.emit("CMP", x[1], x[0])
	case opcode == "TESTQ":
		w.emit("TST", x...)
	case opcode == "DECQ":
		w.emit("SUBS", "$1", x[0])
	case opcode == "CMOVQLT":
		w.emit("CSEL", "LT", x[0], x[1], x[1])
	case opcode == "IMUL3Q":
		w.emit("MOVD", x[0], scratchInteger)
		w.emit("MUL", scratchInteger, x[1], x[2])
	default:
		w.unknown(opcode)
	}
}

// integer spells an operand that is no vector.
func (w *armWriter) integer(operand Op) string {
	switch operand := operand.(type) {
	case Mem:
		return w.address(operand)
	case reg.Register:
		return fmt.Sprintf("R%d", reg.ToPhysical(operand).PhysicalIndex())
	default:
		return operand.Asm()
	}
}

// address spells a place in memory. An index is added first, since arm64 takes an index or an offset but not both.
func (w *armWriter) address(m Mem) string {
	if m.Base == reg.FramePointer {
		return m.Asm()
	}
	base, offset := w.baseAndOffset(m)
	return fmt.Sprintf("%d(%s)", offset, base)
}

// pointer gives a register that points at the place.
func (w *armWriter) pointer(m Mem) string {
	base, offset := w.baseAndOffset(m)
	if offset == 0 {
		return base
	}
	w.emit("ADD", fmt.Sprintf("$%d", offset), base, scratchInteger)
	return scratchInteger
}

func (w *armWriter) baseAndOffset(m Mem) (base string, offset int) {
	switch {
	case m.Base == reg.StackPointer && m.Index == nil:
		return "RSP", m.Disp + frameHeader
	case m.Base.Kind() == reg.KindPseudo:
		w.unknown(m.Asm())
	case m.Index == nil:
		return w.integer(m.Base), m.Disp
	}
	shift := map[uint8]string{2: "<<1", 4: "<<2", 8: "<<3"}[m.Scale]
	w.emit("ADD", w.integer(m.Index)+shift, w.integer(m.Base), scratchInteger)
	return scratchInteger, m.Disp
}
