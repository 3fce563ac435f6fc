package pipeline

import (
	"context"
	"fmt"
	"slices"

	"qreplay/calibrate"
	"qreplay/calibrate/internal/analysis"
	"qreplay/calibrate/internal/calfile"
	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/diagnose"
	"qreplay/calibrate/internal/pass"
	"qreplay/ingest"
	"qreplay/internal/drift"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Classify applies a calibration's filter to every shot of one input. An empty filter stands for each qubit's best.
func Classify(ctx context.Context, path string, c *calibrate.Calibration, filter summary.Filter, o Options, sink Sink) ([]summary.Result, error) {
	file := calfile.Sealed[calfile.File](*c).Open()
	o.Selection.Unlabelled = true
	var results []summary.Result
	err := withInput(ctx, path, o, func(j *job) error {
		lines, err := j.matchAll(file, filter)
		if err != nil {
			return err
		}
		for _, line := range lines {
			ofLine, err := j.classify(ctx, line, sink)
			if err != nil {
				return err
			}
			results = append(results, ofLine...)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return slices.Concat(analysis.ByQubit(results, func(r summary.Result) string { return r.Qubit })...), nil
}

// line is a readout with the calibration of each of its qubits.
type line struct {
	readout *ingest.Readout
	source  shots.Source
	names   []string
	entries []*calfile.Entry
	engines []*detector.Engine
	series  []Series // for each qubit, less the dataset
}

func (j *job) classify(ctx context.Context, l *line, sink Sink) ([]summary.Result, error) {
	source := l.source
	qubits, accounts := make([]pass.Qubit, len(l.names)), make([]*pass.Account, len(l.names))
	for q, engine := range l.engines {
		qubits[q], accounts[q] = pass.Qubit{Engine: engine}, pass.NewAccount(source, q, engine)
	}
	out := newOutput(sink, l)
	err := pass.Run(ctx, source, qubits, j.Workers, func(r shots.Range, b *pass.Block) error {
		for _, account := range accounts {
			account.Add(r, b)
		}
		j.advance(l.readout, r)
		return out.write(r, b)
	})
	if closeErr := out.close(); err == nil {
		err = closeErr
	}
	if err != nil {
		return nil, err
	}
	results := make([]summary.Result, len(l.names))
	for q, account := range accounts {
		results[q] = withCrosstalk(j.newResult(l.readout, l.names[q]), l.entries[q].Crosstalk)
		diagnose.Counted(&results[q], j.setting(l.readout, l.names, source.Neighbours), account)
		results[q].Assigned, results[q].Fit.Converged = account.Assigned[:account.Engine.Detector.States], true
		if reason := staleness(l.entries[q], account); reason != "" {
			results[q].Warnings = append(results[q].Warnings, summary.Warning{
				Code: summary.StaleCalibration, Message: reason + " Calibrate again on recent preparation shots.",
			})
		}
	}
	return results, nil
}

// staleness says why the shots no longer fit the calibration, or is empty.
func staleness(entry *calfile.Entry, account *pass.Account) string {
	used := 0
	for _, count := range account.Used {
		used += count
	}
	if outliers := account.Dropped.Outliers; outliers > 10 && outliers > used/20 {
		return fmt.Sprintf("%d of %d shots lie far outside the calibration's range.", outliers, outliers+used)
	}
	if reference := entry.Reference[account.Engine.Filters[0]]; reference != nil {
		return drift.Stale(reference, account.Moments[0])
	}
	return ""
}
