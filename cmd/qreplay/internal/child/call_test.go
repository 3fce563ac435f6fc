package child

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"qreplay/cmd/qreplay/internal/child/childtest"
)

// TestMain lets the test binary play a child, or the parent of one that hangs.
func TestMain(m *testing.M) {
	if parent := Attach(); parent != nil {
		parent.Serve(func(args []string) (int, error) { return playChild(parent, args[0]) })
	}
	if len(os.Args) == 2 && os.Args[1] == "parent" {
		_, _ = Call{Args: []string{"child", "hang"}, Stdout: os.Stdout}.Run(context.Background())
		return
	}
	os.Exit(m.Run())
}

// calls counts those that this process has served as a child.
var calls int

func playChild(parent *Parent, part string) (status int, err error) {
	calls++
	switch part {
	case "succeed":
		fmt.Print("result")
		parent.Progress(1, 4)
		parent.Read([]string{"a.h5", "b.h5"})
	case "fill the disk":
		return 1, fmt.Errorf("cannot write x: %w", syscall.EDQUOT)
	case "count " + childtest.OddName:
		parent.Read([]string{fmt.Sprint(calls)})
	case "crash if used":
		if calls > 1 {
			panic("an earlier call left damage")
		}
	case "panic":
		panic("index out of range")
	case "abort":
		childtest.CrashInC()
		time.Sleep(time.Minute)
	case "be killed":
		self, _ := os.FindProcess(os.Getpid())
		_ = self.Kill()
		time.Sleep(time.Minute)
	case "hang":
		fmt.Println("hanging")
		parent.Progress(1, 2)
		time.Sleep(time.Hour)
	}
	return 0, nil
}

func TestSuccess(t *testing.T) {
	var stdout strings.Builder
	var share float64
	read, err := Call{Args: []string{"child", "succeed"}, Stdout: &stdout, Progress: func(s float64) { share = s }}.Run(t.Context())
	if err != nil || stdout.String() != "result" || share != 0.25 || !slices.Equal(read, []string{"a.h5", "b.h5"}) {
		t.Errorf("got %v, output %q, progress %v, files %v", err, stdout.String(), share, read)
	}
}

func TestFullDiskIsRecognised(t *testing.T) {
	_, err := Call{Args: []string{"child", "fill the disk"}}.Run(t.Context())
	if !errors.Is(err, syscall.ENOSPC) || !strings.HasPrefix(err.Error(), "cannot write x") {
		t.Errorf("got %v", err)
	}
}

func TestCrashesLeaveNoStackTrace(t *testing.T) {
	t.Setenv(debugVariable, "")
	for part, want := range map[string]string{"panic": "a bug", "abort": "libhdf5 crashed", "be killed": "was killed"} {
		var stderr strings.Builder
		_, err := Call{Args: []string{"child", part}, Stderr: &stderr}.Run(t.Context())
		if !errors.As(err, new(*Crash)) || !strings.Contains(err.Error(), want) || stderr.Len() > 0 {
			t.Errorf("%s: got %v and %q, want %q alone", part, err, stderr.String(), want)
		}
	}
}

func TestCancelEndsTheChild(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Call{Args: []string{"child", "hang"}, Progress: func(float64) { cancel() }}.Run(ctx)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestChildDiesWithItsParent(t *testing.T) {
	output, shared, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer output.Close()
	parent := exec.Command(os.Args[0], "parent")
	parent.Stdout = shared
	if err := errors.Join(parent.Start(), shared.Close()); err != nil {
		t.Fatal(err)
	}
	defer time.AfterFunc(time.Minute, func() { _ = output.Close() }).Stop() // Windows' pipes take no deadline.
	if line, err := bufio.NewReader(output).ReadString('\n'); line != "hanging\n" {
		t.Errorf("got %q, %v", line, err)
	}
	_ = parent.Process.Kill()
	_ = parent.Wait()
	if _, err := io.ReadAll(output); err != nil { // The pipe ends once the child has let go of it too.
		t.Errorf("the child lives on: %v", err)
	}
}
