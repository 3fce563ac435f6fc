package config

import (
	"encoding/binary"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"
)

const samplePath = "testdata/lab.toml"

var sampleSettings = []Setting{
	{"", "ground", []string{"/raw/g"}},
	{"", "excited", []string{"/raw/e"}},
	{"", "dt", []string{"0.008 µs"}},
	{"", "if", []string{"-60MHz", "25000000"}},
	{"", "record-length", []string{"512"}},
	{"", "t1", []string{"2.5e-05"}},
	{"", "unbiased", []string{"true"}},
	{"classify", "filter", []string{"bayes"}},
}

func sample(t testing.TB) string {
	t.Helper()
	data, err := os.ReadFile(samplePath)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestSample(t *testing.T) {
	if got, err := Read(samplePath); err != nil || !reflect.DeepEqual(got.Settings, sampleSettings) {
		t.Errorf("got %v, %v; want %v", got, err, sampleSettings)
	}
}

func TestSampleAsEditorsSaveIt(t *testing.T) {
	text := sample(t)
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	for name, data := range map[string]string{
		"CRLF":                 windows,
		"CR":                   strings.ReplaceAll(text, "\n", "\r"),
		"mark":                 "\ufeff" + windows,
		"UTF-16LE":             inUTF16("\ufeff"+windows, binary.LittleEndian),
		"UTF-16BE":             inUTF16("\ufeff"+windows, binary.BigEndian),
		"UTF-16LE and no mark": inUTF16(windows, binary.LittleEndian),
		"UTF-16BE and no mark": inUTF16(windows, binary.BigEndian),
	} {
		if got, err := parse([]byte(data)); err != nil || !reflect.DeepEqual(got.Settings, sampleSettings) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"\ndt = 8ns":                           "line 2 (dt = 8ns)",
		"dt = “8ns”":                           "straight quotes",
		`ground = "C:\data\g.h5"`:              "single quotes",
		"#\ndt = \"8 \xb5s\"":                  "line 2 is neither UTF-8",
		"dt = 2024-01-01":                      "dt: the value must be",
		"[analyze.more]\ndt = 1":               "the value must be",
		"[[analyze]]\ndt = 1":                  "the value must be",
		"if = []":                              "the list is empty",
		"\x89HDF\r\n":                          "an HDF5 file",
		"\xff\xfea\x00=":                       "damaged UTF-16",
		"a = " + strings.Repeat("[", 2000):     "brackets",
		strings.Repeat("a.", 2000) + "a = 1":   "dots",
		strings.Repeat("# comment\n", 200_000): "too large",
	} {
		if _, err := parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

// FuzzParse checks that no input panics, and that what is read from UTF-8 is also read from UTF-16.
func FuzzParse(f *testing.F) {
	f.Add(sample(f))
	f.Add(inUTF16("\ufeff"+sample(f), binary.LittleEndian))
	f.Add("a = {b = [1, 2.0, true]}\n[[c]]\nd.e = \"\"\"x\r\ny\"\"\"")
	f.Fuzz(func(t *testing.T, text string) {
		settings, err := parse([]byte(text))
		if err != nil || !utf8.ValidString(text) || strings.ContainsAny(text, "\x00\ufffd") {
			return
		}
		wide, err := parse([]byte(inUTF16("\ufeff"+text, binary.BigEndian)))
		if err != nil || fmt.Sprint(wide) != fmt.Sprint(settings) {
			t.Errorf("UTF-8 gives %v, UTF-16 gives %v, %v", settings, wide, err)
		}
	})
}
