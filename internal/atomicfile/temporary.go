package atomicfile

import (
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"qreplay/internal/system"
)

// A temporary's name begins and ends with these.
const mark, suffix = ".qreplay-", ".partial"

// isStaged reports whether a path lies in a folder that Stage made.
func isStaged(path string) bool {
	return slices.ContainsFunc(strings.Split(filepath.Dir(path), string(filepath.Separator)), func(folder string) bool {
		return strings.HasPrefix(folder, mark) && strings.HasSuffix(folder, suffix)
	})
}

// Stage makes an empty hidden folder from which files can be renamed into dir, which need not exist and is not made.
// The caller removes it. One left by a killed process is removed by the next Stage for the same dir.
func Stage(dir string) (string, error) {
	absolute, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	existing := filepath.Clean(dir) // becomes dir or its nearest parent that exists
	for {
		info, err := os.Stat(existing)
		if err == nil && !info.IsDir() {
			return "", fmt.Errorf("cannot write to the folder %s: %s is a file", dir, existing)
		}
		if err == nil || existing == filepath.Dir(existing) {
			break
		}
		existing = filepath.Dir(existing)
	}
	for above := existing; above != filepath.Dir(above); { // An earlier stage lay higher up if dir did not exist then.
		above = filepath.Dir(above)
		temporaryFor(above, absolute)
	}
	stage := temporaryFor(existing, absolute)
	if err := os.Mkdir(stage, 0o777); err != nil {
		return "", fmt.Errorf("cannot write to the folder %s: %w", dir, errors.Unwrap(err))
	}
	return stage, nil
}

// temporaryFor names this process's temporary for target in folder, and removes those that dead processes left for it.
// The name holds a hash of target, so its length is fixed and no other target's temporary is touched.
func temporaryFor(folder, target string) string {
	prefix := fmt.Sprintf("%s%08x-", mark, crc32.ChecksumIEEE([]byte(target)))
	own := system.MarkOf(os.Getpid())
	entries, _ := os.ReadDir(folder) // A folder that cannot be listed may still be written to.
	for _, entry := range entries {
		rest, ours := strings.CutPrefix(entry.Name(), prefix)
		number, err := strconv.ParseInt(strings.TrimSuffix(rest, suffix), 10, 64)
		owner := system.ProcessMark(number)
		if ours && err == nil && owner > 0 && (owner == own || !owner.IsRunning()) {
			system.Discard(filepath.Join(folder, entry.Name()))
		}
	}
	return filepath.Join(folder, fmt.Sprint(prefix, own, suffix))
}
