package main

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"

	"qreplay/internal/system"
)

// expandPaths does for the paths of a command line what a Unix shell does, and Windows' shells and other programs do
// not: it replaces each pattern by the files that it matches. The paths get forward slashes.
func expandPaths(paths []string) ([]string, error) {
	const onWindows = runtime.GOOS == "windows"
	var expanded []string
	for _, path := range paths {
		matches := system.Expand(path)
		switch {
		case len(matches) > 0:
			expanded = append(expanded, matches...)
		case onWindows && strings.Contains(path, `"`):
			return nil, usageErrorf(`the path %s holds a quotation mark: leave out the \ before the closing one`, path)
		case onWindows && strings.ContainsAny(path[len(filepath.VolumeName(path)):], "*?"):
			return nil, fmt.Errorf("no file matches %s", path)
		default: // Opening it will tell what is wrong.
			expanded = append(expanded, filepath.ToSlash(path))
		}
	}
	return expanded, nil
}
