package child

import (
	"errors"
	"slices"
	"testing"

	"qreplay/cmd/qreplay/internal/child/childtest"
)

func TestAChildServesUntilACallFails(t *testing.T) {
	var pool Pool
	defer pool.Close()
	run := func(part string) ([]string, error) { return pool.Run(t.Context(), Call{Args: []string{"child", part}}) }
	expectCalls := func(want string) {
		t.Helper()
		if read, err := run("count " + childtest.OddName); err != nil || !slices.Equal(read, []string{want}) {
			t.Errorf("the child has served %v calls, want %s; error %v", read, want, err)
		}
	}
	expectCalls("1")
	expectCalls("2")
	if _, err := run("fill the disk"); !errors.As(err, new(*Exit)) {
		t.Errorf("got %v, want the child's own error", err)
	}
	expectCalls("1")
	if _, err := run("crash if used"); err != nil {
		t.Errorf("a call was blamed for an earlier one: %v", err)
	}
	expectCalls("2")
	if _, err := run("panic"); !errors.As(err, new(*Crash)) {
		t.Errorf("got %v, want a crash", err)
	}
	expectCalls("1")
}
