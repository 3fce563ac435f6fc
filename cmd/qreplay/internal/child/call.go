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
	"syscall"
)

// childVariable marks a child, and holds the descriptor of the pipe on which it sends its messages.
// The child's standard input closes when the parent dies.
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

// Is makes a full disk in the child match syscall.ENOSPC in the parent.
func (e *Exit) Is(target error) bool { return e.DiskFull && target == syscall.ENOSPC }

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

	var printed limitedBuffer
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
		read = append(read, m.Read...)
		exit = m.Exit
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
	cmd.Args = c.Args
	cmd.Stdout = c.Stdout
	cmd.Stderr = stderr
	cmd.SysProcAttr = dieWithParent()
	cmd.Env = os.Environ()
	if c.Threads > 0 {
		cmd.Env = append(cmd.Env, "GOMAXPROCS="+strconv.Itoa(c.Threads))
	}
	messages, childEnd, err := os.Pipe()
	if err != nil {
		return nil, nil, err
	}
	defer childEnd.Close()
	descriptor := passOn(cmd, childEnd)
	cmd.Env = append(cmd.Env, fmt.Sprintf("%s=%d", childVariable, descriptor))
	if _, err = cmd.StdinPipe(); err == nil { // Wait closes it.
		err = cmd.Start()
	}
	if err != nil {
		return nil, nil, errors.Join(err, messages.Close())
	}
	return cmd, messages, nil
}

// limitedBuffer keeps the start of what is written to it.
type limitedBuffer []byte

func (b *limitedBuffer) Write(p []byte) (int, error) {
	const maxBytes = 64 << 10
	*b = append(*b, p[:min(len(p), maxBytes-len(*b))]...)
	return len(p), nil
}
