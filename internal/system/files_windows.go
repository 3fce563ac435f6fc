package system

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

// diskFullErrors are this system's own, besides ENOSPC and EDQUOT.
var diskFullErrors = []error{windows.ERROR_DISK_FULL, windows.ERROR_HANDLE_DISK_FULL, windows.ERROR_DISK_QUOTA_EXCEEDED}

// TemporaryVariable is the environment variable that says where TemporaryFile puts its files.
const TemporaryVariable = "TMP"

// lockName is the file that stands for a folder's lock, since Windows cannot lock a folder.
const lockName = ".qreplay.lock"

const shareAll = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE

// create is CreateFile, for the sharing modes and flags that os.OpenFile does not offer.
func create(path string, access, share, disposition, flags uint32) (*os.File, error) {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return nil, &os.PathError{Op: "open", Path: path, Err: err}
	}
	handle, err := windows.CreateFile(name, access, share, nil, disposition, flags, 0)
	if err != nil {
		return nil, &os.PathError{Op: "open", Path: path, Err: err}
	}
	return os.NewFile(uintptr(handle), path), nil
}

// errWriterHolds explains a sharing or lock violation. Windows enforces a writer's lock, where Unix only advises.
var errWriterHolds = errors.New("another program has locked it: close it there, or have that program open it " +
	"without a lock (in h5py, locking=False)")

// OpenInput opens a file to read, in a way that hinders no other program. The error does not name the file.
func OpenInput(path string) (*os.File, error) {
	file, err := os.Open(path)
	if errors.Is(err, windows.ERROR_SHARING_VIOLATION) {
		return nil, errWriterHolds
	}
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	// A lock shows only on reading.
	if _, err := file.ReadAt(make([]byte, 1), 0); errors.Is(err, windows.ERROR_LOCK_VIOLATION) {
		_ = file.Close()
		return nil, errWriterHolds
	}
	return file, nil
}

// FileID is the same for every name of one file: links, other spellings, other mounts.
type FileID struct {
	device uint64
	index  uint64
	path   string // in place of the index, on a file system that has none
}

// Identify follows links. It reports false where there is no such file.
func Identify(path string) (FileID, bool) {
	// With no access asked for, this opens even a file that an acquisition holds for itself.
	file, err := create(path, 0, shareAll, windows.OPEN_EXISTING, windows.FILE_FLAG_BACKUP_SEMANTICS)
	if err != nil {
		return FileID{}, false
	}
	defer file.Close()
	var info windows.ByHandleFileInformation
	err = windows.GetFileInformationByHandle(windows.Handle(file.Fd()), &info)
	index := uint64(info.FileIndexHigh)<<32 | uint64(info.FileIndexLow)
	if err != nil || index == 0 { // Some network drives do not number their files.
		absolute, _ := filepath.Abs(path)
		return FileID{path: strings.ToUpper(absolute)}, true
	}
	return FileID{device: uint64(info.VolumeSerialNumber), index: index}, true
}

// ChangeTime is when the file or its metadata last changed. Copying tools do not restore it, as they do the
// modification time.
func ChangeTime(file *os.File) (time.Time, error) {
	var info struct { // FILE_BASIC_INFO
		_                                   [0]int64 // aligns the times
		created, accessed, written, changed windows.Filetime
		attributes                          uint32
	}
	err := windows.GetFileInformationByHandleEx(windows.Handle(file.Fd()), windows.FileBasicInfo,
		(*byte)(unsafe.Pointer(&info)), uint32(unsafe.Sizeof(info)))
	return time.Unix(0, info.changed.Nanoseconds()), err
}

// Rename moves a file or folder in one step, and replaces a file at the new path. The error names neither path.
// Windows refuses while a program has either open. Virus scanners do so briefly with each new file, so Rename waits.
func Rename(from, to string) error {
	const longestPause = 2 * time.Second // The pauses double, so this is also about their sum.
	for pause := time.Millisecond; ; pause *= 2 {
		err := errors.Unwrap(os.Rename(from, to))
		if !errors.Is(err, windows.ERROR_ACCESS_DENIED) && !errors.Is(err, windows.ERROR_SHARING_VIOLATION) {
			return err
		}
		if pause > longestPause {
			return inUseError{err}
		}
		time.Sleep(pause)
	}
}

// inUseError is a refusal to rename that did not pass with time.
type inUseError struct{ cause error }

func (e inUseError) Error() string {
	return "it is read-only or open in another program; close it there and run the command again"
}

func (e inUseError) Unwrap() error { return e.cause }

// Discard removes as much as it can of a file or a folder. os.RemoveAll needs a newer call than Wine 8 has, so
// where it fails the files are removed one by one.
func Discard(path string) {
	if os.RemoveAll(path) == nil {
		return
	}
	if info, err := os.Lstat(path); err == nil && info.IsDir() {
		entries, _ := os.ReadDir(path)
		for _, entry := range entries {
			Discard(filepath.Join(path, entry.Name()))
		}
	}
	_ = os.Remove(path)
}

// LockFolder keeps other callers out of a folder until the result is closed or the process ends. It returns
// ErrLocked if one is already in. Any other error means that the folder cannot be locked at all.
func LockFolder(path string) (io.Closer, error) {
	const shareNothing = 0
	lock, err := create(filepath.Join(path, lockName), windows.GENERIC_WRITE|windows.DELETE, shareNothing, windows.OPEN_ALWAYS,
		windows.FILE_ATTRIBUTE_HIDDEN|windows.FILE_FLAG_DELETE_ON_CLOSE)
	if errors.Is(err, windows.ERROR_SHARING_VIOLATION) {
		return nil, ErrLocked
	}
	if err != nil {
		return nil, err
	}
	return lock, nil
}

// TemporaryFile makes a file that vanishes when it is closed or the process ends, however that happens.
func TemporaryFile() (*os.File, error) {
	return create(filepath.Join(os.TempDir(), "qreplay-"+rand.Text()), windows.GENERIC_READ|windows.GENERIC_WRITE|windows.DELETE,
		shareAll, windows.CREATE_NEW, windows.FILE_FLAG_DELETE_ON_CLOSE)
}

// FreeBytes is the room left for this user on the disk that holds file.
func FreeBytes(file *os.File) (int64, error) {
	folder, err := windows.UTF16PtrFromString(filepath.Dir(file.Name()) + `\`)
	if err != nil {
		return 0, err
	}
	var free uint64
	err = windows.GetDiskFreeSpaceEx(folder, &free, nil, nil)
	return int64(free), err
}

// cErrors translates the C runtime's errno, whose numbers are not those of Windows' own errors.
var cErrors = map[int]error{
	2:  syscall.ENOENT,
	5:  syscall.EIO,
	12: syscall.ENOMEM,
	13: syscall.EACCES,
	17: syscall.EEXIST,
	22: syscall.EINVAL,
	24: syscall.EMFILE,
	27: syscall.EFBIG,
	28: syscall.ENOSPC,
}

// FromErrno is the error that a C library means by a value of errno.
func FromErrno(number int) error {
	if err, known := cErrors[number]; known {
		return err
	}
	return fmt.Errorf("error %d of the C runtime", number)
}
