package texttable

import (
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
)

var (
	wordPattern = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\p{Lu}+`)
	// A strong word is met only in tables of shots. A weak one is met in others too, as I is for a current.
	strongWords = strings.Fields("iq ig qg ie qe ground excited shot shots traces ssro blobs prepared prep")
	weakWords   = strings.Fields("i q re im real imag g e state label signal trace data qubit ch channel")
	// resultWords mark tables that were computed from shots, such as qreplay's own.
	resultWords = strings.Fields("odds outcome population populations fidelity threshold weight weights snr")
)

func wordsIn(names []string) []string {
	var words []string
	for _, name := range names {
		for _, word := range wordPattern.FindAllString(name, -1) {
			words = append(words, strings.ToLower(word))
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
}

// shotEvidence scores names by the words that tables of shots have. Two points are enough to take a table for one.
func shotEvidence(names []string) int {
	points := 0
	for _, word := range wordsIn(names) {
		if slices.Contains(strongWords, word) {
			points += 2
		} else if slices.Contains(weakWords, word) {
			points++
		}
	}
	return points
}

// SeemsToHoldShots tells a table of shots from the notes, logs and results that lie beside it in a folder,
// by its first lines and its name.
func SeemsToHoldShots(in store.Input) bool {
	const enoughEvidence, fewestRows, headBytes = 2, 20, 1 << 20
	extension := strings.ToLower(filepath.Ext(in.Path))
	if !slices.Contains([]string{".csv", ".tsv", ".dat", ".txt"}, extension) {
		return false
	}
	sample := readSample(newLines(io.LimitReader(decoded(in.File, in.Size), headBytes)))
	t := chooseSeparator(sample)
	if len(t.rows) < fewestRows && (len(t.rows) == 0 || in.Size < headBytes) || t.width > maxColumns {
		return false
	}
	l, _ := t.layOut(sample) // a faulty table of shots is to be listed as failed
	stem := strings.TrimSuffix(filepath.Base(in.Path), filepath.Ext(in.Path))
	var names []string
	for _, c := range l.columns {
		names = append(names, c.name)
	}
	if slices.ContainsFunc(wordsIn(append(names, stem)), func(word string) bool { return slices.Contains(resultWords, word) }) {
		return false
	}
	if l.header != nil && !slices.ContainsFunc(names, isNumber) {
		return shotEvidence(names) >= enoughEvidence || shotEvidence(names) > 0 && shotEvidence([]string{stem}) >= enoughEvidence
	}
	// Without a header only the name can tell. A log's lines have text among their numbers.
	texts := len(slices.DeleteFunc(l.columns, func(c column) bool { return c.kind != textKind }))
	return texts <= 1 && (shotEvidence([]string{stem}) >= enoughEvidence || strings.EqualFold(stem, "g") || strings.EqualFold(stem, "e"))
}
