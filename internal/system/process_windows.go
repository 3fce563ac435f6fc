package system

import (
	"errors"
	"sync"
	"unsafe"

	"golang.org/x/sys/windows"
)

// IsRunning reports whether a process of this machine has the given ID.
func IsRunning(pid int) bool {
	process, err := windows.OpenProcess(windows.SYNCHRONIZE, false, uint32(pid))
	if err != nil {
		return errors.Is(err, windows.ERROR_ACCESS_DENIED) // Another user's process.
	}
	defer windows.CloseHandle(process) //nolint:errcheck // Nothing was written.
	// A process that has ended can still be opened while anyone holds a handle to it.
	event, _ := windows.WaitForSingleObject(process, 0)
	return event != windows.WAIT_OBJECT_0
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
