// Package hdf5 is a thin binding of libhdf5 (1.10.7 or later): what it takes to browse a file,
// read its datasets and write simple ones. Calls into the library take turns, so any goroutine may make them.
//
// gonum.org/v1/hdf5 does not serve: it reads without converting type or byte order, and can neither list attributes nor turn off locking.
package hdf5

/*
#cgo pkg-config: hdf5
#include "shim.h"
*/
import "C"

import (
	"errors"
	"regexp"
	"runtime"
	"strconv"
	"sync"
	"unsafe"

	"qreplay/internal/system"
)

type id = C.hid_t

const defaults = id(C.H5P_DEFAULT)

var library sync.Mutex

// call runs f as the library's only user. libhdf5 is often built without thread safety, and where
// it has it, the error stack and its printer belong to an OS thread. So f holds a lock and stays
// on one thread, whose printer is turned off first.
func call(f func(s *scope)) error {
	library.Lock()
	defer library.Unlock()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	C.qr_enter()
	var s scope
	f(&s)
	running.Store(nil)
	for i := len(s.handles) - 1; i >= 0; i-- {
		C.H5Idec_ref(s.handles[i])
	}
	for _, text := range s.strings {
		C.free(unsafe.Pointer(text))
	}
	return s.err
}

// A scope keeps the first error of a series of library calls, and frees what they made.
// Calls after a failure are harmless, since the library rejects an invalid handle.
type scope struct {
	err     error
	handles []id
	strings []*C.char
}

// ok records the library's error if status is negative.
func (s *scope) ok(status C.int) bool {
	if status < 0 && s.err == nil {
		s.err = lastError()
	}
	return s.err == nil
}

func (s *scope) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// keep checks a handle that outlives the scope.
func (s *scope) keep(handle id) id {
	if handle < 0 {
		s.ok(-1)
	}
	return handle
}

// own checks a handle and closes it with the scope.
func (s *scope) own(handle id) id {
	if s.keep(handle) >= 0 {
		s.handles = append(s.handles, handle)
	}
	return handle
}

func (s *scope) text(text string) *C.char {
	s.strings = append(s.strings, C.CString(text))
	return s.strings[len(s.strings)-1]
}

var errnoPattern = regexp.MustCompile(`errno = (\d+)`)

// lastError turns the innermost entry of the error stack, which names the cause, into an error.
func lastError() error {
	var buffer [1024]C.char
	C.qr_last_error(&buffer[0], C.size_t(len(buffer)))
	message := C.GoString(&buffer[0])
	if match := errnoPattern.FindStringSubmatch(message); match != nil {
		if number, _ := strconv.Atoi(match[1]); number != 0 {
			return system.FromErrno(number)
		}
	}
	if message == "" {
		message = "libhdf5 failed and gave no reason"
	}
	return errors.New(message)
}

// sizes converts a shape, and returns nil for a scalar's.
func sizes(shape []int) *C.hsize_t {
	converted := make([]C.hsize_t, len(shape))
	for i, n := range shape {
		converted[i] = C.hsize_t(n)
	}
	if len(converted) == 0 {
		return nil
	}
	return &converted[0]
}

func (s *scope) newSpace(shape []int) id {
	return s.own(C.H5Screate_simple(C.int(len(shape)), sizes(shape), nil))
}

// selectBox returns the dataspaces, in memory and in the file, of a box of a dataset.
func (s *scope) selectBox(dataset id, start, count []int) (memory, file id) {
	file = s.own(C.H5Dget_space(dataset))
	if len(count) > 0 {
		s.ok(C.H5Sselect_hyperslab(file, C.H5S_SELECT_SET, sizes(start), nil, sizes(count), nil))
	}
	return s.newSpace(count), file
}

// Elements is the product of a shape, saturating at 2⁶² so that a damaged shape cannot wrap round.
func Elements(shape []int) int {
	const most = 1 << 62
	n := 1
	for _, length := range shape {
		if length > 0 && n > most/length {
			n = most
		} else {
			n *= length
		}
	}
	return n
}

// Version is the version of the libhdf5 in use.
func Version() string {
	var major, minor, release C.uint
	_ = call(func(*scope) { C.H5get_libversion(&major, &minor, &release) })
	return strconv.Itoa(int(major)) + "." + strconv.Itoa(int(minor)) + "." + strconv.Itoa(int(release))
}
