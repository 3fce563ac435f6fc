package catalog

import (
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
	"qreplay/internal/text"
)

// Selected gives the variables that a selector's datasets stand for: one, or all those in a group.
func (f *File) Selected(datasets string) (variables []*Variable, exact bool, err error) {
	if datasets == "" {
		variables, err = f.Catalogue()
		return variables, false, err
	}
	v, err := f.Named(datasets)
	if err == nil {
		return []*Variable{v}, true, nil
	}
	if group := f.Root.Find(datasets); group != nil && group.Kind == store.KindGroup {
		variables, err = f.below(group)
		return variables, false, err
	}
	if table := f.Root.Find(datasets); isTable(table) {
		return f.columnsOf(table), false, nil
	}
	for i, r := range datasets {
		if r != ',' || insideIndex(datasets, i) {
			continue
		}
		first, firstErr := f.channelNamed(strings.TrimSpace(datasets[:i]))
		second, secondErr := f.channelNamed(strings.TrimSpace(datasets[i+1:]))
		switch {
		case firstErr != nil:
			err = firstErr
		case secondErr != nil:
			err = secondErr
		default:
			v, err = JoinedInOrder(first, second)
			return []*Variable{v}, true, err
		}
	}
	return nil, true, err
}

func (f *File) below(group *store.Object) ([]*Variable, error) {
	if f.Layout.Variables == nil {
		return f.walk(group)
	}
	all, err := f.Catalogue()
	return slices.DeleteFunc(slices.Clone(all), func(v *Variable) bool { return !strings.HasPrefix(v.Path, strings.TrimSuffix(group.Path, "/")+"/") }), err
}

// Named finds one variable by its path, or by a name that only it has.
func (f *File) Named(name string) (*Variable, error) {
	path := "/" + strings.Trim(name, "/")
	hasPath := func(v *Variable) bool { return v.Path == path }
	o := f.Root.Find(path)
	if o != nil && o.Kind == store.KindBroken {
		return nil, fmt.Errorf("cannot read %s: %w", o.Path, o.Problem)
	}
	var nearby []*Variable
	if f.Layout.Variables != nil {
		nearby, _ = f.Catalogue() // a dataset may be named in a file that its layout cannot describe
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
		whole, err := f.Named(index[1])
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
	case isTable(o):
		return nil, fmt.Errorf("%s is a table of %s: name its columns, as in %s/%s", o.Path, o.Type.Name, o.Path, o.Type.Fields[0].Name)
	}
	return f.Dataset(o), nil
}

func (f *File) search(name, path string) (*Variable, error) {
	all, err := f.Catalogue()
	if err != nil {
		return nil, err
	}
	var matches []*Variable
	var paths []string
	for _, v := range all {
		if v.Path == path {
			return v, nil
		}
		if paths = append(paths, v.Path); strings.EqualFold(v.Name(), name) || strings.HasSuffix(v.Path, path) && !strings.HasPrefix(name, "/") {
			matches = append(matches, v)
		}
	}
	switch {
	case len(matches) == 1:
		return matches[0], nil
	case len(matches) > 1:
		return nil, fmt.Errorf("%q could be %s: give the whole path", name, Listed(matches, "or"))
	case len(all) == 0:
		return nil, fmt.Errorf("there is no dataset or file %q", name)
	}
	return nil, fmt.Errorf("there is no dataset or file %q (it holds %s)%s", name, Listed(all, "and"), text.Hint(path, paths[:min(len(paths), 1000)], ""))
}

// Listed joins the first few items as a sentence does.
func Listed[T any](items []T, conjunction string) string {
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
