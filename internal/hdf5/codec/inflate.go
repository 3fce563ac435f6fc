package codec

import (
	"encoding/binary"
	"slices"
)

// An inflater decodes a zlib stream (RFC 1950 and 1951) that is all in memory. It exists for speed on digitizer
// noise, where literals and short matches come in an order that no branch predictor can learn: see steps.go.
type inflater struct {
	bitReader
	dst                 []byte
	out                 int
	literals, distances huffman
	steps               stepTable
}

const (
	endOfBlock  = 256
	firstLength = 257
)

// A span is the values that a symbol and its extra bits stand for.
type span struct {
	base  uint16
	extra uint8
}

var (
	lengthSpans   = append(spans(28, 3, 4), span{258, 0})
	distanceSpans = spans(30, 1, 2)
)

// spans lays ranges end to end. After the first two groups, each group has one more extra bit.
func spans(count, base, group int) []span {
	list := make([]span, count)
	for i := range list {
		list[i] = span{uint16(base), uint8(max(0, i/group-1))}
		base += 1 << list[i].extra
	}
	return list
}

// inflate decodes into dst, all of which it may overwrite, checks the Adler-32, and returns the length.
func (f *inflater) inflate(dst, src []byte) (int, error) {
	f.bitReader, f.dst, f.out = bitReader{src: src}, dst, 0
	const deflate, maxWindow, dictionary = 8, 7, 0x20
	head := f.bytes(2)
	if head == nil || head[0]&15 != deflate || head[0]>>4 > maxWindow || head[1]&dictionary != 0 || binary.BigEndian.Uint16(head)%31 != 0 {
		return 0, errGzip
	}
	for last := false; !last; {
		f.refill()
		last = f.take(1) == 1
		ok := false
		switch f.take(2) {
		case 0:
			ok = f.copyStored()
		case 1:
			ok = f.literals.build(fixedLiterals) && f.distances.build(fixedDistances) && f.decodeBlock()
		case 2:
			ok = f.readCodes() && f.decodeBlock()
		}
		if !ok || f.overrun() {
			return 0, errGzip
		}
	}
	if sum := f.bytes(4); sum == nil || binary.BigEndian.Uint32(sum) != adler(dst[:f.out]) {
		return 0, errGzip
	}
	return f.out, nil
}

func (f *inflater) copyStored() bool {
	head := f.bytes(4)
	if head == nil || head[0] != ^head[2] || head[1] != ^head[3] {
		return false
	}
	data := f.bytes(int(binary.LittleEndian.Uint16(head)))
	if data == nil || len(data) > len(f.dst)-f.out {
		return false
	}
	f.out += copy(f.dst[f.out:], data)
	return true
}

var (
	fixedLiterals  = slices.Concat(repeat(8, 144), repeat(9, 112), repeat(7, 24), repeat(8, 8))
	fixedDistances = repeat(5, 32)
	headerOrder    = [...]uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}
)

func repeat(length uint8, count int) []uint8 { return slices.Repeat([]uint8{length}, count) }

// readCodes reads a block's two codes, whose lengths are themselves coded.
func (f *inflater) readCodes() bool {
	literals, distances, headers := firstLength+f.take(5), 1+f.take(5), 4+f.take(4)
	var headerLengths [len(headerOrder)]uint8
	for _, symbol := range headerOrder[:headers] {
		f.refill()
		headerLengths[symbol] = uint8(f.take(3))
	}
	header := &f.distances // free until the end
	if literals > firstLength+len(lengthSpans) || distances > len(distanceSpans) || !header.build(headerLengths[:]) {
		return false
	}
	var buffer [maxSymbols + 32]uint8
	lengths := buffer[:literals+distances]
	for i := 0; i < len(lengths); {
		f.refill()
		length, count := uint8(0), 1
		switch symbol := header.decode(&f.bitReader); {
		case symbol < 16:
			length = uint8(symbol)
		case symbol == 16 && i > 0:
			length, count = lengths[i-1], 3+f.take(2)
		case symbol == 17:
			count = 3 + f.take(3)
		case symbol == 18:
			count = 11 + f.take(7)
		default:
			return false
		}
		if i+count > len(lengths) {
			return false
		}
		for ; count > 0; count, i = count-1, i+1 {
			lengths[i] = length
		}
	}
	return f.literals.build(lengths[:literals]) && f.distances.build(lengths[literals:])
}

// decodeBlock takes by itself only the symbols that the table of steps leaves to it.
func (f *inflater) decodeBlock() bool {
	f.steps.build(&f.literals, &f.distances, len(f.src)-f.next)
	for {
		f.runSteps()
		f.refill()
		switch symbol := f.literals.decode(&f.bitReader); {
		case symbol < endOfBlock && f.out < len(f.dst):
			f.dst[f.out] = byte(symbol)
			f.out++
		case symbol == endOfBlock:
			return true
		case symbol < endOfBlock || symbol >= firstLength+len(lengthSpans) || !f.match(lengthSpans[symbol-firstLength]):
			return false
		}
	}
}

func (f *inflater) match(lengths span) bool {
	end := f.out + int(lengths.base) + f.take(lengths.extra)
	symbol := f.distances.decode(&f.bitReader)
	if symbol >= len(distanceSpans) {
		return false
	}
	from := f.out - int(distanceSpans[symbol].base) - f.take(distanceSpans[symbol].extra)
	if from < 0 || end > len(f.dst) {
		return false
	}
	for f.out < end { // a match may overlap its own output
		f.out += copy(f.dst[f.out:end], f.dst[from:f.out])
	}
	return true
}
