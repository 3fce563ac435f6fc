package hdf5

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// beside is the path of a name that is absolute, or relative to this file's folder.
func (f *File) beside(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Dir(f.Path) + string(filepath.Separator) + name
}

// locate turns the name of another file, as this one holds it, into a path that may be read.
func (f *File) locate(name string) (string, error) {
	path := f.beside(name)
	if folder := f.family.folder; folder != "" {
		if within, err := filepath.Rel(folder, canonical(path)); err != nil || !filepath.IsLocal(within) {
			return "", fmt.Errorf("its data lie in the external file %s, outside this file's folder: pass Selection.FollowExternal to read them", name)
		}
	}
	return path, nil
}

// found is the name, relative to this file's folder or absolute, under which a linked file exists. The name may
// be relative to the writer's working folder, or an absolute path from before a move, so it is also tried without its first folders.
// Last, as in libhdf5, it is tried from our own working folder.
func (f *File) found(name string) string {
	candidates := []string{name}
	// Only the folders that this file lies in are dropped from a relative name: run1/raw.h5 is not the raw.h5 in run2.
	parts := strings.Split(strings.ReplaceAll(name, `\`, "/"), "/")
	folder := filepath.ToSlash(canonical(filepath.Dir(f.Path)))
	for i := 1; i < len(parts); i++ {
		absolute := parts[0] == "" || strings.HasSuffix(parts[0], ":")
		if strings.HasSuffix(folder, "/"+path.Join(parts[:i]...)) || absolute && i == len(parts)-1 {
			candidates = append(candidates, filepath.Join(parts[i:]...))
		}
	}
	if fromWorking, err := filepath.Abs(name); err == nil {
		candidates = append(candidates, fromWorking)
	}
	for _, candidate := range candidates {
		if _, err := os.Stat(f.beside(candidate)); err == nil {
			return candidate
		}
	}
	return name
}

// linked opens another file that this one names.
func (f *File) linked(name string) (*File, error) {
	name = f.found(name)
	path, err := f.locate(name)
	if err != nil {
		return nil, err
	}
	if file := f.family.byPath[canonical(path)]; file != nil {
		return file, nil
	}
	file, err := f.family.open(path)
	if err != nil {
		return nil, fmt.Errorf("its data lie in the external file %s: %w", name, err)
	}
	return file, nil
}

// canonical is the absolute path with symbolic links resolved, as far as it exists.
func canonical(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	if working, err := os.Getwd(); err == nil && !filepath.IsAbs(path) {
		return filepath.Join(canonical(working), path)
	}
	return filepath.Clean(path)
}
