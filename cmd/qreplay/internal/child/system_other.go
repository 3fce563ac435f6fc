//go:build !linux

package child

import "syscall"

// dieWithParent asks nothing of the kernel here: the child ends when its standard input closes.
func dieWithParent() *syscall.SysProcAttr { return nil }

func preferToBeKilled() {}
