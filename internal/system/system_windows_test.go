package system

import (
	"os"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/windows"
)

func TestReusedProcessIDIsNotTheSameProcess(t *testing.T) {
	startedAtAnotherTime := MarkOf(os.Getpid()) ^ 1<<40
	if startedAtAnotherTime.IsRunning() {
		t.Error("an earlier process with this one's ID counts as running")
	}
}

func TestInputThatAWriterKeepsToItself(t *testing.T) {
	t.Chdir(t.TempDir())
	writer, err := create("run.h5", windows.GENERIC_WRITE, 0, windows.CREATE_NEW, 0)
	must(t, err)
	defer writer.Close()
	if _, err := OpenInput("run.h5"); err == nil || !strings.Contains(err.Error(), "another program has locked it") {
		t.Errorf("got %v", err)
	}
	if _, found := Identify("run.h5"); !found {
		t.Error("the file cannot be identified, and so not protected")
	}
}

func TestRenameWaitsForAReader(t *testing.T) {
	t.Chdir(t.TempDir())
	touch(t, "new", "old")
	reader, err := os.Open("old")
	must(t, err)
	if err := Rename("new", "old"); err == nil || !strings.Contains(err.Error(), "open in another program") {
		t.Errorf("got %v", err)
	}
	time.AfterFunc(50*time.Millisecond, func() { _ = reader.Close() })
	must(t, Rename("new", "old"))
	if text, err := os.ReadFile("old"); string(text) != "new" {
		t.Errorf("got %q, %v", text, err)
	}
}
