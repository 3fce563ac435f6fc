package ingest

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
)

// slab, which QICK users write with, has plain datasets and its settings as JSON in an attribute.
func slab() layout {
	return layout{
		name:    "QICK/slab",
		matches: func(f *source) bool { return strings.HasPrefix(f.Root.Attr("config").Text(), "{") },
		refine: func(v *variable) bool {
			// QICK's buffers are single shots only if it ran one round.
			eachSetting(v.file.Root, func(name string, value store.Value) {
				if rounds, ok := value.Number(); ok && (name == "soft_avgs" || name == "rounds") && rounds > 1 {
					v.assume("The records of %s are single shots, although the config has %s = %g.", v.path, name, rounds)
				}
			})
			return true
		},
	}
}

// jsonClocks finds the sample period in a JSON config.
func jsonClocks(root *store.Object) []clock {
	var clocks []clock
	eachSetting(root, func(name string, value store.Value) {
		if rate, unit, ok := clockName(name); ok {
			clocks = append(clocks, clock{periodOf(value, unit, rate), name + " in the config", rate})
		}
	})
	return clocks
}

// eachSetting visits the numbers and texts of a JSON config, except those of signal generators.
func eachSetting(root *store.Object, visit func(name string, value store.Value)) {
	const deepest = 6
	var walk func(name string, raw json.RawMessage, depth int)
	walk = func(name string, raw json.RawMessage, depth int) {
		var members map[string]json.RawMessage
		var number float64
		var text string
		switch {
		case depth > deepest || generatorWords.in(wordsOf(name)):
		case bytes.HasPrefix(raw, []byte("{")) && json.Unmarshal(raw, &members) == nil:
			for _, key := range slices.Sorted(maps.Keys(members)) {
				walk(key, members[key], depth+1)
			}
		case json.Unmarshal(raw, &number) == nil:
			visit(name, store.Value{Numbers: []float64{number}})
		case json.Unmarshal(raw, &text) == nil:
			visit(name, store.Value{Texts: []string{text}})
		}
	}
	walk("", json.RawMessage(root.Attr("config", "settings", "metadata", "params", "parameters").Text()), 0)
}
