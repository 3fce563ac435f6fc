// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"qreplay/internal/system"
)

// Write replaces path with data.
func Write(path string, data []byte) error {
	return replace(path, func(file string) error { return os.WriteFile(file, data, 0o666) })
}

// Stream replaces path with what fill writes, which need not fit in memory.
func Stream(path string, fill func(io.Writer) error) error {
	const bufferBytes = 64 << 10
	return replace(path, func(name string) error {
		file, err := os.Create(name)
		if err != nil {
			return err
		}
		buffer := bufio.NewWriterSize(file, bufferBytes)
		err = cmp.Or(fill(buffer), buffer.Flush(), file.Close())
		if err != nil && !errors.As(err, new(*os.PathError)) {
			return fmt.Errorf("cannot write %s: %w", path, err)
		}
		return err
	})
}

// replace is Create, but writes a file below a Stage in place, since nobody sees it there until it is moved.
func replace(path string, fill func(file string) error) error {
	if !isStaged(path) {
		return Create(path, fill)
	}
	err := fill(path)
	if cause, ok := errors.AsType[*os.PathError](err); ok {
		return fmt.Errorf("cannot write %s: %w", path, cause.Err)
	}
	return err
}

// Create lets fill write a temporary file beside path, and renames it into place if fill succeeds.
// A link at path is followed. A device or a pipe, such as /dev/stdout, is written to and not replaced.
func Create(path string, fill func(temporary string) error) error {
	target := path
	folder := filepath.Dir(path)
	place := Move
	switch info, err := os.Stat(path); {
	case err != nil: // Writing will tell what is wrong, if anything.
	case info.IsDir():
		return fmt.Errorf("cannot write %s: it is a folder; name a file", path)
	case !info.Mode().IsRegular():
		folder = os.TempDir()
		place = Copy
	default:
		if resolved, err := filepath.EvalSymlinks(path); err == nil {
			target = resolved
			folder = filepath.Dir(resolved)
		}
	}
	temporary := temporaryFor(folder, filepath.Base(target))
	defer system.Discard(temporary)
	err := fill(temporary)
	if err == nil {
		err = place(temporary, target)
	}
	var cause *os.PathError
	if errors.As(err, &cause) && cause.Path == temporary {
		return fmt.Errorf("cannot write %s: %w", path, cause.Err)
	}
	return err
}

// Move renames a temporary file or folder to path. Its error names path alone.
func Move(temporary, path string) error {
	if err := system.Rename(temporary, path); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

// Copy writes a file's bytes to another. It is not atomic: it is for filling temporaries.
func Copy(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	target, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return errors.Join(err, target.Close())
}
