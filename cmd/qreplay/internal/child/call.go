// Package child runs part of the program in a child process, so that a crash in a C library or a kill for
// lack of memory ends one input and not the run.
package child

import (
	"context"
	"io"
	"syscall"
)

// childVariable marks a child, and holds the descriptor of the pipe on which it sends its messages.
// The child's standard input brings the arguments of any further calls, and closes when the parent dies.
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
	p, err := start(c)
	if err != nil {
		return nil, err
	}
	read, exit := p.await(ctx, c.Progress)
	return p.conclude(ctx, read, exit, c.Stderr)
}

// limitedBuffer keeps the start of what is written to it.
type limitedBuffer []byte

func (b *limitedBuffer) Write(p []byte) (int, error) {
	const maxBytes = 64 << 10
	*b = append(*b, p[:min(len(p), maxBytes-len(*b))]...)
	return len(p), nil
}
