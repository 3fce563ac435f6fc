package ingest

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/store"
	"qreplay/internal/system"
)

// A selector names datasets, files, or both.
type selector struct{ file, datasets string }

// parseSelector tells a file from a dataset by asking whether it exists. Names of both may hold colons and commas.
func parseSelector(text string, exists func(string) bool) selector {
	if exists(text) {
		return selector{file: text}
	}
	for i, r := range text {
		if r == ':' && i >= len(filepath.VolumeName(text)) && exists(text[:i]) {
			return selector{text[:i], strings.ReplaceAll(text[i+1:], ","+text[:i+1], ",")}
		}
	}
	return selector{datasets: text}
}

// pairOfFiles cuts a selector whose I and Q lie in different files.
func pairOfFiles(text string) (first, second string, isPair bool) {
	for i, r := range text {
		if r != ',' || isFile(text) {
			continue
		}
		a, b := parseSelector(text[:i], namesFiles), parseSelector(text[i+1:], namesFiles)
		if a.file != "" && b.file != "" && a.file != b.file {
			return text[:i], text[i+1:], true
		}
	}
	return "", "", false
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// namesFiles reports a file, a pattern that matches some, or a folder that ends in a slash.
// A folder without one could as well be a group of the same name.
func namesFiles(path string) bool {
	if isFolder(path) {
		return os.IsPathSeparator(path[len(path)-1]) && len(path) > 1
	}
	return len(matching(path)) > 0
}

func namesFilesOrFolder(path string) bool { return len(matching(path)) > 0 }

// matching lists the files and folders that a path or a pattern names, in natural order.
func matching(path string) []string {
	if isFile(path) || isFolder(path) {
		return []string{path}
	}
	if !strings.Contains(path, "*") {
		return nil
	}
	return slices.SortedFunc(slices.Values(system.Expand(path)), store.CompareNames)
}

// Files lists the existing files that the selectors name, without opening them. A folder counts if it ends in a slash.
func (s Selection) Files() []string {
	var files []string
	seen := map[string]bool{}
	for _, f := range selectorFields {
		for _, part := range partsOf(f.value(s)) {
			for _, file := range filesOf(part) {
				if !seen[file] {
					seen[file] = true
					files = append(files, file)
				}
			}
		}
	}
	return files
}

func filesOf(text string) []string {
	if first, second, isPair := pairOfFiles(text); isPair {
		return append(filesOf(first), filesOf(second)...)
	}
	var files []string
	for _, path := range matching(parseSelector(text, namesFiles).file) {
		if isFolder(path) {
			files = append(files, dataFilesIn(path)...)
		} else {
			files = append(files, path)
		}
	}
	return files
}

// selectorOf names a variable.
func (in *input) selectorOf(v *catalog.Variable) string {
	switch {
	case v.Halves != nil && v.Halves[0].File != v.Halves[1].File:
		return in.selectorOf(v.Halves[0]) + "," + in.selectorOf(v.Halves[1])
	case v.File.Path == in.path:
		return v.Path
	}
	return v.File.Path + ":" + v.Path
}

// selectors names a family's variables. It cannot where they are of several qubits or sweep points.
func (in *input) selectors(members family) (s Selection, ok bool) {
	for _, v := range members {
		field := &s.Traces
		if v.HasState {
			field = s.ofState(v.State)
		}
		if v.Qubit != members[0].Qubit || !slices.Equal(v.Sweep, members[0].Sweep) || *field != "" && !v.IsPart {
			return Selection{}, false
		}
		*field = Join(append(partsOf(*field), in.selectorOf(v))...)
	}
	return s, s.Traces == "" || !s.byState()
}
