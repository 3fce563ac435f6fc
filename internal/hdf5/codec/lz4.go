package codec

import (
	"encoding/binary"

	"github.com/pierrec/lz4/v4"
)

// A blockCodec fills dst exactly from one compressed block.
type blockCodec func(dst, src []byte) error

func expandLZ4Block(dst, src []byte) error {
	if n, err := lz4.UncompressBlock(src, dst); err != nil || n != len(dst) {
		return errLZ4
	}
	return nil
}

// A blockList is the framing that the LZ4 and bitshuffle filters share: the decoded size in 8 bytes and that of
// a block in 4, then each block after its length in 4. All are big-endian.
type blockList struct {
	total, blockSize int
	rest             []byte
}

func readBlockList(src []byte, room int) (blockList, error) {
	const headerBytes = 12
	if len(src) < headerBytes {
		return blockList{}, errFraming
	}
	total := binary.BigEndian.Uint64(src)
	if total > uint64(room) {
		return blockList{}, errSize
	}
	return blockList{total: int(total), blockSize: int(binary.BigEndian.Uint32(src[8:])), rest: src[headerBytes:]}, nil
}

func (l *blockList) next() ([]byte, error) {
	if len(l.rest) < 4 {
		return nil, errFraming
	}
	end := 4 + int(binary.BigEndian.Uint32(l.rest))
	if end > len(l.rest) {
		return nil, errFraming
	}
	block := l.rest[4:end]
	l.rest = l.rest[end:]
	return block, nil
}

// expandLZ4 undoes the HDF Group's LZ4 filter, which stores a block as it is if compression did not pay.
func expandLZ4(dst, src []byte) (int, error) {
	list, err := readBlockList(src, len(dst))
	if err != nil {
		return 0, err
	}
	if list.blockSize == 0 {
		return 0, errFraming
	}
	for done := 0; done < list.total; done += list.blockSize {
		part := dst[done:min(done+list.blockSize, list.total)]
		block, err := list.next()
		if err != nil {
			return 0, err
		}
		if len(block) == len(part) {
			copy(part, block)
		} else if err := expandLZ4Block(part, block); err != nil {
			return 0, err
		}
	}
	return list.total, nil
}
