package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/layout"
)

// Open finds the shots in the file or folder at path, which may be empty if the selectors name files.
// It reads descriptions, labels and a small sample of the shots. Errors name the file.
func Open(path string, s Selection) (*Run, error) {
	in := &input{Selection: s, path: path, opened: &opened{byPath: map[string]*catalog.File{}}}
	run, err := in.open()
	if err != nil {
		return nil, errors.Join(in.blame(err), in.close())
	}
	return run, nil
}

// input is a selection being applied to its files.
type input struct {
	Selection
	path string
	home *catalog.File // the file at path, unless that is a folder
	*opened
}

// opened holds the files that have been opened, in order.
type opened struct {
	sources []*catalog.File
	byPath  map[string]*catalog.File
}

// A fileError is about one file of several.
type fileError struct {
	path string
	error
}

func (e fileError) Unwrap() error { return e.error }

// name is the path, or else the files and folders of the shots as the selectors give them.
func (in *input) name() string {
	const most = 4
	if in.path != "" {
		return in.path
	}
	var files []string
	for _, f := range shotFields {
		for _, part := range partsOf(f.value(in.Selection)) {
			if first, _, isPair := pairOfFiles(part); isPair {
				part = first
			}
			if file := parseSelector(part, namesFilesOrFolder).file; file != "" && !slices.Contains(files, file) {
				files = append(files, file)
			}
		}
	}
	if len(files) > most {
		files = append(files[:most-1], fmt.Sprintf("%d more", len(files)-most+1))
	}
	return strings.Join(files, " + ")
}

func (in *input) blame(err error) error {
	name := in.name()
	if own := new(fileError); errors.As(err, own) {
		name = own.path
	}
	if name == "" {
		return err
	}
	return fmt.Errorf("%s: %w", name, err)
}

func (in *input) close() error {
	var err error
	for _, f := range in.sources {
		err = errors.Join(err, f.Close())
	}
	return err
}

// source opens a file once.
func (in *input) source(path string) (*catalog.File, error) {
	if f := in.byPath[path]; f != nil {
		return f, nil
	}
	f, err := catalog.Open(path, in.FollowExternal, layout.Of)
	if err != nil {
		return nil, fileError{path, err}
	}
	in.sources = append(in.sources, f)
	in.byPath[path] = f
	return f, nil
}

func (in *input) open() (*Run, error) {
	if err := in.Validate(); err != nil {
		return nil, err
	}
	if in.path == "" && !in.byState() && in.Traces == "" {
		return nil, errors.New("name a file, or a file for each state with Selection.Ground and Selection.Excited")
	}
	if in.path != "" && !isFolder(in.path) {
		var err error
		if in.home, err = in.source(in.path); err != nil {
			return nil, err
		}
	}
	r, err := in.find()
	if err != nil {
		return nil, in.answered(err)
	}
	return in.run(r)
}

// find settles how the selected shots are read.
func (in *input) find() (*reading, error) {
	find := in.findAll
	if in.byState() {
		find = in.findByState
	}
	r, err := find()
	if err != nil {
		return nil, err
	}
	if err := in.attachHeralds(r); err != nil {
		return nil, err
	}
	return r, in.attachReference(r)
}

func (in *input) findAll() (*reading, error) {
	targets, err := in.resolve(in.Traces)
	if err != nil {
		return nil, err
	}
	if len(targets) == 1 && !targets[0].exact {
		return in.choose(targets[0].file, in.withoutReference(targets[0].variables))
	}
	members, err := membersOf(targets, func(t target) (family, error) { return in.onlyFamily(t, "Selection.Traces") })
	if err != nil {
		return nil, err
	}
	return in.read(members)
}

func (in *input) findByState() (*reading, error) {
	var members family
	single := true // each state is of one qubit at one sweep point
	for state := range Second + 1 {
		if *in.ofState(state) == "" {
			continue
		}
		targets, err := in.resolve(*in.ofState(state))
		if errors.Is(err, errNoSuchFile) {
			return nil, err
		}
		var own family
		if err == nil {
			own, err = membersOf(targets, func(t target) (family, error) { return in.onePreparation(t, state) })
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", stateField(state), err)
		}
		single = single && !slices.ContainsFunc(own, func(v *catalog.Variable) bool { return compareReadouts(v, own[0]) != 0 })
		members = append(members, own...)
	}
	if single {
		members.unite()
	}
	return in.read(members)
}

// membersOf picks the shots of each target, and joins them.
func membersOf(targets []target, pick func(target) (family, error)) (family, error) {
	var parts []family
	for _, t := range targets {
		members, err := pick(t)
		if err != nil {
			return nil, fileError{t.file.Path, err}
		}
		parts = append(parts, members)
	}
	return markParts(parts)
}

func (in *input) run(r *reading) (*Run, error) {
	readouts, err := r.readouts()
	if err != nil {
		return nil, err
	}
	for _, readout := range readouts {
		readout.plan()
	}
	first := r.signals[0]
	run := &Run{Name: in.name(), Layout: r.layoutName(), Flags: in.stated(r).Flags(), Acquired: first.Acquired(), Readouts: readouts}
	notes := r.allNotes()
	for _, f := range in.sources {
		run.Files = append(run.Files, f.Paths()...)
		run.open = append(run.open, f)
		notes = append(notes, f.Notes...)
		if len(f.Broken) > 0 {
			notes = append(notes, fmt.Sprintf("%s is left out: %v.", f.Broken[0].Path, f.Broken[0].Problem))
		}
	}
	run.Assumed = condensed(notes)
	return run, nil
}

// condensed drops repeats, and cuts a list that many qubits or sweep points have made long.
func condensed(notes []string) []string {
	const most = 24
	var distinct []string
	seen := map[string]bool{}
	for _, note := range notes {
		if !seen[note] {
			seen[note] = true
			distinct = append(distinct, note)
		}
	}
	if len(distinct) > most {
		return append(distinct[:most], fmt.Sprintf("The other datasets are read likewise (%d more notes).", len(distinct)-most))
	}
	return distinct
}
