package main

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"qreplay/classify"
	"qreplay/cmd/qreplay/internal/shotfile"
	"qreplay/internal/summary"
)

const (
	shotsFile     = "shots.h5"
	shotsTextFile = "shots.csv"
)

// shotSink puts each series at [QUBIT/][pointN/]DATASET, with a level only where the input has several.
type shotSink struct {
	file *shotfile.Writer
	open map[*classify.Series]*shotfile.SeriesWriter
}

func newShotSink(file *shotfile.Writer) shotSink {
	return shotSink{file, map[*classify.Series]*shotfile.SeriesWriter{}}
}

func (sink shotSink) write(b *classify.Batch) error {
	if b.First == 0 {
		if err := sink.begin(b); err != nil {
			return err
		}
	}
	writer := sink.open[b.Series]
	if err := writer.Write(shotfile.Shots{State: b.State, Outcome: b.Outcome, LogOdds: b.LogOdds, FinalState: b.FinalState}); err != nil {
		return err
	}
	if b.First+len(b.State) < b.Series.Shots {
		return nil
	}
	delete(sink.open, b.Series)
	return writer.Close()
}

func (sink shotSink) begin(b *classify.Batch) error {
	s := b.Series
	group := s.Dataset
	if s.Points > 1 {
		group = path.Join(fmt.Sprint("point", s.Point), group)
	}
	if s.Qubits > 1 {
		group = path.Join(strings.ReplaceAll(s.Qubit, "/", "_"), group)
	}
	writer, err := sink.file.Open(shotfile.Series{
		Group: group, File: s.File, Dataset: s.Dataset, Qubit: s.Qubit, Sweep: s.Sweep, Point: s.Point, Shots: s.Shots, FinalState: b.FinalState != nil,
	})
	if err == nil {
		sink.open[s] = writer
	}
	return err
}

// close ends the series that a failed run left open.
func (sink shotSink) close() (err error) {
	for _, writer := range sink.open {
		err = errors.Join(err, writer.Close())
	}
	return err
}

func writeShotsAsText(dir string) error {
	return shotfile.WriteCSV(filepath.Join(dir, shotsFile), filepath.Join(dir, shotsTextFile))
}

// joinShots gathers the shots of every file of an overview, whose folders are in output, into one file in dir.
func joinShots(output, dir string, s *summary.Summary) error {
	joined, err := shotfile.Create(filepath.Join(dir, shotsFile))
	if err != nil {
		return err
	}
	for i, r := range s.Results {
		switch {
		case err != nil, i > 0 && r.File == s.Results[i-1].File && r.Report == s.Results[i-1].Report:
		case r.Report == "":
			err = fmt.Errorf("the shots of %s are gone from its shard's folder: run that shard again", r.File)
		default:
			err = joined.Append(filepath.Join(output, r.Report, shotsFile), path.Base(r.Report))
		}
	}
	if err := cmp.Or(err, joined.Close()); err != nil || !slices.Contains(s.Command, "--csv") {
		return err
	}
	return writeShotsAsText(dir)
}
