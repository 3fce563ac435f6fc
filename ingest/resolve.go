package ingest

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
)

// A target is what one part of a selector stands for: one variable, or those among which the shots are to be found.
type target struct {
	file      *catalog.File // the first, if there are several
	variables []*catalog.Variable
	exact     bool
}

var errNoSuchFile = errors.New("no such file: check the path, or if this is a dataset, name its file too")

// resolve gives the parts of a selector, with its folders and patterns expanded. An empty one is all of the input.
func (in *input) resolve(selector string) ([]target, error) {
	if selector == "" {
		return in.targetsAt(in.path, "")
	}
	var targets []target
	for _, part := range partsOf(selector) {
		own, err := in.resolvePart(part)
		if err != nil {
			return nil, err
		}
		targets = append(targets, own...)
	}
	return targets, nil
}

// resolvePart prefers a dataset of the input to a file of the same name.
func (in *input) resolvePart(text string) ([]target, error) {
	if in.home != nil && in.home.Root.Find(text) != nil {
		return targetsIn(in.home, text)
	}
	if first, second, isPair := pairOfFiles(text); isPair {
		return in.resolvePair(first, second)
	}
	s := parseSelector(text, namesFiles)
	if in.path == "" {
		s = parseSelector(text, namesFilesOrFolder)
	} else if s.file == "" || s.datasets == "" && !isFile(s.file) {
		if targets, err := in.targetsAt(in.path, text); err == nil || s.file == "" {
			return targets, err
		}
	}
	if s.file == "" {
		file, _, _ := strings.Cut(text[len(filepath.VolumeName(text)):], ":")
		return nil, fileError{filepath.VolumeName(text) + file, errNoSuchFile}
	}
	var targets []target
	for _, path := range matching(s.file) {
		own, err := in.targetsAt(path, s.datasets)
		if err != nil {
			return nil, err
		}
		targets = append(targets, own...)
	}
	return targets, nil
}

func (in *input) resolvePair(first, second string) ([]target, error) {
	inPhase, err := in.resolvePart(first)
	if err != nil {
		return nil, err
	}
	quadrature, err := in.resolvePart(second)
	if err != nil {
		return nil, err
	}
	if len(inPhase) != len(quadrature) {
		return nil, fmt.Errorf("%s has %d parts and %s has %d: I and Q need as many", first, len(inPhase), second, len(quadrature))
	}
	for i, t := range inPhase {
		if len(t.variables) != 1 || len(quadrature[i].variables) != 1 {
			return nil, fmt.Errorf("name the datasets of I and Q too, as in %s:DATASET,%s:DATASET", t.file.Path, quadrature[i].file.Path)
		}
		pair, err := catalog.JoinedInOrder(t.variables[0], quadrature[i].variables[0])
		if err != nil {
			return nil, err
		}
		inPhase[i] = target{t.file, []*catalog.Variable{pair}, true}
	}
	return inPhase, nil
}

// targetsAt looks in a file, or in the files of a folder. Those are parts to join, unless they are the pieces of one run.
func (in *input) targetsAt(path, datasets string) ([]target, error) {
	files := []string{path}
	if isFolder(path) {
		if files = dataFilesIn(path); len(files) == 0 {
			return nil, fileError{path, errors.New("this folder holds no data file: name any text tables in it by a pattern, such as *.csv")}
		}
	}
	var targets []target
	for _, file := range files {
		f, err := in.source(file)
		if err != nil {
			return nil, err
		}
		own, err := targetsIn(f, datasets)
		if err != nil {
			return nil, err
		}
		targets = append(targets, own...)
	}
	if datasets == "" && len(files) > 1 && names.ArePieces(stemsIn(path, files)) {
		return []target{pooled(path, targets)}, nil
	}
	return targets, nil
}

func targetsIn(f *catalog.File, datasets string) ([]target, error) {
	var targets []target
	for _, name := range f.Expanded(datasets) {
		variables, exact, err := f.Selected(name)
		if err != nil {
			return nil, fileError{f.Path, err}
		}
		targets = append(targets, target{f, variables, exact})
	}
	return targets, nil
}

// pooled treats a folder as a group, whose members are its files.
func pooled(folder string, files []target) target {
	pool := target{file: files[0].file}
	var stems []string
	for _, t := range files {
		stems = append(stems, stemIn(folder, t.file.Path))
	}
	stems = names.WithoutStamps(stems)
	for i, t := range files {
		for _, v := range t.variables {
			pool.variables = append(pool.variables, v.InFolder(stems[i], len(t.variables) == 1))
		}
	}
	for _, v := range pool.variables {
		v.Siblings = pool.variables
	}
	return pool
}

// markParts prepares the variables of several targets to be joined. Files that are named for different qubits or
// sweep points stay apart. It refuses shots that are named twice, which would be fitted and scored on themselves.
func markParts(parts []family) (family, error) {
	if len(parts) == 1 {
		return parts[0], nil
	}
	byFile := make([]catalog.Variable, len(parts))
	for i, part := range parts {
		byFile[i].Title = strings.TrimSuffix(filepath.ToSlash(part[0].File.Path), filepath.Ext(part[0].File.Path))
		byFile[i].Identify(false)
	}
	qubitsDiffer := slices.ContainsFunc(byFile, func(v catalog.Variable) bool { return v.Qubit != byFile[0].Qubit })
	sweepsDiffer := slices.ContainsFunc(byFile, func(v catalog.Variable) bool { return !slices.Equal(v.Sweep, byFile[0].Sweep) })
	var members family
	seen := map[string]bool{}
	for i, part := range parts {
		for _, v := range part {
			file, _ := filepath.Abs(v.File.Path)
			if key := file + partSeparator + v.Path; seen[key] {
				return nil, fileError{v.File.Path, fmt.Errorf("%s is named twice: name each part once", v.Path)}
			} else {
				seen[key] = true
			}
			v.IsPart = true
			if qubitsDiffer && v.Qubit == "" {
				v.Qubit = byFile[i].Qubit
			}
			if sweepsDiffer && v.Sweep == nil {
				v.Sweep = byFile[i].Sweep
			}
			members = append(members, v)
		}
	}
	return members, nil
}
