// Package child runs part of the program in a child process, so that a crash in a C library or a kill for
// lack of memory ends one input and not the run.
package child

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"syscall"
)

// childVariable marks a child. Its standard input closes when the parent dies, and it reports on descriptor 3.
const childVariable = "QREPLAY_CHILD"

// debugVariable, when set, passes on what a crashed child printed.
const debugVariable = "QREPLAY_DEBUG"

// message is a line from child to parent.
type message struct {
	Progress float64  `json:",omitempty"`
	Read     []string `json:",omitempty"`
	Exit     *Exit    `json:",omitempty"`
}

// Exit is how a child that did not crash ended.
type Exit struct {
	Status   int
	Message  string
	DiskFull bool
}

func (e *Exit) Error() string { return e.Message }

// Is lets a full disk be told across the process boundary.
func (e *Exit) Is(target error) bool { return e.DiskFull && target == syscall.ENOSPC }

// Crash is the end of a child that could not say why.
type Crash struct{ Cause string }

func (c *Crash) Error() string { return c.Cause }

// Call is this program, run again with other arguments.
type Call struct {
	Args           []string // from the program's name on
	Threads        int      // 0 for all
	Stdout, Stderr io.Writer
	Progress       func(share float64)
}

// Run waits for the child, and returns the files that it said it read.
// The error is an *Exit, a *Crash, that of ctx, or a failure to start.
func (c Call) Run(ctx context.Context) (read []string, err error) {
	runtime.LockOSThread() // Linux kills the child when the thread that started it ends.
	defer runtime.UnlockOSThread()

	var printed head
	cmd, messages, err := c.start(ctx, &printed)
	if err != nil {
		return nil, fmt.Errorf("cannot start a worker process: %w", err)
	}
	defer messages.Close()
	var exit *Exit
	for decoder := json.NewDecoder(messages); exit == nil; {
		var m message
		if decoder.Decode(&m) != nil {
			break
		}
		if m.Progress > 0 && c.Progress != nil {
			c.Progress(m.Progress)
		}
		read, exit = append(read, m.Read...), m.Exit
	}
	_ = cmd.Wait() // The last message and ProcessState say more.
	if exit != nil && c.Stderr != nil {
		_, _ = c.Stderr.Write(printed)
	} else if os.Getenv(debugVariable) != "" {
		_, _ = os.Stderr.Write(printed)
	}
	switch {
	case exit != nil && exit.Status == 0:
		return read, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case exit != nil:
		return nil, exit
	}
	return nil, &Crash{diagnose(cmd.ProcessState, string(printed))}
}

func (c Call) start(ctx context.Context, stderr io.Writer) (cmd *exec.Cmd, messages *os.File, err error) {
	program, err := os.Executable()
	if err != nil {
		return nil, nil, err
	}
	cmd = exec.CommandContext(ctx, program)
	cmd.Args, cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = c.Args, c.Stdout, stderr, dieWithParent()
	cmd.Env = append(os.Environ(), childVariable+"=1")
	if c.Threads > 0 {
		cmd.Env = append(cmd.Env, "GOMAXPROCS="+strconv.Itoa(c.Threads))
	}
	messages, childEnd, err := os.Pipe()
	if err != nil {
		return nil, nil, err
	}
	defer childEnd.Close()
	cmd.ExtraFiles = []*os.File{childEnd}
	if _, err = cmd.StdinPipe(); err == nil { // Wait closes it.
		err = cmd.Start()
	}
	if err != nil {
		return nil, nil, errors.Join(err, messages.Close())
	}
	return cmd, messages, nil
}

// diagnose puts a crash in words that are the same from run to run.
func diagnose(state *os.ProcessState, printed string) string {
	says := func(signs ...string) bool {
		for _, sign := range signs {
			if strings.Contains(printed, sign) {
				return true
			}
		}
		return false
	}
	status, _ := state.Sys().(syscall.WaitStatus)
	switch {
	case says("out of memory", "cannot allocate memory", "failed to reserve", "pthread_create failed"):
		return "ran out of memory; the file may be damaged, or the memory limit too low"
	case status.Signaled() && status.Signal() == syscall.SIGKILL:
		return "its process was killed, perhaps for lack of memory; the file may be damaged"
	case says("cgo execution", "SIGABRT"), status.Signaled() && status.Signal() == syscall.SIGSEGV:
		return "libhdf5 crashed on this file, which is most likely damaged; copy it again from its source"
	case status.Signaled():
		return fmt.Sprintf("its process was ended by a signal (%v)", status.Signal())
	case says("SIGBUS"):
		return "the file shrank or became unreadable while it was read; try again once it is complete"
	}
	return "qreplay crashed on this file, which is a bug; set " + debugVariable + "=1 for the details to report"
}

// head keeps the start of what is written to it.
type head []byte

func (h *head) Write(p []byte) (int, error) {
	const most = 64 << 10
	*h = append(*h, p[:min(len(p), most-len(*h))]...)
	return len(p), nil
}
