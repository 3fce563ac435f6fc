package unpack

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"qreplay/ingest/internal/store"
)

// MaxTextBytes bounds the memory of an array of strings, which is read whole.
const MaxTextBytes = 128 << 20

// Strings reads count strings of size bytes each.
func Strings(source io.ReaderAt, count, size int, decode func([]byte) string) ([]string, error) {
	const stringHeaderBytes = 16
	if store.Elements([]int{count, size + stringHeaderBytes}) > MaxTextBytes {
		return nil, fmt.Errorf("%d strings are over the limit of %d MiB for labels or names: store them as numbers", count, MaxTextBytes>>20)
	}
	raw := make([]byte, count*size)
	if err := ReadFull(source, raw, 0); err != nil {
		return nil, err
	}
	texts := make([]string, count)
	for i := range texts {
		texts[i] = decode(raw[i*size:][:size])
	}
	return texts, nil
}

// Text decodes a string that may be padded with NULs or spaces. What is not UTF-8 is taken for Windows-1252.
func Text(padded []byte) string {
	text, _, _ := strings.Cut(string(padded), "\x00")
	if !utf8.ValidString(text) {
		text, _ = charmap.Windows1252.NewDecoder().String(text) // every byte has a meaning
	}
	return strings.TrimRight(text, " ")
}

// WideText gives the decoder of a padded string whose characters are numbers of the given type.
func WideText(character store.Number) func([]byte) string {
	return func(padded []byte) string {
		var text []byte
		for at := 0; at+character.Size <= len(padded); at += character.Size {
			text = utf8.AppendRune(text, rune(character.Decode(padded[at:])))
		}
		return Text(text)
	}
}

// Add puts a node in a group under a name that a path can hold and that no other member has.
func Add(group *store.Group, name string, node store.Node) {
	if group.Members == nil {
		group.Members = map[string]store.Node{}
	}
	name = strings.ReplaceAll(name, "/", "_")
	if name == "" || name == "." {
		name = "unnamed"
	}
	if group.Members[name] != nil {
		name = fmt.Sprintf("%s (%d)", name, len(group.Members)+1)
	}
	for group.Members[name] != nil {
		name += "'"
	}
	group.Members[name] = node
}
