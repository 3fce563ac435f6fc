package text

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestTextStaysInert(t *testing.T) {
	for _, c := range []struct {
		name     string
		guard    func(string) string
		in, want string
	}{
		{"plain", Terminal, "q0 µs 量子", "q0 µs 量子"},
		{"colour escape", Terminal, "\x1b[31mq0", `\x1b[31mq0`},
		{"eight-bit escape", Terminal, "\u009b2J", `\u009b2J`},
		{"line breaks", Terminal, "a\r\nb", `a\x0d\x0ab`},
		{"reversed text", Terminal, "a\u202eb", `a\u202eb`},
		{"not UTF-8", Terminal, "a\xffb", `a\xffb`},
		{"lines", Lines, "a\x07\nb", "a\\x07\nb"},
		{"formula", CSV, "=1+1", "'=1+1"},
		{"padded formula", CSV, "  @SUM(A1)", "'  @SUM(A1)"},
		{"tab before formula", CSV, "\t=1", `\x09=1`},
		{"inner sign", CSV, "q=1", "q=1"},
		{"empty", CSV, "", ""},
	} {
		if got := c.guard(c.in); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestShellGivesTheWordsBack(t *testing.T) {
	words := []string{"plain.h5", "", "two words", "it's", "$HOME", "`echo x`", "*", "a;b", "~", "µs", `back\slash`, "a\nb"}
	out, err := exec.Command("sh", "-c", `printf '%s\0' `+ShellCommand(words)).Output()
	if err != nil {
		t.Fatal(err)
	}
	if got := strings.Split(strings.TrimSuffix(string(out), "\x00"), "\x00"); !slices.Equal(got, words) {
		t.Errorf("the shell read %q, want %q", got, words)
	}
}

func TestPasteableIsVisibleAndExact(t *testing.T) {
	words := []string{"two words", "it's\x1b[0m", "a\\n\nb", "\xffc"}
	command := Pasteable(words)
	out, err := exec.Command("bash", "-c", `printf '%s\0' `+command).Output()
	if err != nil {
		t.Fatal(err)
	}
	if string(out) != strings.Join(words, "\x00")+"\x00" || command != Terminal(command) {
		t.Errorf("bash read %q as %q", command, out)
	}
}

func TestShortKeepsBothEnds(t *testing.T) {
	if got := Short("µ123456789é", 7); got != "µ12…89é" {
		t.Errorf("got %q", got)
	}
}
