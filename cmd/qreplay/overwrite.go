package main

import (
	"os"
	"path/filepath"
	"strings"

	"qreplay/ingest"
)

// keepData refuses to write over a data file, which may be the only copy of a measurement.
func keepData(output string) error {
	if info, err := os.Stat(output); err == nil && info.Mode().IsRegular() && info.Size() > 0 && ingest.IsDataFile(output) {
		return usageErrorf("-o %s would replace a file that may hold measured data: choose another name, or delete it first", output)
	}
	return nil
}

// isSimulated reports a file that has its true parameters beside it.
func isSimulated(path string) bool {
	return isFile(strings.TrimSuffix(path, filepath.Ext(path)) + ".truth.json")
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}
