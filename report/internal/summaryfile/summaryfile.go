// Package summaryfile reads and writes summary.json.
package summaryfile

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"qreplay/internal/atomicfile"
	"qreplay/internal/summary"
)

// Name is that of the file in an output folder.
const Name = "summary.json"

// Read loads the summary.json in an earlier output's folder. It refuses a format that this release does not know.
func Read(dir string) (*summary.Summary, error) { return read(dir, decode) }

// ReadWithoutFigures is Read, but spends no time on the results' Figures, which it leaves nil.
func ReadWithoutFigures(dir string) (*summary.Summary, error) { return read(dir, decodeWithoutFigures) }

func read(dir string, decode func([]byte) (*summary.Summary, error)) (*summary.Summary, error) {
	path := filepath.Join(dir, Name)
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%s is not an output folder of analyze or classify: %w", dir, err)
	}
	s, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

// Write saves the summary in dir. Numbers that are not finite are left out.
func Write(dir string, s *summary.Summary) error {
	return atomicfile.Stream(filepath.Join(dir, Name), func(w io.Writer) error { return encode(w, s) })
}
