// Package api has no code. Its tests keep the module's promises: what a release exported goes on working,
// and imports follow the flow of data.
package api

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

var (
	record = flag.String("record", "", "write the exported declarations to this file")
	module = flag.String("module", "..", "the checkout to read them from")
)

var public = []string{"calibrate", "calibrate/theory", "classify", "fixtures", "ingest", "report"}

// lister writes a line for each exported declaration, field and method that a caller can reach. It names the module's
// types without their package, since a caller cannot tell when a type behind an alias moves to another internal package.
type lister struct {
	lines map[string]bool
	seen  map[*types.Named]bool
}

func (l *lister) add(format string, args ...any) { l.lines[fmt.Sprintf(format, args...)] = true }

// name writes a type, and lists the named types of this module that it refers to.
func (l *lister) name(of types.Type) string {
	switch t := types.Unalias(of).(type) {
	case *types.Named:
		if pkg := t.Obj().Pkg(); pkg != nil && strings.HasPrefix(pkg.Path(), "qreplay/") {
			l.list(t)
			return t.Obj().Name()
		}
	case *types.Pointer:
		return "*" + l.name(t.Elem())
	case *types.Slice:
		return "[]" + l.name(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), l.name(t.Elem()))
	case *types.Map:
		return "map[" + l.name(t.Key()) + "]" + l.name(t.Elem())
	case *types.Tuple:
		var names []string
		for v := range t.Variables() {
			names = append(names, l.name(v.Type()))
		}
		return strings.Join(names, ", ")
	case *types.Signature:
		dots := map[bool]string{true: "..."}[t.Variadic()]
		return fmt.Sprintf("func(%s%s) (%s)", l.name(t.Params()), dots, l.name(t.Results()))
	}
	return types.Unalias(of).String()
}

func (l *lister) list(t *types.Named) {
	if l.seen[t] {
		return
	}
	l.seen[t] = true
	name := t.Obj().Name()
	if types.Comparable(t) {
		l.add("type %s is comparable", name)
	}
	switch underlying := t.Underlying().(type) {
	case *types.Struct:
		for i := range underlying.NumFields() {
			if field := underlying.Field(i); field.Exported() {
				key, _, _ := strings.Cut(reflect.StructTag(underlying.Tag(i)).Get("json"), ",")
				l.add("field %s.%s %s %q", name, field.Name(), l.name(field.Type()), key)
			}
		}
	case *types.Interface:
		l.add("type %s is an interface of %d methods", name, underlying.NumMethods())
	default:
		l.add("type %s is %s", name, l.name(underlying))
	}
	for receiver, of := range map[string]types.Type{name: t, "*" + name: types.NewPointer(t)} {
		for method := range types.NewMethodSet(of).Methods() {
			if method.Obj().Exported() {
				l.add("method (%s).%s %s", receiver, method.Obj().Name(), l.name(method.Type()))
			}
		}
	}
}

// exported lists the public packages of a checkout, from the compiler's own record of them.
func exported(t *testing.T, dir string) map[string]bool {
	args := []string{"list", "-export", "-f", "{{.ImportPath}}={{.Export}}"}
	for _, pkg := range public {
		args = append(args, "./"+pkg)
	}
	list := exec.Command("go", args...)
	list.Dir, list.Stderr = dir, os.Stderr
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	l := lister{map[string]bool{}, map[*types.Named]bool{}}
	for line := range strings.Lines(string(out)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), "=")
		pkg, err := importer.ForCompiler(token.NewFileSet(), "gc", func(string) (io.ReadCloser, error) { return os.Open(file) }).Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			switch object := pkg.Scope().Lookup(name).(type) {
			case *types.Const:
				if object.Exported() {
					l.add("%s.%s const %s = %s", path, name, l.name(object.Type()), object.Val())
				}
			default:
				if object.Exported() {
					l.add("%s.%s %s", path, name, l.name(object.Type()))
				}
			}
		}
	}
	return l.lines
}

func TestWhatWasReleasedIsStillThere(t *testing.T) {
	now := exported(t, *module)
	if *record != "" {
		if err := os.WriteFile(*record, []byte(strings.Join(slices.Sorted(maps.Keys(now)), "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	releases, _ := filepath.Glob("*.txt")
	if len(releases) == 0 {
		t.Fatal("no release is recorded")
	}
	for _, release := range releases {
		lines, err := os.ReadFile(release)
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(lines)) {
			if !now[strings.TrimSpace(line)] {
				t.Errorf("%s promises: %s", release, line)
			}
		}
	}
}
