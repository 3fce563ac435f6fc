package child

import (
	"os"
	"slices"
	"strings"
)

// Crash is the end of a child that could not say why.
type Crash struct{ Cause string }

func (c *Crash) Error() string { return c.Cause }

// The causes of a crash, in words that are the same from run to run.
const (
	outOfMemory  = "ran out of memory; the file may be damaged, or the memory limit too low"
	killed       = "its process was killed, perhaps for lack of memory; the file may be damaged"
	libraryCrash = "libhdf5 crashed on this file, which is most likely damaged; copy it again from its source"
	fileShrank   = "the file shrank or became unreadable while it was read; try again once it is complete"
	bug          = "qreplay crashed on this file, which is a bug; set " + debugVariable + "=1 for the details to report"
)

// diagnose finds the cause of a crash from how the process ended and what Go's runtime printed.
func diagnose(state *os.ProcessState, printed string) string {
	says := func(signs ...string) bool {
		return slices.ContainsFunc(signs, func(sign string) bool { return strings.Contains(printed, sign) })
	}
	switch cause := causeOfEnd(state); {
	case says("out of memory", "cannot allocate memory", "failed to reserve", "pthread_create failed"):
		return outOfMemory
	case says("cgo execution", "external code execution", "SIGABRT"):
		return libraryCrash
	case cause != "":
		return cause
	case says("SIGBUS"):
		return fileShrank
	}
	return bug
}
