package batch

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"qreplay/internal/summary"
)

// Compare orders paths by the argument that holds them, then by name with numbers by value: run2 before run10.
func Compare(args []string) func(a, b string) int {
	positions := make(map[string]int, len(args))
	for i, arg := range slices.Backward(args) {
		positions[filepath.Clean(arg)] = i
	}
	position := func(path string) int {
		for path = filepath.Clean(path); ; path = filepath.Dir(path) {
			if i, ok := positions[path]; ok || path == filepath.Dir(path) {
				return i
			}
		}
	}
	return func(a, b string) int {
		a, b = filepath.ToSlash(a), filepath.ToSlash(b)
		return cmp.Or(position(a)-position(b), strings.Compare(sortKey(a), sortKey(b)), strings.Compare(a, b))
	}
}

// sortKey puts each number's length before it, so that comparing keys as text compares the numbers by value.
func sortKey(path string) string {
	var key []byte
	for path != "" {
		rest := strings.TrimLeft(path, "0123456789")
		if len(rest) == len(path) {
			key = append(key, path[0])
			path = path[1:]
			continue
		}
		number := strings.TrimLeft(path[:len(path)-len(rest)], "0")
		key = append(key, '0', byte(len(number)))
		key = append(key, number...)
		path = rest
	}
	return string(key)
}

// sharedFolder is the deepest folder that holds, or is, each argument.
func sharedFolder(args []string) string {
	shared := ""
	for _, arg := range args {
		folder := absolute(arg)
		if !isFolder(folder) {
			folder = filepath.Dir(folder)
		}
		shared = cmp.Or(shared, folder)
		for !filepath.IsLocal(relativeTo(shared, folder)) && shared != filepath.Dir(shared) {
			shared = filepath.Dir(shared)
		}
	}
	return shared
}

// relativeTo leads from a folder to a path, with forward slashes. A path on another drive stays absolute.
func relativeTo(folder, path string) string {
	if relative, err := filepath.Rel(folder, path); err == nil {
		path = relative
	}
	return filepath.ToSlash(path)
}

// assignNames names day1/run 3.h5 "day1_run_3". Names that would clash, also where case is ignored, get a hash.
// Paths get forward slashes, so that a summary and a shard are the same on every system.
func assignNames(inputs []Input, root string) {
	uses := map[string]int{}
	for i := range inputs {
		in := &inputs[i]
		in.Path = filepath.ToSlash(in.Path)
		in.relative = relativeTo(root, absolute(in.Path))
		in.Name = plainName(strings.TrimSuffix(in.relative, filepath.Ext(in.relative)))
		uses[strings.ToLower(in.Name)]++
	}
	for i := range inputs {
		if in := &inputs[i]; uses[strings.ToLower(in.Name)] > 1 {
			in.Name += fmt.Sprintf("-%010x", in.hash()>>24)
		}
	}
}

// plainName keeps what is safe in a link and on any file system, and the end of a long name, which tells runs apart.
func plainName(path string) string {
	const maxBytes = 200
	name := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' || r == '.' {
			return r
		}
		return '_'
	}, path)
	name = strings.ToValidUTF8(name[max(0, len(name)-maxBytes):], "")
	name = cmp.Or(strings.Trim(name, ".-"), "run")
	if !filepath.IsLocal(name) { // Windows keeps names such as "aux" for devices.
		name = "_" + name
	}
	return name
}

func (in Input) hash() uint64 {
	sum := sha256.Sum256([]byte(in.relative))
	return binary.BigEndian.Uint64(sum[:])
}

// MaxShards is far above the largest job array that Slurm allows by default.
const MaxShards = 10_000

// ParseShard reads "i/n". Shards count from 1; 0/n is taken as n/n, so that counting from 0 covers every file too.
func ParseShard(text string) (summary.Shard, error) {
	i, n, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(strings.TrimSpace(i))
	count, countErr := strconv.Atoi(strings.TrimSpace(n))
	if indexErr != nil || countErr != nil || count < 1 || count > MaxShards || index < 0 || index > count {
		return summary.Shard{}, fmt.Errorf("%q is not i/n with i from 1 to n and n at most %d, such as 3/8", text, MaxShards)
	}
	return summary.Shard{Index: cmp.Or(index, count), Count: count}, nil
}

// Share keeps a shard's inputs. A file's shard follows from its name alone, so new files move no others.
func Share(inputs []Input, shard summary.Shard) []Input {
	return slices.DeleteFunc(slices.Clone(inputs), func(in Input) bool {
		return int(in.hash()%uint64(shard.Count))+1 != shard.Index
	})
}
