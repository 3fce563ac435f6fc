package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/registry"
	"qreplay/ingest/internal/store"
	"qreplay/internal/text"
)

// Entry is one line of a file's contents.
type Entry struct {
	Path, Shape, Details string
	// Weight ranks the entries of a crowded file: a dataset's is its number of elements.
	Weight int
}

const (
	attributesWeight = 2       // more than a scalar's
	problemWeight    = 1 << 62 // more than any dataset's
)

// A lister walks a file, each group once.
type lister struct {
	all     bool
	entries []Entry
	seen    map[store.ID]string
}

// Contents lists a file's datasets and attributes for people. Unless all is set, it shortens long lists of attributes
// and of numbered datasets, and stops after some thousands of entries.
func Contents(path string, followExternal, all bool) ([]Entry, error) {
	file, err := registry.Open(path, followExternal)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	l := lister{all: all, seen: map[store.ID]string{}}
	l.visit(file.Root, 0)
	return l.entries, file.Close()
}

func (l *lister) visit(o *store.Object, depth int) {
	const mostEntries = 20_000
	switch {
	case len(l.entries) >= mostEntries && !l.all:
	case o.Kind == store.KindBroken:
		l.entries = append(l.entries, Entry{o.Path, "", fmt.Sprint("unreadable: ", o.Problem), problemWeight})
	case o.Kind == store.KindArray:
		l.entries = append(l.entries, l.dataset(o))
	case o.Kind == store.KindGroup && l.seen[o.ID] != "":
		l.entries = append(l.entries, Entry{o.Path, "", "the same group as " + l.seen[o.ID], 0})
	case o.Kind == store.KindGroup && depth <= catalog.MaxDepth:
		l.group(o, depth)
	}
}

func (l *lister) group(o *store.Object, depth int) {
	if o.ID != (store.ID{}) {
		l.seen[o.ID] = o.Path
	}
	names, err := o.Names()
	if err != nil {
		l.entries = append(l.entries, Entry{o.Path, "", fmt.Sprint("unreadable: ", err), problemWeight})
	}
	// Groups of settings alone, of which some programs write thousands, are left to --all.
	hasData := depth < 3 && slices.ContainsFunc(names[:min(len(names), 8)], func(name string) bool { return o.Find(name).Kind == store.KindArray })
	if l.all || depth == 0 || hasData {
		if attributes := l.attributes(o); attributes != "" {
			l.entries = append(l.entries, Entry{o.Path, "", attributes, attributesWeight})
		}
	}
	for len(names) > 0 {
		run := l.numberedRun(names)
		before := len(l.entries)
		if l.visit(o.Find(names[0]), depth+1); run > 1 && len(l.entries) > before {
			first := l.entries[before]
			l.entries = append(l.entries, Entry{strings.TrimSuffix(o.Path, "/") + "/...", "", fmt.Sprintf("%d more, up to %s", run-1, names[run-1]), first.Weight})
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

func (l *lister) dataset(o *store.Object) Entry {
	lengths := slices.Clone(o.Shape)
	if o.Transposed {
		slices.Reverse(lengths)
	}
	shape := strings.ReplaceAll(strings.Trim(fmt.Sprint(lengths), "[]"), " ", ", ")
	e := Entry{Path: o.Path, Shape: "(" + shape + ")", Weight: store.Elements(o.Shape)}
	e.Details = strings.Join([]string{storageText(o), l.attributes(o)}, "  ")
	return e
}

var filterNames = map[int]string{1: "deflate", 2: "shuffle", 3: "fletcher32", 4: "szip", 5: "nbit", 6: "scaleoffset", 307: "bzip2",
	32000: "lzf", 32001: "blosc", 32004: "lz4", 32008: "bitshuffle", 32015: "zstd", 32026: "blosc2"}

// storageText is an array's type, with its value if it has only one, and otherwise its filters.
func storageText(o *store.Object) string {
	described := o.Type.Name
	if store.Elements(o.Shape) == 1 {
		if value, err := o.Value(""); err == nil && value.Len() == 1 {
			return described + " = " + valueText(value)
		}
	}
	// Only HDF5 has filters, and another format's array may have to be unpacked to be opened.
	if !o.Numeric() || o.ID == (store.ID{}) {
		return described
	}
	data, err := o.Open()
	if err != nil {
		return described + "  " + err.Error()
	}
	if data.Chunks != nil {
		for _, id := range data.Chunks.Filters {
			described += ", " + cmp.Or(filterNames[id], fmt.Sprint("filter ", id))
		}
	}
	return described
}

var bookkeeping = []string{"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST", "_Netcdf4Dimid", "_Netcdf4Coordinates", "_NCProperties", "_FillValue"}

func (l *lister) attributes(o *store.Object) string {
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

func valueText(v store.Value) string {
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
