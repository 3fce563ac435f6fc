package batch

import (
	"fmt"

	"qreplay/internal/system"
)

// Inputs is a set of files that must not be replaced, under whatever name.
type Inputs map[system.FileID]string

// Protect makes the set of those paths that exist.
func Protect(paths []string) Inputs {
	inputs := Inputs{}
	for _, path := range paths {
		if id, ok := system.Identify(path); ok {
			inputs[id] = path
		}
	}
	return inputs
}

// Refuse is an error if writing to path would replace an input.
func (in Inputs) Refuse(path string) error {
	if id, ok := system.Identify(path); ok && in[id] != "" {
		return fmt.Errorf("writing %s would replace the input %s; choose another output with -o", path, in[id])
	}
	return nil
}
