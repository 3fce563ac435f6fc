package calibrate_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"qreplay/calibrate"
	"qreplay/calibrate/internal/detector"
	"qreplay/classify"
	"qreplay/fixtures"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
)

// A sample is a calibration of a simulated scene, as the release of its format wrote it.
type sample struct {
	format int
	scene  string
}

// samples has one for each kind of detector in each format.
var samples = []sample{
	{1, "transmon"}, {1, "qutrit"}, {1, "integrated"},
	{2, "ionizing"}, {2, "trigger-jitter"}, {2, "free-phase"}, {2, "photon-counts"}, {2, "integrated"},
}

func (s sample) path() string {
	return filepath.Join("testdata", fmt.Sprintf("format%d.%s.json", s.format, s.scene))
}

func (s sample) bytes(t testing.TB) []byte {
	data, err := os.ReadFile(s.path())
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func decoded(t *testing.T, data []byte) (tree any) {
	if err := json.Unmarshal(data, &tree); err != nil {
		t.Fatal(err)
	}
	return withoutZeros(tree)
}

// withoutZeros drops the members that hold nothing but zeros, since an absent member reads as that.
func withoutZeros(tree any) any {
	switch node := tree.(type) {
	case map[string]any:
		for key, member := range node {
			node[key] = withoutZeros(member)
			if text := fmt.Sprint(node[key]); text == "0" || text == "[0 0]" || text == "map[]" {
				delete(node, key)
			}
		}
	case []any:
		for i := range node {
			node[i] = withoutZeros(node[i])
		}
	}
	return tree
}

func TestEachFormatOpensWhole(t *testing.T) {
	for _, s := range samples {
		file, err := detector.Parse(s.bytes(t))
		if err != nil {
			t.Fatal(err)
		}
		again, err := json.Marshal(file)
		if err != nil || !reflect.DeepEqual(decoded(t, again), decoded(t, s.bytes(t))) {
			t.Errorf("%v: reading and writing it changes it (%v)", s, err)
		}
	}
}

// releasedLabels is what the format's release made of 500 shots of each sample's scene, with seed 9. For each scene, filter
// and prepared state it gives the rows that got another state, and that state.
func releasedLabels(t *testing.T, format int) (labels map[string]map[calibrate.Filter][]map[int]uint8) {
	data, err := os.ReadFile(sample{format, "labels"}.path())
	if err == nil {
		err = json.Unmarshal(data, &labels)
	}
	if err != nil {
		t.Fatal(err)
	}
	return labels
}

func TestEachFormatLabelsShotsAsItsReleaseDid(t *testing.T) {
	for _, s := range samples {
		name, released := s.scene, releasedLabels(t, s.format)
		calibration, err := calibrate.Load(s.path())
		if err != nil {
			t.Fatal(err)
		}
		entry, _ := calibration.Select("", -1)
		scene, _ := fixtures.Preset(name)
		scene.Shots, scene.Seed = 500, 9
		for state := range shots.Label(scene.States) {
			block, _, _ := scene.Simulate(state)
			values := make([]float64, block.Len()*block.Format.Values())
			shots.Decode(values, block.Data, block.Format.Type)
			for _, filter := range entry.Filters() {
				classifier, _ := classify.New(entry, filter)
				calls, _ := classifier.Classify(values)
				others := map[int]uint8{}
				for row, call := range calls {
					if call.State != uint8(state) {
						others[row] = call.State
					}
				}
				if want := released[name][filter][state]; !maps.Equal(others, want) {
					t.Errorf("%s, %s: the shots of state %d that get another are %v, want %v", name, filter, state, others, want)
				}
			}
		}
	}
}

func TestRefusalsGiveTheFix(t *testing.T) {
	whole := samples[0].bytes(t)
	for want, data := range map[string][]byte{
		"qreplay calibrate":    whole[:len(whole)/2],
		"upgrade qreplay":      bytes.Replace(whole, []byte(`"format":1`), []byte(`"format":99`), 1),
		"holds no calibration": []byte(`{"format":1,"results":[]}`),
		"calibrate again":      bytes.Replace(whole, []byte(`"kernel":[`), []byte(`"kernel":[1,`), 1),
	} {
		if _, err := detector.Parse(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// use does all that the commands do with a calibration.
func use(t *testing.T, file *replay.Calibration) {
	for _, stored := range file.Entries {
		entry, front := new(calibrate.Entry(replay.Seal(stored))), detector.Of(stored).Front
		for _, filter := range entry.Filters() {
			classifier, err := classify.New(entry, filter)
			if err != nil {
				t.Fatal(err)
			}
			channels := front.Channels
			if stored.PhaseReference != nil {
				channels = 2
			}
			shot := make([]float64, front.Samples*channels)
			for i := range shot {
				shot[i] = front.Centre[i%front.Channels] + math.Sin(float64(i))/front.Gain
			}
			if calls, err := classifier.Classify(shot); err != nil || len(calls) != 1 {
				t.Fatal(calls, err)
			}
			if w, err := entry.Weights(filter); err == nil {
				_, _, _ = entry.Evaluate(w.I, w.Q)
			}
		}
	}
}

// FuzzParse splices text into the samples, since the fuzzer's own changes to so long an input would hardly ever leave it JSON.
func FuzzParse(f *testing.F) {
	var seeds [][]byte
	for kind, s := range samples {
		seeds = append(seeds, s.bytes(f))
		for field, value := range []string{"null", "-1", "0", "1e300", "[]", "{}", "7"} {
			f.Add(uint8(kind), uint16(11+23*field), value)
		}
	}
	f.Fuzz(func(t *testing.T, kind uint8, field uint16, value string) {
		fields := bytes.SplitAfter(seeds[int(kind)%len(seeds)], []byte(`":`))
		at := 1 + int(field)%(len(fields)-1)
		rest := bytes.Join(fields[at:], nil)
		var old json.RawMessage
		if err := json.NewDecoder(bytes.NewReader(rest)).Decode(&old); err != nil {
			t.Fatal(err)
		}
		data := append(append(bytes.Join(fields[:at], nil), value...), rest[len(old):]...)
		if file, err := detector.Parse(data); err == nil {
			use(t, file)
		}
	})
}
