package numpy

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/klauspost/compress/zip"

	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/unpack"
)

// Archive is the format of np.savez and np.savez_compressed: a zip of .npy files.
var Archive = store.Format{Name: "NumPy", Matches: matchesArchive, Open: openArchive}

// matchesArchive looks at the name of the first entry, so that a truncated archive matches too and other zips do not.
func matchesArchive(file io.ReaderAt, _ int64) bool {
	const nameLengthAt, nameAt = 26, 30
	var head [nameAt]byte
	if !unpack.HasPrefix(file, "PK\x03\x04") || unpack.ReadFull(file, head[:], 0) != nil {
		return false
	}
	name := make([]byte, int(store.Number{Class: store.Unsigned, Size: 2}.Decode(head[nameLengthAt:])))
	return unpack.ReadFull(file, name, nameAt) == nil && strings.HasSuffix(string(name), ".npy")
}

// maxDirectoryBytes bounds the list of entries, which archive/zip reads whole before it can be counted.
const maxDirectoryBytes = 256 * maxEntries

// A rationed file fails once more than its allowance has been read.
type rationed struct {
	io.ReaderAt
	listing   bool
	allowance int
}

func (r *rationed) ReadAt(dst []byte, offset int64) (int, error) {
	if r.listing {
		if r.allowance -= len(dst); r.allowance < 0 {
			return 0, errTooManyArrays
		}
	}
	return r.ReaderAt.ReadAt(dst, offset)
}

func listEntries(in store.Input) ([]*zip.File, error) {
	file := &rationed{ReaderAt: in.File, listing: true, allowance: maxDirectoryBytes}
	archive, err := zip.NewReader(file, in.Size)
	file.listing = false
	switch {
	case errors.Is(err, errTooManyArrays), err == nil && len(archive.File) > maxEntries:
		return nil, errTooManyArrays
	case err != nil && !errors.Is(err, zip.ErrInsecurePath): // no name is used as a path
		return nil, errors.New("the file is truncated or damaged, since the list of its arrays is missing from its end: copy it again from its source")
	}
	var total int64
	for _, entry := range archive.File {
		total += int64(min(entry.UncompressedSize64, 1<<60))
		if err := unpack.CheckSize(total, in.Size); err != nil {
			return nil, err
		}
	}
	return archive.File, nil
}

func openArchive(in store.Input) (store.Contents, error) {
	entries, err := listEntries(in)
	if err != nil {
		return store.Contents{}, err
	}
	root := &store.Group{}
	space := &unpack.Space{}
	for _, entry := range entries {
		key, isArray := strings.CutSuffix(entry.Name, ".npy")
		if !isArray {
			continue
		}
		array, err := readEntry(in.File, entry, space)
		if errors.As(err, new(unsupported)) {
			array = &store.Array{Problem: err}
		} else if err != nil {
			return store.Contents{}, fmt.Errorf("in the array %q, %w", key, err)
		}
		place(root, pathOf(key), array)
	}
	return store.Contents{Root: root, Close: space.Close}, nil
}

func readEntry(file io.ReaderAt, entry *zip.File, space *unpack.Space) (*store.Array, error) {
	start, err := entry.Open()
	if err != nil {
		return nil, unpack.Damaged(err)
	}
	defer start.Close()
	size := int64(entry.UncompressedSize64)
	array, _, err := readArray(start, size, sync.OnceValues(func() (io.ReaderAt, error) {
		if entry.Method == zip.Store {
			return verifiedInPlace(file, entry)
		}
		stream, err := entry.Open()
		if err != nil {
			return nil, unpack.Damaged(err)
		}
		defer stream.Close()
		return space.Keep(stream, size)
	}))
	return array, err
}

// verifiedInPlace gives an entry that is not compressed as a part of the file, once its checksum is right.
func verifiedInPlace(file io.ReaderAt, entry *zip.File) (io.ReaderAt, error) {
	const blockBytes = 256 << 10
	offset, err := entry.DataOffset()
	if err != nil {
		return nil, unpack.Damaged(err)
	}
	data := io.NewSectionReader(file, offset, int64(entry.UncompressedSize64))
	sum := crc32.NewIEEE()
	if _, err := io.CopyBuffer(sum, data, make([]byte, min(blockBytes, data.Size()))); err != nil {
		return nil, err
	}
	if sum.Sum32() != entry.CRC32 {
		return nil, unpack.Damaged(zip.ErrChecksum)
	}
	return data, nil
}

// pathOf splits a key into groups and a name. Qibocal's keys are JSON, such as `"D1"` and `["D1", 0]`.
func pathOf(key string) []string {
	const mostGroups = 16
	if !strings.HasPrefix(key, `"`) && !strings.HasPrefix(key, "[") && !strings.HasPrefix(key, "(") {
		return strings.SplitN(strings.Trim(key, "/"), "/", mostGroups)
	}
	path := strings.SplitN(key, ",", mostGroups)
	for i, part := range path {
		path[i] = strings.Trim(part, `"' []()`)
	}
	return path
}

// place puts an array at a path, or under the path's parts joined if a group cannot be made for it.
func place(group *store.Group, path []string, array *store.Array) {
	for len(path) > 1 && !slices.Contains([]string{"", "."}, path[0]) && !strings.Contains(path[0], "/") {
		if group.Members[path[0]] == nil {
			unpack.Add(group, path[0], &store.Group{})
		}
		inner, isGroup := group.Members[path[0]].(*store.Group)
		if !isGroup {
			break
		}
		group = inner
		path = path[1:]
	}
	unpack.Add(group, strings.Join(path, "_"), array)
}
