package batch

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"qreplay/internal/system"
)

// stamp stands for the content of a file, or of a folder that is one run.
func stamp(path string) string {
	if !isFolder(path) {
		return fileStamp(path)
	}
	var words []string
	for _, file := range filesBelow(path) {
		words = append(words, file, fileStamp(file))
	}
	return digest(words...)
}

// filesBelow lists what a folder holds, without hidden files and the folders of results.
func filesBelow(folder string) []string {
	var files []string
	entries, _ := os.ReadDir(folder) // The job reports a folder that cannot be read.
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		switch {
		case strings.HasPrefix(entry.Name(), "."):
		case !entry.IsDir():
			files = append(files, path)
		case readManifest(path).Command == "":
			files = append(files, filesBelow(path)...)
		}
	}
	return files
}

// fileStamp stands for a file's content without reading all of it: its size, its times, and a hash of pieces spread
// over it. The change time reveals an edit that restored the modification time. It is empty for a file that
// cannot be read.
func fileStamp(path string) string {
	const pieces, pieceBytes = 8, 16 << 10
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() { // Opening a pipe could block.
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	changed, _ := system.ChangeTime(file) // A file system that keeps none gives the same value each time.
	hash := sha256.New()
	fmt.Fprintln(hash, info.Size(), secondsText(info.ModTime()), secondsText(changed))
	buffer := make([]byte, pieceBytes)
	for i := range int64(pieces) {
		offset := max(0, info.Size()-pieceBytes) * i / (pieces - 1)
		if _, err := io.CopyBuffer(hash, io.NewSectionReader(file, offset, pieceBytes), buffer); err != nil {
			return ""
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:16])
}

// secondsText is a time in the form that stored stamps were made from.
func secondsText(t time.Time) string { return fmt.Sprintf("{%d %d}", t.Unix(), t.Nanosecond()) }

// digest is a short hash of a list of words.
func digest(words ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", words))
	return fmt.Sprintf("%x", sum[:16])
}
