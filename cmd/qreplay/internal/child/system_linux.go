package child

import (
	"os"
	"syscall"
)

func dieWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }

// preferToBeKilled makes this process the kernel's first choice when memory runs out, ahead of an acquisition.
func preferToBeKilled() { _ = os.WriteFile("/proc/self/oom_score_adj", []byte("1000"), 0) }
