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

// samples are calibrations of these scenes, one for each kind of detector.
var samples = []string{"transmon", "qutrit", "integrated"}

func sample(t testing.TB, scene string) []byte {
	data, err := os.ReadFile(filepath.Join("testdata", "format1."+scene+".json"))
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

func TestFormat1OpensWhole(t *testing.T) {
	for _, scene := range samples {
		file, err := detector.Parse(sample(t, scene))
		if err != nil {
			t.Fatal(err)
		}
		again, err := json.Marshal(file)
		if err != nil || !reflect.DeepEqual(decoded(t, again), decoded(t, sample(t, scene))) {
			t.Errorf("%s: reading and writing it changes it (%v)", scene, err)
		}
	}
}

// releasedLabels is what release 0.1 made of 500 shots of each sample's scene, with seed 9. For each scene, filter
// and prepared state it gives the rows that got another state, and that state.
func releasedLabels(t *testing.T) (labels map[string]map[calibrate.Filter][]map[int]uint8) {
	data, err := os.ReadFile(filepath.Join("testdata", "format1.labels.json"))
	if err == nil {
		err = json.Unmarshal(data, &labels)
	}
	if err != nil {
		t.Fatal(err)
	}
	return labels
}

func TestFormat1LabelsShotsAsItsReleaseDid(t *testing.T) {
	released := releasedLabels(t)
	for _, name := range samples {
		calibration, err := calibrate.Load(filepath.Join("testdata", "format1."+name+".json"))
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
	whole := sample(t, "transmon")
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
			shot := make([]float64, front.Samples*front.Channels)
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
	for kind, scene := range samples {
		seeds = append(seeds, sample(f, scene))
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
