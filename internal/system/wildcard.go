package system

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
)

const wildcards = "*?"

// Expand lists the paths that a pattern matches, in the order of their names, as a Unix shell would. Windows shells
// leave that to the program. In any part of the path, * stands for any text and ? for one character. Brackets are
// ordinary, hidden names must be asked for with a dot, and Windows ignores case. The paths have forward slashes.
// A pattern that is itself the name of a file matches that file alone.
func Expand(pattern string) []string {
	if _, err := os.Lstat(pattern); err == nil {
		return []string{filepath.ToSlash(pattern)}
	}
	volume := filepath.VolumeName(pattern) // It may hold a question mark, as in \\?\D:.
	paths := []string{filepath.ToSlash(volume)}
	for _, part := range strings.SplitAfter(filepath.ToSlash(pattern[len(volume):]), "/") {
		var longer []string
		for _, folder := range paths {
			longer = append(longer, matchesIn(folder, part)...)
		}
		paths = longer
	}
	return paths
}

// matchesIn extends folder by each name that matches one part of a pattern. A part that ends in a slash wants a folder.
func matchesIn(folder, part string) []string {
	if !strings.ContainsAny(part, wildcards) {
		if _, err := os.Stat(folder + part); err != nil {
			return nil
		}
		return []string{folder + part}
	}
	pattern := strings.TrimSuffix(part, "/")
	slash := part[len(pattern):]
	matcher := compileWildcards(pattern)
	entries, _ := os.ReadDir(cmp.Or(folder, ".")) // What cannot be listed holds no match.
	var paths []string
	for _, entry := range entries {
		hidden := strings.HasPrefix(entry.Name(), ".") && !strings.HasPrefix(pattern, ".")
		if hidden || !matcher.MatchString(entry.Name()) {
			continue
		}
		path := folder + entry.Name()
		if info, err := os.Stat(path); slash == "" || err == nil && info.IsDir() {
			paths = append(paths, path+slash)
		}
	}
	return paths
}

func compileWildcards(pattern string) *regexp.Regexp {
	flags := "(?s)"
	if runtime.GOOS == "windows" {
		flags = "(?si)"
	}
	quoted := regexp.QuoteMeta(strings.ToValidUTF8(pattern, "\uFFFD"))
	return regexp.MustCompile(flags + "^" + strings.NewReplacer(`\\`, `\\`, `\*`, ".*", `\?`, ".").Replace(quoted) + "$")
}
