package main

import (
	"cmp"
	"slices"
	"strings"

	"qreplay/ingest"
)

// contents lists a file's datasets, or the largest of them.
func (p *page) contents(path string, followExternal, all bool) error {
	const widestPath = 48
	entries, err := ingest.Contents(path, followExternal, all)
	if err != nil {
		return err
	}
	shown := entries
	if !all {
		shown = largest(shown)
	}
	pathWidth, shapeWidth := 0, 0
	for _, e := range shown {
		pathWidth = max(pathWidth, min(len(e.Path), widestPath))
		shapeWidth = max(shapeWidth, len(e.Shape))
	}
	p.line("%s holds:", path)
	for _, e := range shown {
		p.line("  %-*s  %-*s  %s", pathWidth, e.Path, shapeWidth, e.Shape, e.Details)
	}
	if hidden := len(entries) - len(shown); hidden > 0 {
		p.line("  (%d smaller or deeper ones: list them with --all)", hidden)
	}
	p.line("")
	return nil
}

// largest picks the lines of a crowded file. What lies deep and is not large is most likely a snapshot of settings.
func largest(entries []ingest.Entry) []ingest.Entry {
	const mostLines, deep = 24, 4
	if len(entries) <= mostLines {
		return entries
	}
	bySize := slices.SortedStableFunc(slices.Values(entries), func(a, b ingest.Entry) int { return cmp.Compare(b.Weight, a.Weight) })
	top := bySize[0].Weight
	bySize = slices.DeleteFunc(bySize, func(e ingest.Entry) bool { return strings.Count(e.Path, "/") > deep && e.Weight < top })
	return slices.DeleteFunc(slices.Clone(entries), func(e ingest.Entry) bool { return !slices.Contains(bySize[:min(mostLines, len(bySize))], e) })
}
