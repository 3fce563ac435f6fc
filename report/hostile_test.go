package report

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"html"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	unsafehtml "github.com/yuin/goldmark/renderer/html"

	"qreplay/internal/text"
)

// hostileReports writes each kind of report with hostile names.
func hostileReports(t *testing.T) []string {
	sweep, night := hostileSummaries()
	comparison := t.TempDir()
	if err := WriteComparison(comparison, []string{hostile, hostile + "2"}, []*Summary{sweep, night}); err != nil {
		t.Fatal(err)
	}
	return []string{written(t, sweep), written(t, night), comparison, written(t, experimentSummary(hostile, 1))}
}

func TestNamesStayTextInPages(t *testing.T) {
	github := goldmark.New(goldmark.WithExtensions(extension.GFM), goldmark.WithRendererOptions(unsafehtml.WithUnsafe()))
	live := regexp.MustCompile(`<script|<img src="?x|<em>|<code>c|href="(javascript:|/)|<h1>h|\x1b`)
	for _, dir := range hostileReports(t) {
		var rendered bytes.Buffer
		if err := github.Convert([]byte(contentOf(t, dir, "report.md")), &rendered); err != nil {
			t.Fatal(err)
		}
		for name, page := range map[string]string{"report.md": rendered.String(), "report.html": withoutScript(contentOf(t, dir, "report.html"))} {
			if found := live.FindString(page); found != "" {
				t.Errorf("%s has a live %q", name, found)
			}
			if !strings.Contains(html.UnescapeString(page), ">"+text.Terminal(hostile)+"</") {
				t.Errorf("%s has no element that holds exactly the name", name)
			}
		}
	}
}

func TestNamesStayTextInFigures(t *testing.T) {
	for _, dir := range hostileReports(t) {
		figures, _ := filepath.Glob(filepath.Join(dir, "figures", "*.svg"))
		if len(figures) == 0 {
			t.Fatal("no figures")
		}
		for _, path := range figures {
			wantPlainSVG(t, path)
			rows, err := csv.NewReader(strings.NewReader(contentOf(t, strings.TrimSuffix(path, "svg")+"csv"))).ReadAll()
			if err != nil {
				t.Fatalf("%s: %v", path, err)
			}
			for _, field := range slices.Concat(rows...) {
				if _, err := strconv.ParseFloat(field, 64); err != nil && (strings.IndexAny(field, "=+-@") == 0 || strings.Contains(field, "\x1b")) {
					t.Fatalf("the data of %s has the live field %q", path, field)
				}
			}
		}
	}
}

func wantPlainSVG(t *testing.T, path string) {
	t.Helper()
	decoder := xml.NewDecoder(strings.NewReader(contentOf(t, path)))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return
		}
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		if start, ok := token.(xml.StartElement); ok && !slices.Contains([]string{"svg", "g", "rect", "path", "text"}, start.Name.Local) {
			t.Fatalf("%s has the element %s", path, start.Name.Local)
		}
	}
}

func TestNamesStayTextInTheTerminal(t *testing.T) {
	sweep, night := hostileSummaries()
	var comparison strings.Builder
	if err := PrintComparison(&comparison, []string{hostile, hostile}, []*Summary{sweep, night}); err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{printed(t, sweep), printed(t, night), comparison.String()} {
		if strings.Contains(text, "\x1b") || strings.Contains(text, "\n# h") || !strings.Contains(text, `\x1b[31m`) {
			t.Errorf("an escape or a line break got through, or was lost:\n%q", text)
		}
	}
}
