package ingest

import (
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/registry"
	"qreplay/ingest/internal/store"
)

// dataFilesIn lists the data files in and below a folder, in natural order. It leaves out hidden files, and the
// folders of earlier results. A text table counts if it seems to hold shots, if it is numbered like one that does,
// or if it is numbered and the folder has nothing else.
func dataFilesIn(folder string) []string {
	var files, tables []string
	root := filepath.Clean(folder) + string(filepath.Separator) // which follows a link
	_ = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case path == root:
		case err != nil:
			files = append(files, path) // opening it reports the fault
		case entry.IsDir() && (strings.HasPrefix(entry.Name(), ".") || isFile(filepath.Join(path, resultsManifest))):
			return filepath.SkipDir
		case strings.HasPrefix(entry.Name(), ".") || !isFile(path):
		case registry.IsData(path):
			files = append(files, path)
		case slices.Contains([]string{".csv", ".tsv", ".dat", ".txt"}, strings.ToLower(filepath.Ext(path))):
			tables = append(tables, path)
		}
		return nil
	})
	patterns := map[string]bool{}
	for _, file := range files {
		patterns[names.Numberless(file)] = true
	}
	for _, table := range tables {
		if numbered := names.Numberless(filepath.Base(table)) != ""; numbered && (len(patterns) == 0 || patterns[names.Numberless(table)]) {
			files = append(files, table)
		}
	}
	slices.SortFunc(files, store.CompareNames)
	return withoutDerived(files)
}

// resultsManifest marks a folder that qreplay wrote.
const resultsManifest = ".qreplay.json"

// stemIn is a file's path within a folder, with slashes and without its extension.
func stemIn(folder, file string) string {
	relative, err := filepath.Rel(folder, file)
	if err != nil {
		relative = filepath.Base(file)
	}
	return filepath.ToSlash(strings.TrimSuffix(relative, filepath.Ext(relative)))
}

func stemsIn(folder string, files []string) []string {
	stems := make([]string, len(files))
	for i, file := range files {
		stems[i] = stemIn(folder, file)
	}
	return stems
}

// withoutDerived drops the files that hold the fit of another beside them, as ds_fit.h5 does of ds_raw.h5.
func withoutDerived(files []string) []string {
	present := map[string]bool{}
	for _, file := range files {
		present[file] = true
	}
	return slices.DeleteFunc(slices.Clone(files), func(file string) bool {
		folder, name := filepath.Split(file)
		raw := names.RawOf(name)
		return raw != "" && present[folder+raw]
	})
}

// Runs turns the files that were found in a folder, and below it, into the paths to open. It goes by their names alone.
// It drops a fit that lies beside its raw data. If together is set, a folder stands in for its files where they are
// the pieces of one run, as ground.h5 and excited.h5 are, or I.npy, Q.npy and labels.npy.
func Runs(folder string, files []string, together bool) []string {
	files = withoutDerived(files)
	if !together {
		return files
	}
	within := map[string][]string{}
	for _, file := range files {
		for _, above := range foldersAbove(folder, file) {
			within[above] = append(within[above], file)
		}
	}
	isRun := map[string]bool{}
	for above, own := range within {
		isRun[above] = names.ArePieces(stemsIn(above, own))
	}
	var runs []string
	for _, file := range files {
		run := file
		for _, above := range foldersAbove(folder, file) {
			// The innermost folder that has both states is the run: ground/ alone is not, whatever pieces it holds.
			if _, _, isState := names.StateIn(names.Words(filepath.Base(run))); isRun[above] && (run == file || isState) {
				run = above
			}
		}
		if run == file || !slices.Contains(runs, run) {
			runs = append(runs, run)
		}
	}
	return runs
}

// foldersAbove lists a file's folder and the one that holds it, as far as they lie within the root.
func foldersAbove(root, file string) []string {
	own := filepath.Dir(file)
	if own == filepath.Clean(root) {
		return []string{own}
	}
	return []string{own, filepath.Dir(own)}
}
