package main

import (
	"strings"
	"testing"

	"qreplay/fixtures"
)

func TestTheHelpDescribesEveryScene(t *testing.T) {
	for _, name := range fixtures.Presets() {
		if !strings.Contains(sceneHelp, "\n  "+name+" ") {
			t.Errorf("sceneHelp lacks %s", name)
		}
	}
}
