package batch

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"testing"
)

func TestManifestIsThatOfTheSample(t *testing.T) {
	sample, err := os.ReadFile(fmt.Sprintf("testdata/format%d%s", manifestFormat, manifestName))
	must(t, err)
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, manifestName), sample, 0o666))
	want := manifest{
		Format: 1, Command: "analyze", Key: "0123", Linked: []linked{{"raw.h5", "4567"}},
		Outputs: []output{{"summary.json", 89}}, Kept: []string{"shots.h5"},
	}
	if got := readManifest(dir); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}
