package document

import (
	"bytes"
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	unsafehtml "github.com/yuin/goldmark/renderer/html"
	"pgregory.net/rapid"

	"qreplay/internal/text"
)

func TestMarkdownRendersAnyTextAsItself(t *testing.T) {
	github := goldmark.New(goldmark.WithExtensions(extension.GFM), goldmark.WithRendererOptions(unsafehtml.WithUnsafe()))
	pieces := append(strings.Split("\\`*_{}[]()<>#+-.!|~$&=:\"' \n\t1aé", ""), "http://a.example", "www.a.example", "&amp;", "---", "<b>", "1. ", "[a](b)")
	shape := regexp.MustCompile(`(?s)^<h1>t</h1>\n<p>([^<]*)</p>\n<table>.*<tbody>\n<tr>\n<td>([^<]*)</td>\n<td>end</td>`)
	rapid.Check(t, func(t *rapid.T) {
		typed := strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 1, 8).Draw(t, "pieces"), "")
		want := strings.TrimSpace(text.Terminal(typed))
		if want == "" {
			t.Skip("nothing to show")
		}
		table := &Table{Columns: []Column{{Title: "a"}, {Title: "b"}}}
		table.AddRow(Texts(typed, "end")...)
		var out bytes.Buffer
		if err := github.Convert(renderMarkdown(&Document{Title: "t", Blocks: []Block{Paragraph(typed), table}}, nil), &out); err != nil {
			t.Fatal(err)
		}
		if got := shape.FindStringSubmatch(out.String()); got == nil || html.UnescapeString(got[1]) != want || html.UnescapeString(got[2]) != want {
			t.Fatalf("%q became %s", typed, out.String())
		}
	})
}

func TestPageOfAnyLengthEndsInTime(t *testing.T) {
	d := &Document{}
	for range 1000 {
		d.Add(Heading(strings.Repeat("&", 5000)), Code(strings.Repeat("<", 3000)))
	}
	if page, err := renderHTML(d, nil); err != nil || len(page) >= 3e6 || !bytes.Contains(page, []byte("The rest of this report")) {
		t.Errorf("the page has %d bytes, or does not say that it was cut", len(page))
	}
}

func TestEmptyBlocksTakeTheirHeadingWithThem(t *testing.T) {
	d := &Document{}
	d.AddUnder(Heading("Nothing"), Paragraph(""), (*Table)(nil), Tables{{Title: "no rows"}}, Figures{{Title: "no points"}})
	d.AddUnder(Heading("Something"), Note(""), Paragraph("text"))
	if got := string(renderMarkdown(d, nil)); got != "## Something\n\ntext\n" {
		t.Errorf("got %q", got)
	}
}

func TestTerminalColumnsLineUp(t *testing.T) {
	table := &Table{Columns: []Column{{Title: "Qubit"}, {Title: "Unused"}, {Title: "T1"}}}
	table.AddRow(Cell{Text: "量子量"}, Cell{}, Cell{Text: "20 µs", Detail: "(19–21)"})
	table.AddRow(Texts("µ", "", "3 µs")...)
	const want = "Qubit   T1\n量子量  20 µs (19–21)\nµ       3 µs\n"
	if got := Terminal(&Document{Blocks: []Block{table.DropEmptyColumns()}}); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
