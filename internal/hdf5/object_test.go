package hdf5

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestLinksAndStorageWithinTheFolder(t *testing.T) {
	file := open(t, "testdata/run/links.h5", false)
	for _, path := range []string{
		"hard", "soft", "group/relative", "soft group/data", "soft group/relative", "group/parent/group/parent/hard",
		"link beside", "link moved", "raw beside", "virtual beside", "virtual here", "virtual lzf",
		"virtual raw", "virtual nested", "virtual unfinished",
	} {
		if err := readRamp(t, file.Root.Find(path)); err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
	data, soft := file.Root.Find("/group/data"), file.Root.Find("soft")
	if !soft.Same(data) || !soft.Linked || soft.Path != "/soft" || !file.Root.Find("hard").Same(data) || file.Root.Find("link beside").Same(data) {
		t.Error("links are not told from the objects that they lead to")
	}
	if !file.Root.Find("group/parent").Same(file.Root) || file.Root.Find("group/gone") != nil || file.Root.Find("hard/below") != nil {
		t.Error("Find is wrong")
	}
	if paths := file.Paths(); len(paths) != 3 || filepath.Base(paths[1]) != "beside.h5" {
		t.Errorf("Paths() = %q", paths)
	}
}

func TestLinksThatLeadNowhere(t *testing.T) {
	file := open(t, "testdata/run/links.h5", true)
	for path, want := range map[string]string{
		"dangling":            "dangling link to /gone",
		"ping":                "cycle",
		"round trip":          "cycle",
		"virtual cycle":       "cycle",
		"link missing":        "gone.h5",
		"raw missing":         "gone.raw is missing",
		"virtual missing":     "gone.h5",
		"virtual dangling":    "beside.h5:gone is missing",
		"virtual short":       "shape [11 10 2]",
		"virtual short slice": "shape [11 10 2]",
		"virtual unlimited":   "unlimited",
		"group":               "not a dataset",
	} {
		wantError(t, readRamp(t, file.Root.Find(path)), "/"+path, want)
	}
}

func TestLeavingTheFolderMustBeAskedFor(t *testing.T) {
	for _, path := range []string{"link outside", "soft outside", "raw outside", "virtual outside", "virtual by link"} {
		t.Run(path, func(t *testing.T) {
			confined := open(t, "testdata/run/links.h5", false)
			wantError(t, readRamp(t, confined.Root.Find(path)), "outside this file's folder", "Selection.FollowExternal")
			if paths := confined.Paths(); len(paths) != 1 {
				t.Errorf("opened %q", paths)
			}
			must(t, readRamp(t, open(t, "testdata/run/links.h5", true).Root.Find(path)))
		})
	}
}

func TestASymbolicLinkCannotLeaveTheFolder(t *testing.T) {
	path := temporary(t, sample(t, "run/links.h5"))
	for _, extension := range []string{".h5", ".raw"} {
		must(t, os.Symlink(temporary(t, sample(t, "outside"+extension)), filepath.Join(filepath.Dir(path), "beside"+extension)))
	}
	for _, name := range []string{"link beside", "raw beside", "virtual beside"} {
		wantError(t, readRamp(t, open(t, path, false).Root.Find(name)), "Selection.FollowExternal")
	}
}

func TestOtherFilesAreFoundBesideTheFileNotInTheWorkingFolder(t *testing.T) {
	path, err := filepath.Abs("testdata/run/links.h5")
	must(t, err)
	decoys := t.TempDir()
	must(t, os.WriteFile(filepath.Join(decoys, "beside.h5"), sample(t, "values.h5"), 0o600))
	must(t, os.WriteFile(filepath.Join(decoys, "beside.raw"), make([]byte, 480), 0o600))
	t.Chdir(decoys)
	for _, name := range []string{"link beside", "raw beside", "virtual beside"} {
		must(t, readRamp(t, open(t, path, false).Root.Find(name)))
	}
}

func TestShortExternalStorageIsRefused(t *testing.T) {
	path := temporary(t, sample(t, "run/links.h5"))
	must(t, os.WriteFile(filepath.Join(filepath.Dir(path), "beside.raw"), sample(t, "run/beside.raw")[:479], 0o600))
	wantError(t, readRamp(t, open(t, path, false).Root.Find("raw beside")), "truncated")
}

func TestNamesAreInNaturalOrder(t *testing.T) {
	want := []string{"", "1", "02", "2", "10", "a", "q2", "q2a", "q2b9", "q2b10", "q10", "q99999999999999999999", "r"}
	for i, a := range want {
		for _, b := range want[i+1:] {
			if (a != "02" || b != "2") && (CompareNames(a, b) >= 0 || CompareNames(b, a) <= 0) {
				t.Errorf("%q should come before %q", a, b)
			}
		}
	}
	names, err := open(t, "testdata/run/links.h5", false).Root.Find("group").Names()
	if err != nil || !slices.Equal(names, []string{"data", "parent", "relative"}) {
		t.Errorf("got %q, %v", names, err)
	}
}
