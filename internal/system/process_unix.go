//go:build unix

package system

import (
	"errors"

	"golang.org/x/sys/unix"
)

// MarkOf is the mark of a running process. Unix is slow to use a process ID again, so the ID serves.
func MarkOf(pid int) ProcessMark { return ProcessMark(pid) }

// IsRunning reports whether the marked process still runs on this machine.
func (m ProcessMark) IsRunning() bool { return !errors.Is(unix.Kill(int(m), 0), unix.ESRCH) }

// Allocate returns zeroed memory outside Go's heap, or on it if the system refuses. Pass it to Free when done.
func Allocate(size int) []byte {
	data, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		return make([]byte, size)
	}
	return data
}

// Free gives back what Allocate returned, and ignores any other slice.
func Free(data []byte) { _ = unix.Munmap(data) }
