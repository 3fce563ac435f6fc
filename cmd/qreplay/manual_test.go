package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const checkout = "../.."

func textOf(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// anchors lists a page's headings as GitHub links to them.
func anchors(page string) []string {
	var found []string
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(page, -1) {
		plain := regexp.MustCompile(`[^a-z0-9 _-]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		found = append(found, strings.ReplaceAll(plain, " ", "-"))
	}
	return found
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	pages, _ := filepath.Glob(filepath.Join(checkout, "docs", "*.md"))
	for _, page := range append(pages, filepath.Join(checkout, "README.md")) {
		for _, link := range regexp.MustCompile(`\]\(([\w./-]*)(?:#([\w-]+))?\)`).FindAllStringSubmatch(textOf(t, page), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if text := textOf(t, target); link[2] != "" && !slices.Contains(anchors(text), link[2]) {
				t.Errorf("%s links to #%s, which %s lacks", page, link[2], target)
			}
		}
	}
}

func TestTroubleshootingHasEveryWarning(t *testing.T) {
	page, codes := textOf(t, filepath.Join(checkout, "docs", "troubleshooting.md")), 0
	declaration := regexp.MustCompile(`(?m)^\s*(?:const )?\w+\s+(?:summary\.)?Code = "(\w+)"`)
	err := filepath.WalkDir(checkout, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") {
			return err
		}
		for _, code := range declaration.FindAllStringSubmatch(textOf(t, path), -1) {
			codes++
			if !strings.Contains(page, "| `"+code[1]+"` |") {
				t.Errorf("docs/troubleshooting.md has no row for %s", code[1])
			}
		}
		return nil
	})
	if err != nil || codes == 0 {
		t.Fatalf("found %d codes: %v", codes, err)
	}
}
