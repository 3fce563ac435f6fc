package api

import (
	"go/build"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// stages are the top folders, in the order in which data flow. A package may import its own stage and earlier ones.
var stages = []string{"internal", "fixtures", "ingest", "calibrate", "classify", "report", "cmd"}

// moduleImports lists what each package of this module imports of it, apart from its tests.
func moduleImports(t *testing.T) map[string][]string {
	const root = ".."
	imports := map[string][]string{}
	for _, stage := range stages {
		err := filepath.WalkDir(filepath.Join(root, stage), func(dir string, entry fs.DirEntry, err error) error {
			if err != nil || !entry.IsDir() {
				return err
			}
			pkg, err := build.ImportDir(dir, 0)
			if err != nil {
				return nil // It holds no Go files.
			}
			name := strings.TrimPrefix(filepath.ToSlash(dir), root+"/")
			imports[name] = nil
			for _, path := range pkg.Imports {
				if own, found := strings.CutPrefix(path, "qreplay/"); found {
					imports[name] = append(imports[name], own)
				}
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return imports
}

func stageOf(pkg string) string {
	stage, _, _ := strings.Cut(pkg, "/")
	return stage
}

func TestImportsFollowTheFlowOfData(t *testing.T) {
	imports := moduleImports(t)
	if !slices.Contains(imports["classify"], "calibrate") {
		t.Fatalf("the imports were not found: %v", imports)
	}
	for pkg, paths := range imports {
		from := stageOf(pkg)
		for _, path := range paths {
			switch to := stageOf(path); {
			case slices.Index(stages, to) > slices.Index(stages, from):
				t.Errorf("%s imports %s, which comes later in the flow %v", pkg, path, stages)
			case from != "cmd" && from != to && (to == "ingest" || to == "fixtures"):
				t.Errorf("%s imports %s: the numerical stages know neither files nor the simulator", pkg, path)
			case path == "internal/hdf5" && slices.Contains([]string{"calibrate", "classify", "report"}, from):
				t.Errorf("%s imports %s, and so cannot be built without libhdf5", pkg, path)
			}
		}
	}
}

func TestFewPackagesAreShared(t *testing.T) {
	const mostShared = 14
	var shared []string
	for pkg := range moduleImports(t) {
		if stageOf(pkg) == "internal" {
			shared = append(shared, pkg)
		}
	}
	if len(shared) > mostShared {
		t.Errorf("the root internal folder has %d packages: move those that one stage alone needs under it: %v", len(shared), shared)
	}
}
