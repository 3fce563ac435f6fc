package catalog

import (
	"fmt"
)

// A Mismatch says that a family is not the shots of a calibration, so that another in the file may be.
// Any other error stops the search, since passing over a dataset that cannot be read could pick the wrong one.
type Mismatch struct{ Cause error }

func (m Mismatch) Error() string { return m.Cause.Error() }
func (m Mismatch) Unwrap() error { return m.Cause }

// Mismatchf formats a Mismatch.
func Mismatchf(format string, args ...any) error { return Mismatch{fmt.Errorf(format, args...)} }
