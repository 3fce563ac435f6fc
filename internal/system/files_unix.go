//go:build unix

package system

import (
	"errors"
	"io"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// diskFullErrors are this system's own, besides ENOSPC and EDQUOT.
var diskFullErrors []error

// TemporaryVariable is the environment variable that says where TemporaryFile puts its files.
const TemporaryVariable = "TMPDIR"

// OpenInput opens a file to read, in a way that hinders no other program. The error does not name the file.
func OpenInput(path string) (*os.File, error) {
	file, err := os.Open(path)
	return file, errors.Unwrap(err)
}

// FileID is the same for every name of one file: links, other spellings, other mounts.
type FileID struct {
	device uint64
	index  uint64
}

// Identify follows links. It reports false where there is no such file.
func Identify(path string) (FileID, bool) {
	var status unix.Stat_t
	if unix.Stat(path, &status) != nil {
		return FileID{}, false
	}
	return FileID{device: uint64(status.Dev), index: status.Ino}, true //nolint:unconvert // Dev is narrower on macOS.
}

// ChangeTime is when the file or its metadata last changed. Copying tools do not restore it, as they do the
// modification time.
func ChangeTime(file *os.File) (time.Time, error) {
	var status unix.Stat_t
	err := unix.Fstat(int(file.Fd()), &status)
	return time.Unix(status.Ctim.Unix()), err
}

// Rename moves a file or folder in one step, and replaces a file at the new path. The error names neither path.
func Rename(from, to string) error { return errors.Unwrap(os.Rename(from, to)) }

// Discard removes as much as it can of a file or a folder.
func Discard(path string) { _ = os.RemoveAll(path) }

// LockFolder keeps other callers out of a folder until the result is closed or the process ends. It returns
// ErrLocked if one is already in. Any other error means that the folder cannot be locked at all.
func LockFolder(path string) (io.Closer, error) {
	folder, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	err = unix.Flock(int(folder.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	if err == nil {
		return folder, nil
	}
	_ = folder.Close()
	if errors.Is(err, unix.EWOULDBLOCK) {
		return nil, ErrLocked
	}
	return nil, err
}

// TemporaryFile makes a file that vanishes when it is closed or the process ends, however that happens.
// It prefers /var/tmp to /tmp, which is often held in memory.
func TemporaryFile() (file *os.File, err error) {
	const pattern = "qreplay-"
	if os.Getenv(TemporaryVariable) == "" {
		file, _ = os.CreateTemp("/var/tmp", pattern)
	}
	if file == nil {
		if file, err = os.CreateTemp("", pattern); err != nil {
			return nil, err
		}
	}
	if err := os.Remove(file.Name()); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

// FreeBytes is the room left for this user on the disk that holds file.
func FreeBytes(file *os.File) (int64, error) {
	var disk unix.Statfs_t
	err := unix.Fstatfs(int(file.Fd()), &disk)
	return int64(disk.Bavail) * int64(disk.Bsize), err //nolint:unconvert // Bsize is narrower on macOS.
}

// FromErrno is the error that a C library means by a value of errno.
func FromErrno(number int) error { return syscall.Errno(number) }
