package ingest

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
	"qreplay/internal/text"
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

// selected gives the variables that a selector's datasets stand for: one, or all those in a group.
func (f *source) selected(datasets string) (variables []*variable, exact bool, err error) {
	if datasets == "" {
		variables, err = f.catalogue()
		return variables, false, err
	}
	v, err := f.named(datasets)
	if err == nil {
		return []*variable{v}, true, nil
	}
	if group := f.Root.Find(datasets); group != nil && group.Kind == store.KindGroup {
		variables, err = f.below(group)
		return variables, false, err
	}
	for i, r := range datasets {
		if r != ',' || insideIndex(datasets, i) {
			continue
		}
		first, firstErr := f.named(strings.TrimSpace(datasets[:i]))
		second, secondErr := f.named(strings.TrimSpace(datasets[i+1:]))
		switch {
		case firstErr != nil:
			err = firstErr
		case secondErr != nil:
			err = secondErr
		default:
			if v, err = joined(first, second); err != nil {
				return nil, true, err
			}
			if !v.polar { // the user's order stands, whatever the names say
				v.channels = []channel{first.channels[0], second.channels[0]}
			}
			if pairs := paired([]*variable{first, second}); len(pairs) == 1 {
				v.title, v.wasPair = pairs[0].title, true
			}
			return []*variable{v}, true, nil
		}
	}
	return nil, true, err
}

func (f *source) below(group *store.Object) ([]*variable, error) {
	if f.layout.variables == nil {
		return f.walk(group)
	}
	all, err := f.catalogue()
	return slices.DeleteFunc(slices.Clone(all), func(v *variable) bool { return !strings.HasPrefix(v.path, strings.TrimSuffix(group.Path, "/")+"/") }), err
}

// named finds one variable by its path, or by a name that only it has.
func (f *source) named(name string) (*variable, error) {
	path := "/" + strings.Trim(name, "/")
	hasPath := func(v *variable) bool { return v.path == path }
	o := f.Root.Find(path)
	if o != nil && o.Kind == store.KindBroken {
		return nil, fmt.Errorf("cannot read %s: %w", o.Path, o.Problem)
	}
	var nearby []*variable
	if f.layout.variables != nil {
		nearby, _ = f.catalogue() // a dataset may be named in a file that its layout cannot describe
	}
	if o != nil && o.Kind == store.KindArray {
		nearby = slices.Concat(nearby, f.variablesIn(o.Parent))
	}
	if i := slices.IndexFunc(nearby, hasPath); i >= 0 {
		return nearby[i], nil
	}
	switch index := indexPattern.FindStringSubmatch(name); {
	case o == nil && index != nil:
		if v, err := f.search(name, path); err == nil { // a column whose own name ends in brackets
			return v, nil
		}
		whole, err := f.named(index[1])
		if err != nil {
			return nil, err
		}
		return whole.indexed(index[2])
	case o == nil:
		return f.search(name, path)
	case o.Kind != store.KindArray:
		return nil, fmt.Errorf("%s is a group, not a dataset", o.Path)
	case !o.Numeric():
		return f.whole(o), nil
	case len(o.Type.Fields) > 2:
		return nil, fmt.Errorf("%s is a table of %s: name its columns, as in %s/%s", o.Path, o.Type.Name, o.Path, o.Type.Fields[0].Name)
	}
	return f.dataset(o), nil
}

func (f *source) search(name, path string) (*variable, error) {
	all, err := f.catalogue()
	if err != nil {
		return nil, err
	}
	var matches []*variable
	var paths []string
	for _, v := range all {
		if v.path == path {
			return v, nil
		}
		if paths = append(paths, v.path); strings.EqualFold(v.name(), name) || strings.HasSuffix(v.path, path) && !strings.HasPrefix(name, "/") {
			matches = append(matches, v)
		}
	}
	switch {
	case len(matches) == 1:
		return matches[0], nil
	case len(matches) > 1:
		return nil, fmt.Errorf("%q could be %s: give the whole path", name, listed(matches, "or"))
	case len(all) == 0:
		return nil, fmt.Errorf("there is no dataset or file %q", name)
	}
	return nil, fmt.Errorf("there is no dataset or file %q (it holds %s)%s", name, listed(all, "and"), text.Hint(path, paths[:min(len(paths), 1000)], ""))
}

// listed joins the first few items as a sentence does.
func listed[T any](items []T, conjunction string) string {
	const most = 8
	var texts []string
	for _, item := range items[:min(len(items), most)] {
		texts = append(texts, fmt.Sprint(item))
	}
	if len(items) > most {
		texts = append(texts, fmt.Sprintf("%d more", len(items)-most))
	}
	if len(texts) < 2 {
		return strings.Join(texts, "")
	}
	return strings.Join(texts[:len(texts)-1], ", ") + " " + conjunction + " " + texts[len(texts)-1]
}
