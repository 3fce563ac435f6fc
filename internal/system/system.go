// Package system holds what Unix and Windows do differently, so that no other package needs to know which it runs on.
package system

import (
	"errors"
	"syscall"
)

// ErrLocked says that another process holds a folder.
var ErrLocked = errors.New("locked by another process")

// ProcessMark is a positive number that tells a process from all others, earlier and later ones too.
type ProcessMark int64

// IsDiskFull reports whether err comes of a full disk or a used-up quota.
func IsDiskFull(err error) bool {
	for _, cause := range diskFullErrors {
		if errors.Is(err, cause) {
			return true
		}
	}
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT)
}
