//go:build unix

package child

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"
)

// passOn lets the child inherit a file, and returns the descriptor that it has there.
func passOn(cmd *exec.Cmd, file *os.File) uintptr {
	const firstExtraFile = 3
	cmd.ExtraFiles = []*os.File{file}
	return firstExtraFile
}

// causeOfEnd is empty for a process that ended by itself.
func causeOfEnd(state *os.ProcessState) string {
	status, _ := state.Sys().(syscall.WaitStatus)
	switch {
	case !status.Signaled():
		return ""
	case status.Signal() == syscall.SIGKILL:
		return killed
	case status.Signal() == syscall.SIGSEGV: // Go reports its own, so this one was in C.
		return libraryCrash
	}
	return fmt.Sprintf("its process was ended by a signal (%v)", status.Signal())
}
