// Package batch runs a job on each of many files: in parallel, resumably, and so that a kill or a full disk
// leaves no half-written result.
package batch

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"qreplay/ingest"
)

// Input is a file to work on.
type Input struct {
	Path string // as the user would type it
	Name string // of its own output folder; unique among the inputs
	// relative is Path below the folder that all the arguments share, so it does not depend on where that is mounted.
	relative string
	err      error // why a folder could not be searched
}

// IsSingle reports whether the arguments name at most one file and no folder.
func IsSingle(args []string) bool { return len(args) == 0 || len(args) == 1 && !isFolder(args[0]) }

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// Find lists the files that args name, and the data files in and below the folders that they name, in the order of
// Compare. It leaves out hidden files, the output folder, and what earlier runs wrote.
// If together is set, a folder whose files are the pieces of one run stands in for them.
// It also lists the tables of numbers that it passed over because nothing in them speaks of shots.
func Find(args []string, output string, together bool) (inputs []Input, passedOver []string, err error) {
	f := finder{seen: map[string]bool{}, entered: map[string]bool{}, output: resolve(output)}
	for _, arg := range args {
		if arg = filepath.Clean(arg); isFolder(arg) {
			before := len(f.inputs)
			f.search(arg)
			f.inputs = append(f.inputs[:before], runsAmong(arg, f.inputs[before:], together)...)
		} else {
			f.add(arg, nil)
		}
	}
	if len(f.inputs) == 0 {
		return nil, nil, fmt.Errorf("there is no data file in or below %s: a text table counts only if its header or name speaks of shots, so name any other yourself", strings.Join(args, ", "))
	}
	compare := Compare(args)
	slices.SortStableFunc(f.inputs, func(a, b Input) int { return compare(a.Path, b.Path) })
	assignNames(f.inputs, sharedFolder(args))
	return f.inputs, notAmong(f.tables, f.inputs), nil
}

func runsAmong(folder string, found []Input, together bool) []Input {
	var runs []Input
	var files []string
	for _, input := range found {
		if input.err != nil {
			runs = append(runs, input)
		} else {
			files = append(files, input.Path)
		}
	}
	for _, path := range ingest.Runs(folder, files, together) {
		runs = append(runs, Input{Path: path})
	}
	return runs
}

type finder struct {
	inputs        []Input
	tables        []string // that are no data files
	seen, entered map[string]bool
	output        string
}

func (f *finder) add(path string, err error) {
	if key := absolute(path); !f.seen[key] {
		f.seen[key] = true
		f.inputs = append(f.inputs, Input{Path: path, err: err})
	}
}

// search follows links to folders after all real ones, so that a file keeps its own name when "latest" points to it.
func (f *finder) search(root string) {
	for queue := []string{root}; len(queue) > 0; queue = queue[1:] {
		f.walk(queue[0], func(link string) { queue = append(queue, link) })
	}
}

func (f *finder) walk(folder string, postpone func(link string)) {
	resolved := resolve(folder)
	if f.entered[resolved] {
		return
	}
	f.entered[resolved] = true
	entries, err := os.ReadDir(folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		f.add(folder, fmt.Errorf("%s: cannot search this folder: %w", folder, errors.Unwrap(err)))
	}
	written := readManifest(folder)
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		switch {
		case strings.HasPrefix(entry.Name(), "."), written.lists(entry.Name()), slices.Contains(written.Kept, entry.Name()):
		case !entry.IsDir() && !isFolder(path):
			if ingest.IsDataFile(path) {
				f.add(path, nil)
			} else if holdsNumbers(path) {
				f.tables = append(f.tables, path)
			}
		case resolve(path) == f.output, entry.Name() == figureFolder && written.Command != "":
		case entry.IsDir():
			f.walk(path, postpone)
		default:
			postpone(path)
		}
	}
}

func absolute(path string) string {
	if full, err := filepath.Abs(path); err == nil {
		return full
	}
	return path
}

func resolve(path string) string {
	if target, err := filepath.EvalSymlinks(absolute(path)); err == nil {
		return target
	}
	return absolute(path)
}
