package system

import (
	"errors"
	"os"
	"sync"
	"unsafe"

	"golang.org/x/sys/windows"
)

// MarkOf is the mark of a running process. Windows soon uses a process ID again, so the mark has the ID in its low
// half and part of the process's start time in its high half.
func MarkOf(pid int) ProcessMark {
	mark, _ := inspect(uint32(pid))
	return mark
}

// IsRunning reports whether the marked process still runs on this machine.
func (m ProcessMark) IsRunning() bool {
	current, err := inspect(uint32(m))
	if err != nil {
		return errors.Is(err, windows.ERROR_ACCESS_DENIED) // It may be another user's run.
	}
	return current == m
}

// inspect returns the mark of the process that now has an ID. With an error, the mark is the ID alone.
func inspect(pid uint32) (ProcessMark, error) {
	mark := ProcessMark(pid)
	process, err := windows.OpenProcess(windows.SYNCHRONIZE|windows.PROCESS_QUERY_LIMITED_INFORMATION, false, pid)
	if err != nil {
		return mark, err
	}
	defer windows.CloseHandle(process) //nolint:errcheck // Nothing was written.
	// A process that has ended can still be opened while anyone holds a handle to it.
	if event, _ := windows.WaitForSingleObject(process, 0); event == windows.WAIT_OBJECT_0 {
		return mark, os.ErrProcessDone
	}
	var started, unused windows.Filetime
	if err := windows.GetProcessTimes(process, &started, &unused, &unused, &unused); err != nil {
		return mark, err
	}
	return mark | ProcessMark(started.LowDateTime>>1)<<32, nil // One bit is dropped to keep the mark positive.
}

// allocated holds the addresses that Allocate has taken from the system.
var allocated sync.Map

// Allocate returns zeroed memory outside Go's heap, or on it if the system refuses. Pass it to Free when done.
func Allocate(size int) []byte {
	address, err := windows.VirtualAlloc(0, uintptr(size), windows.MEM_RESERVE|windows.MEM_COMMIT, windows.PAGE_READWRITE)
	if err != nil {
		return make([]byte, size)
	}
	allocated.Store(address, true)
	return unsafe.Slice((*byte)(unsafe.Add(nil, address)), size)
}

// Free gives back what Allocate returned, and ignores any other slice.
func Free(data []byte) {
	address := uintptr(unsafe.Pointer(unsafe.SliceData(data)))
	if _, ours := allocated.LoadAndDelete(address); ours {
		_ = windows.VirtualFree(address, 0, windows.MEM_RELEASE)
	}
}
