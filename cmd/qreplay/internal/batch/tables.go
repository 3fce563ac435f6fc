package batch

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

// holdsNumbers reports a text file that starts with far more digits than letters, as a table does and a note does not.
func holdsNumbers(path string) bool {
	const headBytes, fewestDigits, digitsPerLetter = 4096, 200, 4
	if !slices.Contains([]string{".csv", ".tsv", ".dat", ".txt"}, strings.ToLower(filepath.Ext(path))) {
		return false
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // Opening a pipe could block.
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, headBytes)) // What could be read is enough to judge by.
	digits, letters := 0, 0
	for _, r := range string(head) {
		if unicode.IsDigit(r) {
			digits++
		} else if unicode.IsLetter(r) {
			letters++
		}
	}
	return digits >= fewestDigits && digits > digitsPerLetter*letters
}

// notAmong drops the tables that are inputs after all, or lie in a folder that is one.
func notAmong(tables []string, inputs []Input) []string {
	taken := map[string]bool{}
	for _, input := range inputs {
		taken[absolute(input.Path)] = true
	}
	return slices.DeleteFunc(tables, func(table string) bool {
		path := absolute(table)
		for !taken[path] && path != filepath.Dir(path) {
			path = filepath.Dir(path)
		}
		return taken[path]
	})
}
