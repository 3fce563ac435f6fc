package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/layout"
	"qreplay/ingest/internal/names"
)

// Open finds the shots in the file at path, which may be empty if the selectors name files.
// It reads descriptions, labels and a small sample of the shots. Errors name the file.
func Open(path string, s Selection) (*Run, error) {
	in := &input{Selection: s, path: path}
	run, err := in.open()
	if err != nil {
		return nil, errors.Join(in.blame(err), in.close())
	}
	return run, nil
}

// input is a selection being applied to its files.
type input struct {
	Selection
	path    string
	sources []*catalog.File
}

// A fileError is about one file of several.
type fileError struct {
	path string
	error
}

func (e fileError) Unwrap() error { return e.error }

func (in *input) name() string {
	if in.path != "" {
		return in.path
	}
	shots := in.Selection
	shots.Labels = ""
	return strings.Join(shots.Files(), " + ")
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
	if i := slices.IndexFunc(in.sources, func(f *catalog.File) bool { return f.Path == path }); i >= 0 {
		return in.sources[i], nil
	}
	f, err := catalog.Open(path, in.FollowExternal, layout.Of)
	if err != nil {
		return nil, fileError{path, err}
	}
	in.sources = append(in.sources, f)
	return f, nil
}

// locate opens the file that a selector means. A dataset of the input comes before a file of the same name.
func (in *input) locate(text string, home *catalog.File) (*catalog.File, string, error) {
	s := parseSelector(text, isFile)
	if home != nil && (s.file == "" || home.Root.Find(text) != nil) {
		return home, text, nil
	}
	if s.file == "" {
		file, _, _ := strings.Cut(text, ":")
		return nil, "", fileError{file, errors.New("no such file: check the path, or if this is a dataset, name its file too")}
	}
	f, err := in.source(s.file)
	return f, s.datasets, err
}

func (in *input) open() (*Run, error) {
	if err := in.Validate(); err != nil {
		return nil, err
	}
	var home *catalog.File
	if in.path != "" {
		var err error
		if home, err = in.source(in.path); err != nil {
			return nil, err
		}
	} else if !in.byState() && in.Traces == "" {
		return nil, errors.New("name a file, or a file for each state with --ground and --excited")
	}
	find := in.findAll
	if in.byState() {
		find = in.findByState
	}
	r, err := find(home)
	if err != nil {
		return nil, err
	}
	return in.run(r)
}

func (in *input) findAll(home *catalog.File) (*reading, error) {
	f, datasets, err := in.locate(in.Traces, home)
	if err != nil {
		return nil, err
	}
	variables, exact, err := f.Selected(datasets)
	if err != nil {
		return nil, err
	}
	if !exact {
		return in.choose(f, variables)
	}
	v := variables[0].Clone()
	v.Identify(false)
	v.HasState = v.HasState && in.Labels == "" && in.Sequence.states() < 2
	return in.read(family{v})
}

func (in *input) findByState(home *catalog.File) (*reading, error) {
	var members family
	for state, text := range []string{in.Ground, in.Excited, in.Second} {
		if text == "" {
			continue
		}
		f, datasets, err := in.locate(text, home)
		if err != nil {
			return nil, err
		}
		ofState, err := in.onePreparation(f, datasets, Label(state))
		if err != nil {
			return nil, fileError{f.Path, fmt.Errorf("--%s: %w", names.States[state], err)}
		}
		members = append(members, ofState...)
	}
	if len(members) <= len(names.States) && !slices.ContainsFunc(members[1:], func(v *catalog.Variable) bool { return v.State == members[0].State }) {
		members.unite()
	}
	return in.read(members)
}

func (in *input) run(r *reading) (*Run, error) {
	readouts, err := r.readouts()
	if err != nil {
		return nil, err
	}
	first := r.signals[0]
	run := &Run{Name: in.name(), Layout: r.layoutName(), Flags: in.flags(r), Acquired: first.Acquired(), Readouts: readouts}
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
