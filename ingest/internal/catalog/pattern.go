package catalog

import (
	"regexp"
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
)

// Expanded lists the datasets or groups that a name with stars matches, in natural order. For I and Q it lists pairs.
// A name that matches nothing, or that is a series' own, stays as it is.
func (f *File) Expanded(datasets string) []string {
	if !strings.Contains(datasets, "*") {
		return []string{datasets}
	}
	if _, _, err := f.Selected(datasets); err == nil {
		return []string{datasets}
	}
	if matches := f.matching(datasets); len(matches) > 0 {
		return matches
	}
	for i, r := range datasets {
		if r != ',' || insideIndex(datasets, i) {
			continue
		}
		firsts, seconds := f.matching(datasets[:i]), f.matching(datasets[i+1:])
		if len(firsts) > 0 && len(firsts) == len(seconds) {
			for k := range firsts {
				firsts[k] += "," + seconds[k]
			}
			return firsts
		}
	}
	return []string{datasets}
}

// matching finds the paths, or the starts of paths, that a pattern matches. A star stops at a slash.
func (f *File) matching(pattern string) []string {
	pattern = strings.TrimSpace(pattern)
	index := ""
	if parts := indexPattern.FindStringSubmatch(pattern); parts != nil {
		pattern = parts[1]
		index = "[" + parts[2] + "]"
	}
	expression := strings.ReplaceAll(regexp.QuoteMeta(strings.Trim(pattern, "/")), `\*`, `[^/]*`)
	all, _ := f.Catalogue() // a file that cannot be listed is reported for the name as it stands
	starts := []string{"^(/", "^(.*/"}
	if strings.HasPrefix(pattern, "/") {
		starts = starts[:1]
	}
	for _, start := range starts {
		matcher, err := regexp.Compile(start + expression + `)(/|$)`)
		if err != nil {
			return nil
		}
		var matches []string
		for _, v := range all {
			if match := matcher.FindStringSubmatch(v.Path); match != nil {
				matches = append(matches, match[1]+index)
			}
		}
		if matches != nil {
			slices.SortFunc(matches, store.CompareNames)
			return slices.Compact(matches)
		}
	}
	return nil
}
