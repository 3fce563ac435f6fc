package batch

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"qreplay/internal/summary"
)

// Overview says how to make one report of many.
type Overview struct {
	// Head is the summary less its results and failures.
	Head  summary.Summary
	Read  func(dir string) (*summary.Summary, error)
	Write func(dir string, s *summary.Summary) error
}

// Experiment is the error of an input that has no preparations to calibrate on. An overview lists it apart from the failures.
type Experiment struct{ Err error }

func (e Experiment) Error() string { return e.Err.Error() }
func (e Experiment) Unwrap() error { return e.Err }

// Summarise writes the overview of the outcomes of Each, unless the one in the folder was made from the same outcomes.
// Results are read back from each input's folder, so a resumed run gives the same overview as an unbroken one.
func (f *Folder) Summarise(w Work, outcomes []Outcome, o Overview) (*summary.Summary, error) {
	key := f.overviewKey(w, outcomes, o.Head)
	if !w.Force && upToDate(f.path, key) {
		return o.Read(f.path)
	}
	s := o.Head
	s.Results = []summary.Result{}
	s.Failed = []summary.Failure{}
	for _, outcome := range outcomes {
		var own *summary.Summary
		err := outcome.Err
		if err == nil {
			own, err = o.Read(filepath.Join(f.path, outcome.Report))
		}
		if errors.As(err, new(Experiment)) {
			s.Experiments = append(s.Experiments, outcome.Path)
			continue
		}
		if err != nil {
			s.Failed = append(s.Failed, summary.Failure{File: outcome.Path, Error: err.Error()})
			continue
		}
		for _, result := range own.Results {
			result.Report = outcome.Report
			result.Figures = nil
			if result.Drift != nil {
				result.Drift.Segments = nil // Like the figures, they are most of the bytes and only the file's own report plots them.
			}
			s.Results = append(s.Results, result)
		}
	}
	return &s, f.write(f.path, func(stage string) (manifest, error) { return manifest{Key: key}, o.Write(stage, &s) })
}

func (f *Folder) overviewKey(w Work, outcomes []Outcome, head summary.Summary) string {
	words := slices.Concat(w.Key, head.Command, []string{fmt.Sprint(head.Shard)})
	for _, o := range outcomes {
		words = append(words, o.Path, o.Report, digest(fmt.Sprint(o.Err, readManifest(filepath.Join(f.path, o.Report)))))
	}
	return digest(words...)
}
