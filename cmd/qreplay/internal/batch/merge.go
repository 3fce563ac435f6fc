package batch

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"qreplay/internal/atomicfile"
	"qreplay/internal/summary"
	"qreplay/internal/text"
)

// Part is an earlier output.
type Part struct {
	Dir string
	*summary.Summary
}

// LinkFrom makes the links to the full reports work from another folder.
func (p Part) LinkFrom(dir string) {
	for i, result := range p.Results {
		if result.Report == "" {
			continue
		}
		link := relativeTo(resolve(dir), resolve(filepath.Join(p.Dir, result.Report)))
		if filepath.IsAbs(link) {
			link = "" // No relative link leads to another drive.
		}
		p.Results[i].Report = link
	}
}

// Merge brings the full reports of the shards of one run into the folder, and returns the summary that the run would
// have given unsharded, with the shards that are not among parts in MissingShards. There must be at least one part.
func (f *Folder) Merge(parts []Part) (*summary.Summary, error) {
	first := parts[0]
	merged := &summary.Summary{
		Format: first.Format, Version: first.Version, Command: first.Command,
		Results: []summary.Result{}, Failed: []summary.Failure{},
	}
	holders := map[int]string{}
	for _, part := range parts {
		if err := checkSameRun(first, part); err != nil {
			return nil, err
		}
		if other, twice := holders[part.Shard.Index]; twice {
			return nil, fmt.Errorf("%s and %s are both shard %d/%d; leave one out", other, part.Dir, part.Shard.Index, part.Shard.Count)
		}
		holders[part.Shard.Index] = part.Dir
	}
	for _, part := range parts {
		if err := f.adopt(part); err != nil {
			return nil, err
		}
		merged.Results = append(merged.Results, part.Results...)
		merged.Failed = append(merged.Failed, part.Failed...)
		merged.Experiments = append(merged.Experiments, part.Experiments...)
	}
	for index := 1; index <= first.Shard.Count; index++ {
		if _, ok := holders[index]; !ok {
			merged.MissingShards = append(merged.MissingShards, index)
		}
	}
	compare := Compare(pathsOf(first.Command))
	slices.SortStableFunc(merged.Results, func(a, b summary.Result) int { return compare(a.File, b.File) })
	slices.SortStableFunc(merged.Failed, func(a, b summary.Failure) int { return compare(a.File, b.File) })
	slices.SortStableFunc(merged.Experiments, compare)
	return merged, nil
}

// pathsOf leaves the program's and the command's names out of a recorded command. Its flags match no path.
func pathsOf(command []string) []string { return command[min(2, len(command)):] }

func checkSameRun(first, part Part) error {
	switch {
	case part.Shard == nil:
		return fmt.Errorf("%s is a whole run, not a shard; merge the shards first, then compare", part.Dir)
	case part.Shard.Count > MaxShards || part.Shard.Index < 1 || part.Shard.Index > part.Shard.Count:
		return fmt.Errorf("%s claims to be shard %d/%d, which cannot be", part.Dir, part.Shard.Index, part.Shard.Count)
	case part.Shard.Count != first.Shard.Count:
		return fmt.Errorf("%s is one of %d shards and %s one of %d; merge the shards of one run",
			first.Dir, first.Shard.Count, part.Dir, part.Shard.Count)
	case part.Version != first.Version:
		return fmt.Errorf("%s is from qreplay %s and %s from %s; run both shards with one version",
			first.Dir, first.Version, part.Dir, part.Version)
	case !slices.Equal(part.Command, first.Command):
		return fmt.Errorf("these are shards of different commands, and cannot be merged:\n  %s: %s\n  %s: %s",
			first.Dir, text.ShellCommand(first.Command), part.Dir, text.ShellCommand(part.Command))
	}
	return nil
}

// adopt brings the full reports that a part links to into this folder, under the same names.
// It uses hard links where it can. A result whose report is gone loses its link.
func (f *Folder) adopt(part Part) error {
	adopted := map[string]bool{}
	for i := range part.Results {
		name := part.Results[i].Report
		source := filepath.Join(part.Dir, name)
		if filepath.Dir(name) != filesFolder || !isFolder(source) {
			part.Results[i].Report = ""
			continue
		}
		if adopted[name] {
			continue
		}
		adopted[name] = true
		err := f.write(filepath.Join(f.path, name), func(stage string) (manifest, error) {
			return readManifest(source), linkAll(source, stage)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func linkAll(from, to string) error {
	files, err := listOutputs(from)
	if err != nil {
		return err
	}
	for _, file := range files {
		source, target := filepath.Join(from, file.Name), filepath.Join(to, file.Name)
		if file.Name == manifestName {
			continue
		}
		if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
			return err
		}
		if os.Link(source, target) != nil {
			if err := atomicfile.Copy(source, target); err != nil {
				return err
			}
		}
	}
	return nil
}
