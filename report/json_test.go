package report

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"qreplay/internal/summary"
)

func compacted(t *testing.T, text string) string {
	t.Helper()
	var out bytes.Buffer
	if err := json.Compact(&out, []byte(text)); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestSummaryReadsBackTheSame(t *testing.T) {
	_, night := hostileSummaries()
	night.Results[0].File = `a "quoted" [name], {with} a backslash\`
	read, err := Read(written(t, night))
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(read, night) {
		t.Error("the summary changed on its way through summary.json")
	}
}

func TestSummaryReadsInAnyLayout(t *testing.T) {
	_, night := hostileSummaries()
	night.Results[0].Figures = &summary.Figures{Clouds: []summary.Curve{{X: []float32{1, 2}}}}
	dir := written(t, night)
	path := filepath.Join(dir, "summary.json")
	own, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	layouts := [][]byte{own, []byte(compacted(t, string(own)))}
	for _, indent := range []string{" ", "  ", "   ", "\t"} {
		var text bytes.Buffer
		if err := json.Indent(&text, own, "", indent); err != nil {
			t.Fatal(err)
		}
		layouts = append(layouts, text.Bytes())
	}
	bare := *night
	bare.Results = slices.Clone(night.Results)
	for i := range bare.Results {
		bare.Results[i].Figures = nil
	}
	for k, text := range layouts {
		if err := os.WriteFile(path, text, 0o666); err != nil {
			t.Fatal(err)
		}
		if read, err := Read(dir); err != nil || !reflect.DeepEqual(read, night) {
			t.Errorf("layout %d reads back changed, or gives %v", k, err)
		}
		if read, err := ReadWithoutFigures(dir); err != nil || !reflect.DeepEqual(read, &bare) {
			t.Errorf("without its figures, layout %d reads back changed, or gives %v", k, err)
		}
	}
}

func TestEmptyListsAreNotNull(t *testing.T) {
	wantInOrder(t, compacted(t, contentOf(t, written(t, &Summary{}), "summary.json")), `"format":1`, `"results":[]`, `"failed":[]`)
	wantInOrder(t, compacted(t, contentOf(t, written(t, summaryOf(summary.Result{})), "summary.json")), `"sweep":{}`, `"snr":null`, `"filters":{}`, `"warnings":[]`)
}

func TestWhatIsNotFiniteIsLeftOutAndNothingElse(t *testing.T) {
	broken, want := tracedResult(), tracedResult()
	broken.Dt, want.Dt = new(math.Inf(1)), nil
	broken.Budget.Decay, want.Budget = math.NaN(), nil
	broken.Figures.Kernels[summary.Boxcar].I[3] = float32(math.NaN())
	delete(want.Figures.Kernels, summary.Boxcar)
	broken.Figures.Blobs[0].Centre[1], want.Figures.Blobs = math.NaN(), nil
	broken.T1, want.T1 = new(summary.AtLeast(1e-5)), new(summary.AtLeast(1e-5))
	s := summaryOf(broken)
	if contentOf(t, written(t, s), "summary.json") != contentOf(t, written(t, summaryOf(want)), "summary.json") {
		t.Error("summary.json is not that of the finite parts")
	}
	if s.Results[0].Budget == nil || len(s.Results[0].Figures.Kernels) != 5 {
		t.Error("Write changed its argument")
	}
}

func TestReadRefusesWhatItCannotTrust(t *testing.T) {
	for content, want := range map[string]string{
		`{"format": 2, "results": "another shape"}`: "format 2 is newer than this release reads (1): upgrade",
		`{"results": []}`:                "not written by qreplay",
		`{"format": 1, "results": [{"fi`: "damaged",
		`{"format": 1, "results": 3}`:    "damaged",
	} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "summary.json"), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := Read(dir); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), dir) {
			t.Errorf("%s: got %v, want %q", content, err, want)
		}
	}
	if _, err := Read(t.TempDir()); err == nil || !strings.Contains(err.Error(), "not an output folder") {
		t.Errorf("an empty folder: got %v", err)
	}
}
