package child

import (
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/windows"
)

// passOn lets the child inherit a pipe, and returns the handle that it has there. os.Pipe makes inheritable handles,
// and a child gets only those that are listed for it, so children that start at once do not hold each other's pipes.
func passOn(cmd *exec.Cmd, pipe *os.File) uintptr {
	cmd.SysProcAttr = &syscall.SysProcAttr{AdditionalInheritedHandles: []syscall.Handle{syscall.Handle(pipe.Fd())}}
	return pipe.Fd()
}

// causeOfEnd is empty for a process that ended by itself.
func causeOfEnd(state *os.ProcessState) string {
	const (
		taskKill    = 1          // the exit code that the Task Manager and taskkill give
		stopProcess = 0xFFFFFFFF // the one that PowerShell gives
		abort       = 3          // the one of C's abort
	)
	switch windows.NTStatus(state.ExitCode()) {
	case taskKill, stopProcess:
		return killed
	case windows.STATUS_NO_MEMORY, windows.STATUS_COMMITMENT_LIMIT:
		return outOfMemory
	case abort, windows.STATUS_ACCESS_VIOLATION, windows.STATUS_STACK_OVERFLOW, windows.STATUS_HEAP_CORRUPTION,
		windows.STATUS_STACK_BUFFER_OVERRUN, windows.STATUS_INTEGER_DIVIDE_BY_ZERO:
		return libraryCrash
	}
	return ""
}
