package ingest

import (
	"os"
	"slices"
	"strings"
)

// A selector names datasets, a file, or both.
type selector struct{ file, datasets string }

// parseSelector tells a file from a dataset by asking isFile. Names of both may hold colons and commas.
func parseSelector(text string, isFile func(string) bool) selector {
	if isFile(text) {
		return selector{file: text}
	}
	for i, r := range text {
		if r == ':' && isFile(text[:i]) {
			return selector{text[:i], strings.ReplaceAll(text[i+1:], ","+text[:i+1], ",")}
		}
	}
	return selector{datasets: text}
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// Files lists the existing files that the selectors name, without opening them.
func (s Selection) Files() []string {
	var files []string
	for _, text := range []string{s.Ground, s.Excited, s.Second, s.Traces, s.Labels} {
		if file := parseSelector(text, isFile).file; file != "" && !slices.Contains(files, file) {
			files = append(files, file)
		}
	}
	return files
}
