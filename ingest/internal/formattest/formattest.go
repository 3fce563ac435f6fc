// Package formattest holds what the tests of every file format share.
package formattest

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"qreplay/ingest/internal/array"
	"qreplay/ingest/internal/store"
)

// Sample is the content of a file that ingest/testdata/formats/write_formats.py wrote. It is for the tests of ingest/internal/*.
func Sample(t testing.TB, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("..", "..", "testdata", "formats", name))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// Open opens content as a file of a format, until the test ends.
func Open(t testing.TB, format store.Format, content []byte) (*store.File, error) {
	t.Helper()
	return openAt(t, filepath.Join(t.TempDir(), "sample"), format, content)
}

var errNoMatch = errors.New("the format does not match")

func openAt(t testing.TB, path string, format store.Format, content []byte) (*store.File, error) {
	t.Helper()
	_ = os.Remove(path) // some file systems flush a file that is overwritten, which slows a fuzzer
	raw, err := os.Create(path)
	if err == nil {
		_, err = raw.Write(content)
	}
	if err != nil {
		t.Fatal(err)
	}
	if !format.Matches(raw, int64(len(content))) {
		return nil, errors.Join(errNoMatch, raw.Close())
	}
	file, err := store.Open(format, store.Input{Path: path, File: raw, Size: int64(len(content))})
	if err == nil {
		t.Cleanup(func() { _ = file.Close() })
	}
	return file, err
}

// Root is Open for content that must be sound.
func Root(t testing.TB, format store.Format, content []byte) *store.Object {
	t.Helper()
	file, err := Open(t, format, content)
	if err != nil {
		t.Fatal(err)
	}
	return file.Root
}

// Floats reads one field of an array, in the order in which it is stored.
func Floats(o *store.Object, field int) ([]float64, error) {
	a, err := array.New(o)
	if err != nil {
		return nil, err
	}
	defer a.Close()
	shape := slices.Concat(o.Shape, o.Type.Fields[field].Shape)
	part := a.Channel(field, make([]int, len(shape)))
	return part.Array.Floats(array.Whole(shape), part.Field)
}

// CheckRamp checks that an array has the shape (2, 3, 4) for its writer, and holds 1 to 24 by rows, negated in a second field.
func CheckRamp(t testing.TB, root *store.Object, path string) {
	t.Helper()
	o := root.Find(path)
	if !o.Numeric() {
		t.Fatalf("%s is not an array of numbers", path)
	}
	shape, strides := []int{2, 3, 4}, []int{12, 4, 1}
	if o.Transposed {
		shape = []int{4, 3, 2}
		strides = []int{1, 2, 6}
	}
	if !slices.Equal(o.Shape, shape) {
		t.Fatalf("%s has the shape %v, want %v", path, o.Shape, shape)
	}
	for field := range o.Type.Fields {
		values, err := Floats(o, field)
		if err != nil {
			t.Fatal(err)
		}
		for k := range 24 {
			got := values[k/12*strides[0]+k/4%3*strides[1]+k%4*strides[2]]
			if want := float64((k + 1) * (1 - 2*field)); got != want {
				t.Fatalf("element %d of field %d of %s is %v, want %v", k, field, path, got, want)
			}
		}
	}
}

// CheckTexts checks an array of strings.
func CheckTexts(t testing.TB, root *store.Object, path string, want ...string) {
	t.Helper()
	if value, err := root.Find(path).Value(""); err != nil || !slices.Equal(value.Texts, want) {
		t.Errorf("%s holds %q (%v), want %q", path, value.Texts, err, want)
	}
}

// WantError checks that an error says a phrase.
func WantError(t testing.TB, err error, phrase string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), phrase) {
		t.Errorf("got the error %v, want one that says %q", err, phrase)
	}
}

// Fuzz gives any bytes to a format, and reads all that it finds. Nothing may panic, and text must fill its shape.
func Fuzz(f *testing.F, format store.Format, samples ...string) {
	for _, name := range samples {
		f.Add(Sample(f, name))
	}
	path := filepath.Join(f.TempDir(), "sample")
	f.Fuzz(func(t *testing.T, content []byte) {
		if file, err := openAt(t, path, format, content); err == nil {
			readAll(t, file.Root)
		}
	})
}

func readAll(t *testing.T, o *store.Object) {
	const mostValues = 1 << 16
	names, _ := o.Names()
	for _, name := range names {
		member := o.Find(name)
		if member == nil || member == o {
			t.Fatalf("%s lists %q, but has no such member", o.Path, name)
		}
		readAll(t, member)
	}
	if o.Kind != store.KindArray || store.Elements(append([]int{max(1, o.Type.Size)}, o.Shape...)) > mostValues {
		return
	}
	for field := range o.Type.Fields {
		_, _ = Floats(o, field) // compressed data may turn out damaged only now
	}
	for _, member := range append([]string{""}, o.Type.Texts...) {
		value, err := o.Value(member)
		if err == nil && (member != "" || o.Type.IsText()) && len(value.Texts) != store.Elements(o.Shape) {
			t.Fatalf("%s of the shape %v has %d strings", o.Path, o.Shape, len(value.Texts))
		}
	}
}
