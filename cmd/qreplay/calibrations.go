package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"qreplay/calibrate"
	"qreplay/classify"
	"qreplay/report"
)

// calibrationPath takes an output folder of analyze for the calibration in it.
func calibrationPath(path string) string {
	if inside := filepath.Join(path, calibrationFile); isFile(inside) {
		return inside
	}
	return path
}

// loadCalibration is for the commands that take one calibration.
func loadCalibration(path string) (*calibrate.Calibration, error) {
	if several := savedCalibrations(strings.TrimSuffix(path, calibrationFile)); !isFile(calibrationPath(path)) && several != nil {
		return nil, fmt.Errorf("%s is an overview, where each file has its own calibration: pass one, such as %s",
			filepath.Clean(strings.TrimSuffix(path, calibrationFile)), several[len(several)-1].Path)
	}
	return calibrate.Load(calibrationPath(path))
}

// savedCalibrations lists those of a folder that has no single one: of each file of an overview, or else every
// calibration in the folder and below it. It is nil for any other path.
func savedCalibrations(dir string) []classify.Candidate {
	if info, err := os.Stat(dir); err != nil || !info.IsDir() || isFile(calibrationPath(dir)) {
		return nil
	}
	var candidates []classify.Candidate
	if overview, err := report.Read(dir); err == nil {
		for i, r := range overview.Results {
			path := filepath.Join(dir, r.Report, calibrationFile)
			if (i == 0 || r.Report != overview.Results[i-1].Report) && isFile(path) {
				candidates = append(candidates, classify.Candidate{Path: path, Acquired: r.Acquired})
			}
		}
		return candidates
	}
	_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil: // What cannot be listed holds no calibration for us.
		case entry.IsDir() && path != dir && strings.HasPrefix(entry.Name(), "."):
			return fs.SkipDir
		case filepath.Ext(path) == ".json" && entry.Name() != summaryFile && isFile(path):
			if _, err := calibrate.Load(path); err == nil {
				candidates = append(candidates, classify.Candidate{Path: path})
			}
		}
		return nil
	})
	return candidates
}

// calibrationFiles lists the files whose change would change what --calibration stands for.
// An overview is written again whenever one of its calibrations is.
func calibrationFiles(path string) []string {
	candidates := savedCalibrations(path)
	if candidates == nil {
		return []string{calibrationPath(path)}
	}
	if overview := filepath.Join(path, summaryFile); isFile(overview) {
		return []string{overview}
	}
	var files []string
	for _, candidate := range candidates {
		files = append(files, candidate.Path)
	}
	return files
}

// checkCalibration is an error unless the path gives classify at least one calibration.
func checkCalibration(path string) error {
	if savedCalibrations(path) != nil {
		return nil
	}
	if info, err := os.Stat(calibrationPath(path)); err == nil && info.IsDir() {
		return fmt.Errorf("%s holds no calibration: pass the output folder of analyze, or a file from calibrate", path)
	}
	_, err := loadCalibration(path)
	return err
}
