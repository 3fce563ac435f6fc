package batch

import (
	"fmt"
	"os"
	"syscall"
)

// Inputs is a set of files that must not be replaced, under whatever name.
type Inputs map[identity]string

type identity struct{ device, inode uint64 }

func identify(path string) (identity, bool) {
	info, err := os.Stat(path)
	if err != nil {
		return identity{}, false
	}
	status, ok := info.Sys().(*syscall.Stat_t)
	if !ok {
		return identity{}, false
	}
	return identity{uint64(status.Dev), status.Ino}, true //nolint:unconvert // Dev is narrower on macOS.
}

// Protect makes the set of those paths that exist.
func Protect(paths []string) Inputs {
	inputs := Inputs{}
	for _, path := range paths {
		if id, ok := identify(path); ok {
			inputs[id] = path
		}
	}
	return inputs
}

// Refuse is an error if writing to path would replace an input.
func (in Inputs) Refuse(path string) error {
	if id, ok := identify(path); ok && in[id] != "" {
		return fmt.Errorf("writing %s would replace the input %s; choose another output with -o", path, in[id])
	}
	return nil
}
