package report

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"qreplay/report/internal/summaryfile"
)

// leaves flattens JSON into its values, each under the path of keys and indices that leads to it.
func leaves(t *testing.T, text string) map[string]string {
	found := map[string]string{}
	var walk func(path string, value json.RawMessage)
	walk = func(path string, value json.RawMessage) {
		var object map[string]json.RawMessage
		var list []json.RawMessage
		switch {
		case value[0] == '{' && json.Unmarshal(value, &object) == nil:
			for key, entry := range object {
				walk(path+"."+key, entry)
			}
		case value[0] == '[' && json.Unmarshal(value, &list) == nil:
			for i, entry := range list {
				walk(fmt.Sprintf("%s[%d]", path, i), entry)
			}
		default:
			found[path] = string(value)
		}
	}
	walk("", json.RawMessage(compacted(t, text)))
	return found
}

// The samples are the output of analyze on simulated runs, as the first release wrote it. Keys may be added, but none may change.
func TestSamplesOfFormatOneKeepEveryKeyAndRender(t *testing.T) {
	for name, shown := range map[string][]string{
		"heralded": {howGood, "With heralding", "Error budget", "Repeatability", "kernels.svg", "reliability.svg", "qreplay analyze"},
		"night":    {"overview of 4 files", "1 failed", "multiplexed.h5", "qutrit.h5", "amplitude = "},
	} {
		sample := filepath.Join("testdata", "format1", name)
		s, err := Read(sample)
		if err != nil {
			t.Fatal(err)
		}
		dir := written(t, s)
		again := leaves(t, contentOf(t, dir, summaryfile.Name))
		for path, value := range leaves(t, contentOf(t, sample, summaryfile.Name)) {
			if again[path] != value {
				t.Errorf("%s: %s was %s and is now %q", name, strings.TrimPrefix(path, "."), value, again[path])
			}
		}
		wantInOrder(t, contentOf(t, dir, "report.md"), shown...)
	}
}
