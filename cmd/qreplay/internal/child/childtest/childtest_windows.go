package childtest

import (
	"os/exec"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

// CrashInC ends this process by a fault in a C library.
func CrashInC() {
	const nowhere = 8
	_, _, _ = windows.NewLazySystemDLL("msvcrt.dll").NewProc("strlen").Call(nowhere)
}

// LeadGroup makes a command start a process group of its own, as a shell's job does.
func LeadGroup(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP}
}

// KillGroup kills a running command with its children.
func KillGroup(cmd *exec.Cmd) {
	children := childrenOf(cmd.Process.Pid)
	_ = cmd.Process.Kill()
	for _, pid := range children {
		if process, err := windows.OpenProcess(windows.PROCESS_TERMINATE, false, pid); err == nil {
			_ = windows.TerminateProcess(process, 1)
			_ = windows.CloseHandle(process)
		}
	}
}

func childrenOf(parent int) []uint32 {
	snapshot, err := windows.CreateToolhelp32Snapshot(windows.TH32CS_SNAPPROCESS, 0)
	if err != nil {
		return nil
	}
	defer windows.CloseHandle(snapshot) //nolint:errcheck // Nothing was written.
	var children []uint32
	var entry windows.ProcessEntry32
	entry.Size = uint32(unsafe.Sizeof(entry))
	for err = windows.Process32First(snapshot, &entry); err == nil; err = windows.Process32Next(snapshot, &entry) {
		if int(entry.ParentProcessID) == parent {
			children = append(children, entry.ProcessID)
		}
	}
	return children
}

// OddName is a file name beyond ASCII. A Windows command line is UTF-16, and cannot hold stray bytes.
const OddName = "µσ"
