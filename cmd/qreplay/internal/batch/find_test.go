package batch

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"qreplay/internal/summary"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func put(t *testing.T, path, content string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, os.WriteFile(path, []byte(content), 0o666))
}

func find(t *testing.T, args ...string) []Input {
	t.Helper()
	inputs, _, err := Find(args, "night/out", false)
	must(t, err)
	return inputs
}

func TestFind(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, path := range []string{
		"night/run10.h5", "night/run2.H5", "night/day 1/it's.hdf5", "night/notes.txt", "night/._run2.h5",
		"night/.trash/old.h5", "night/out/shots.h5", "night/earlier/shots.h5", "night/earlier/raw.h5", "away/far.nc", "z.h5",
	} {
		put(t, path, "")
	}
	put(t, "night/scope.dat", strings.Repeat(" ", 512)+"\x89HDF\r\n\x1a\n")
	must(t, manifest{Outputs: []output{{Name: "shots.h5"}}}.write("night/earlier/"+manifestName))
	for link, target := range map[string]string{"current": "day 1", "cycle": ".", "linked": "../away"} {
		if runtime.GOOS != "windows" { // There a link takes an administrator's rights.
			must(t, os.Symlink(target, "night/"+link))
		}
	}
	put(t, "night/linked/far.nc", "")

	var got []string
	for _, in := range find(t, "z.h5", "./night/", "night/run10.h5", "missing.h5") {
		got = append(got, in.Path+" > "+in.Name)
	}
	want := []string{
		"z.h5 > z", "night/day 1/it's.hdf5 > night_day_1_it_s", "night/earlier/raw.h5 > night_earlier_raw",
		"night/linked/far.nc > night_linked_far", "night/run2.H5 > night_run2", "night/scope.dat > night_scope",
		"night/run10.h5 > night_run10", "missing.h5 > missing",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestFindNothing(t *testing.T) {
	if _, _, err := Find([]string{t.TempDir()}, "out", false); err == nil || !strings.Contains(err.Error(), "no data file") {
		t.Errorf("got %v", err)
	}
}

func TestNamesAreDistinctAndPlain(t *testing.T) {
	t.Chdir(t.TempDir())
	long := strings.Repeat("µ", 120)
	names := map[string]bool{}
	args := []string{"a.h5", "a.hdf5", "A.h5", "a b.h5", "a_b.h5", "a/b.h5", "...h5", "\xff.h5", "x/" + long + ".h5", "y/" + long + ".h5"}
	for _, in := range find(t, args...) {
		names[strings.ToLower(in.Name)] = true
		must(t, os.Mkdir(in.Name, 0o777))
	}
	if len(names) != len(args) {
		t.Errorf("%d inputs got the names %v", len(args), names)
	}
}

func TestShardsPartitionStably(t *testing.T) {
	const files, shards = 300, 3
	var all, fewer []string
	for i := range files {
		all, fewer = append(all, fmt.Sprintf("/here/run%d.h5", i)), append(fewer, fmt.Sprintf("/mount/there/run%d.h5", i))
	}
	owners := map[string]int{}
	for i := range shards {
		shard, err := ParseShard(fmt.Sprintf("%d/%d", i, shards))
		must(t, err)
		share := Share(find(t, all...), shard)
		for _, in := range share {
			owners[in.Name] += shard.Index
		}
		if len(share) < files/shards/2 {
			t.Errorf("shard %v has %d files", shard, len(share))
		}
	}
	for index := 1; index <= shards; index++ {
		for _, in := range Share(find(t, fewer[100:]...), summary.Shard{Index: index, Count: shards}) {
			if owners[in.Name] != index {
				t.Errorf("%s moved from shard %d to %d", in.Name, owners[in.Name], index)
			}
		}
	}
	if len(owners) != files {
		t.Errorf("the shards cover %d files of %d", len(owners), files)
	}
}

func TestBadShards(t *testing.T) {
	for _, text := range []string{"", "3", "4/3", "-1/3", "0/0", "a/b", "1/2/3", "1/99999999"} {
		if shard, err := ParseShard(text); err == nil {
			t.Errorf("%q gave %v", text, shard)
		}
	}
}
