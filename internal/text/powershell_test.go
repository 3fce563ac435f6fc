package text

import "testing"

func TestWindowsCommand(t *testing.T) {
	for word, want := range map[string]string{
		`D:\µ\run.h5:/g`: `D:\µ\run.h5:/g`,
		"--sequence":     "--sequence",
		"g,e":            `"g,e"`,
		"--dt=0.5ns":     `"--dt=0.5ns"`,
		"":               `""`,
		`my data\`:       `"my data\\"`,
		"it's $(a)":      `'it''s $(a)'`,
		"a\nb c":         `"a\x0ab c"`,
	} {
		if got := windowsCommand([]string{word}); got != want {
			t.Errorf("%q is quoted as %s, want %s", word, got, want)
		}
	}
}
