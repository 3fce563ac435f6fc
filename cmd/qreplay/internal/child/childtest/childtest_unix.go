//go:build unix

package childtest

import (
	"os"
	"os/exec"
	"syscall"
)

// CrashInC ends this process as a fault in a C library would.
func CrashInC() { _ = syscall.Kill(os.Getpid(), syscall.SIGABRT) }

// LeadGroup makes a command start a process group of its own, as a shell's job does.
func LeadGroup(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

// KillGroup kills a running command with its children.
func KillGroup(cmd *exec.Cmd) { _ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }

// OddName is a file name that is no valid UTF-8, which Unix allows.
const OddName = "\xff"
