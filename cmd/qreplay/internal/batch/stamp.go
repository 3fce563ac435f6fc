package batch

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// stamp stands for a file's content without reading all of it: its size, its times, and a hash of pieces spread
// over it. The inode's change time tells an edit that restored the modification time. It is empty for a file that
// cannot be read.
func stamp(path string) string {
	const pieces, pieceBytes = 8, 16 << 10
	var status unix.Stat_t
	if unix.Stat(path, &status) != nil || status.Mode&unix.S_IFMT != unix.S_IFREG {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	hash := sha256.New()
	fmt.Fprintln(hash, status.Size, status.Mtim, status.Ctim)
	buffer := make([]byte, pieceBytes)
	for i := range int64(pieces) {
		offset := max(0, status.Size-pieceBytes) * i / (pieces - 1)
		if _, err := io.CopyBuffer(hash, io.NewSectionReader(file, offset, pieceBytes), buffer); err != nil {
			return ""
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:16])
}

// digest is a short stand-in for a list of words.
func digest(words ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", words))
	return fmt.Sprintf("%x", sum[:16])
}
