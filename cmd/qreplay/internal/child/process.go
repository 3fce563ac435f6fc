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
)

// process is a running child.
type process struct {
	cmd      *exec.Cmd
	requests io.WriteCloser // its standard input
	pipe     *os.File
	messages *json.Decoder // of pipe
	printed  limitedBuffer // its standard error, to be read once it has ended
	ended    chan struct{}
	calls    int // that it has finished
}

// start makes a child, which begins with the given call.
func start(c Call) (*process, error) {
	p := &process{ended: make(chan struct{})}
	started := make(chan error)
	go func() {
		runtime.LockOSThread() // Linux kills the child when the thread that started it ends.
		defer runtime.UnlockOSThread()
		err := p.launch(c)
		started <- err
		if err == nil {
			_ = p.cmd.Wait() // The last message and ProcessState say more.
			close(p.ended)
		}
	}()
	if err := <-started; err != nil {
		return nil, fmt.Errorf("cannot start a worker process: %w", err)
	}
	return p, nil
}

func (p *process) launch(c Call) error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	cmd := exec.Command(program)
	cmd.Args = c.Args
	cmd.Stdout = c.Stdout
	cmd.Stderr = &p.printed
	cmd.SysProcAttr = dieWithParent()
	cmd.Env = os.Environ()
	if c.Threads > 0 {
		cmd.Env = append(cmd.Env, "GOMAXPROCS="+strconv.Itoa(c.Threads))
	}
	pipe, childEnd, err := os.Pipe()
	if err != nil {
		return err
	}
	defer childEnd.Close()
	descriptor := passOn(cmd, childEnd)
	cmd.Env = append(cmd.Env, fmt.Sprintf("%s=%d", childVariable, descriptor))
	if p.requests, err = cmd.StdinPipe(); err == nil { // Wait closes it.
		err = cmd.Start()
	}
	if err != nil {
		return errors.Join(err, pipe.Close())
	}
	p.cmd = cmd
	p.pipe = pipe
	p.messages = json.NewDecoder(pipe)
	return nil
}

// request gives an idle child its next call. The arguments go as bytes, since a path need not be UTF-8.
func (p *process) request(args []string) error {
	raw := make([][]byte, len(args))
	for i, arg := range args {
		raw[i] = []byte(arg)
	}
	return json.NewEncoder(p.requests).Encode(raw)
}

// await follows the child's call to its end. The exit is nil if the child died, or was killed because ctx ended.
func (p *process) await(ctx context.Context, progress func(share float64)) (read []string, exit *Exit) {
	defer context.AfterFunc(ctx, func() { _ = p.cmd.Process.Kill() })()
	for exit == nil {
		var m message
		if p.messages.Decode(&m) != nil {
			return nil, nil
		}
		if m.Progress > 0 && progress != nil {
			progress(m.Progress)
		}
		read = append(read, m.Read...)
		exit = m.Exit
	}
	p.calls++
	return read, exit
}

// stop ends a child that is idle or dead, and waits for it.
func (p *process) stop() {
	_ = p.requests.Close()
	<-p.ended
	_ = p.pipe.Close()
}

// conclude stops the child after a call, and gives that call's outcome.
func (p *process) conclude(ctx context.Context, read []string, exit *Exit, stderr io.Writer) ([]string, error) {
	if exit == nil {
		<-p.ended // by itself, so that its state tells the cause
	}
	p.stop()
	if exit != nil && stderr != nil {
		_, _ = stderr.Write(p.printed)
	} else if os.Getenv(debugVariable) != "" {
		_, _ = os.Stderr.Write(p.printed)
	}
	switch {
	case exit != nil && exit.Status == 0:
		return read, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case exit != nil:
		return nil, exit
	}
	return nil, &Crash{diagnose(p.cmd.ProcessState, string(p.printed))}
}
