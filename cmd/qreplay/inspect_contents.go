package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"qreplay/internal/hdf5"
	"qreplay/internal/text"
)

// An entry is one line of a file's contents.
type entry struct {
	path, shape, details string
	size                 int // in elements, by which the lines of a crowded file are chosen
}

// A lister walks a file, each group once.
type lister struct {
	all     bool
	entries []entry
	seen    map[*hdf5.File]map[uint64]string
}

// contents lists a file's datasets, or the largest of them.
func (p *page) contents(path string, followExternal, all bool) error {
	const widestPath = 48
	file, err := hdf5.Open(path, followExternal)
	if err != nil {
		return err
	}
	l := lister{all: all, seen: map[*hdf5.File]map[uint64]string{}}
	l.visit(file.Root, 0)
	shown := l.entries
	if !all {
		shown = largest(shown)
	}
	pathWidth, shapeWidth := 0, 0
	for _, e := range shown {
		pathWidth, shapeWidth = max(pathWidth, min(len(e.path), widestPath)), max(shapeWidth, len(e.shape))
	}
	p.line("%s holds:", path)
	for _, e := range shown {
		p.line("  %-*s  %-*s  %s", pathWidth, e.path, shapeWidth, e.shape, e.details)
	}
	if hidden := len(l.entries) - len(shown); hidden > 0 {
		p.line("  (%d smaller or deeper ones: list them with --all)", hidden)
	}
	p.line("")
	return file.Close()
}

// largest picks the lines of a crowded file. What lies deep and is not large is most likely a snapshot of settings.
func largest(entries []entry) []entry {
	const mostLines, deep = 24, 4
	if len(entries) <= mostLines {
		return entries
	}
	bySize := slices.SortedStableFunc(slices.Values(entries), func(a, b entry) int { return cmp.Compare(b.size, a.size) })
	top := bySize[0].size
	bySize = slices.DeleteFunc(bySize, func(e entry) bool { return strings.Count(e.path, "/") > deep && e.size < top })
	return slices.DeleteFunc(slices.Clone(entries), func(e entry) bool { return !slices.Contains(bySize[:min(mostLines, len(bySize))], e) })
}

func (l *lister) visit(o *hdf5.Object, depth int) {
	const mostEntries = 20_000
	switch {
	case len(l.entries) >= mostEntries && !l.all:
	case o.Kind == hdf5.KindBroken:
		l.entries = append(l.entries, entry{o.Path, "", fmt.Sprint("unreadable: ", o.Problem), 1 << 62})
	case o.Kind == hdf5.KindDataset:
		l.entries = append(l.entries, l.dataset(o))
	case o.Kind == hdf5.KindGroup && l.seen[o.File][o.Address] != "":
		l.entries = append(l.entries, entry{o.Path, "", "the same group as " + l.seen[o.File][o.Address], 0})
	case o.Kind == hdf5.KindGroup && depth <= hdf5.MaxDepth:
		l.group(o, depth)
	}
}

func (l *lister) group(o *hdf5.Object, depth int) {
	if l.seen[o.File] == nil {
		l.seen[o.File] = map[uint64]string{}
	}
	l.seen[o.File][o.Address] = o.Path
	names, err := o.Names()
	if err != nil {
		l.entries = append(l.entries, entry{o.Path, "", fmt.Sprint("unreadable: ", err), 1 << 62})
	}
	// Groups of settings alone, of which some programs write thousands, are left to --all.
	hasData := depth < 3 && slices.ContainsFunc(names[:min(len(names), 8)], func(name string) bool { return o.Find(name).Kind == hdf5.KindDataset })
	if l.all || depth == 0 || hasData {
		if attributes := l.attributes(o); attributes != "" {
			l.entries = append(l.entries, entry{o.Path, "", attributes, 2})
		}
	}
	for len(names) > 0 {
		run := l.numberedRun(names)
		before := len(l.entries)
		if l.visit(o.Find(names[0]), depth+1); run > 1 && len(l.entries) > before {
			first := l.entries[before]
			l.entries = append(l.entries, entry{strings.TrimSuffix(o.Path, "/") + "/...", "", fmt.Sprintf("%d more, up to %s", run-1, names[run-1]), first.size})
		}
		names = names[run:]
	}
}

// numberedRun counts the names at the start that differ only in their digits, if they are too many to list.
func (l *lister) numberedRun(names []string) int {
	const fewest = 12
	letters := func(name string) string {
		return strings.Join(strings.FieldsFunc(name, func(r rune) bool { return '0' <= r && r <= '9' }), "")
	}
	run, pattern := 1, letters(names[0])
	for !l.all && run < len(names) && letters(names[run]) == pattern {
		run++
	}
	if run < fewest {
		return 1
	}
	return run
}

func (l *lister) dataset(o *hdf5.Object) entry {
	shape := strings.ReplaceAll(strings.Trim(fmt.Sprint(o.Shape), "[]"), " ", ", ")
	e := entry{path: o.Path, shape: "(" + shape + ")", size: hdf5.Elements(o.Shape)}
	details := []string{o.Type.Name}
	if d, err := o.Open(); err != nil {
		details = append(details, err.Error())
	} else if e.size == 1 {
		if value, err := d.Value(""); err == nil && value.Len() == 1 {
			details[0] += " = " + valueText(value)
		}
	} else {
		for _, filter := range d.Filters {
			details[0] += ", " + text.Short(cmp.Or(filter.Name, fmt.Sprint("filter ", filter.ID)), 24)
		}
	}
	e.details = strings.Join(append(details, l.attributes(o)), "  ")
	return e
}

var bookkeeping = []string{"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST", "_Netcdf4Dimid", "_Netcdf4Coordinates", "_NCProperties", "_FillValue"}

func (l *lister) attributes(o *hdf5.Object) string {
	const most = 5
	var texts []string
	for _, a := range o.Attributes() {
		if l.all || !slices.Contains(bookkeeping, a.Name) {
			texts = append(texts, a.Name+"="+valueText(a.Value))
		}
	}
	if len(texts) > most && !l.all {
		texts = append(texts[:most], fmt.Sprintf("(%d more)", len(texts)-most))
	}
	return strings.Join(texts, " ")
}

func valueText(v hdf5.Value) string {
	const mostValues, longest = 4, 32
	var texts []string
	for i := range min(v.Len(), mostValues) {
		if i < len(v.Texts) {
			texts = append(texts, `"`+text.Short(v.Texts[i], longest)+`"`)
		} else if i < len(v.Numbers) {
			texts = append(texts, fmt.Sprintf("%.9g", v.Numbers[i]))
		}
	}
	if v.Len() > mostValues || len(texts) == 0 {
		texts = append(texts, "...")
	}
	if v.Len() > 1 {
		return "[" + strings.Join(texts, ", ") + "]"
	}
	return texts[0]
}
