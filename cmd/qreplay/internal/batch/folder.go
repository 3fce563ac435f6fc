package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"qreplay/internal/atomicfile"
)

// summaryName is moved into a folder last, so that where it is new, all else is.
const summaryName = "summary.json"

// Folder is an output folder that this process holds. Nothing appears in it, nor the folder itself, until a whole
// set of files is ready.
type Folder struct {
	path    string
	command string
	inputs  Inputs
	work    string
	stages  atomic.Int64
	held    *os.File
	made    sync.Once
}

// Open holds the folder at path for a command that must not change inputs.
func Open(ctx context.Context, path, command string, inputs []string) (*Folder, error) {
	f := &Folder{path: filepath.Clean(path), command: command, inputs: Protect(inputs)}
	err := f.hold(ctx)
	if err == nil {
		f.work, err = atomicfile.Stage(path)
	}
	if err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// hold keeps a second run out of an existing folder, on file systems that have locks.
func (f *Folder) hold(ctx context.Context) error {
	const tries, pause = 40, 25 * time.Millisecond // time for a killed run to let go
	if !isFolder(f.path) {
		return nil
	}
	f.held, _ = os.Open(f.path)
	for range tries {
		if err := f.lock(); !errors.Is(err, syscall.EWOULDBLOCK) || ctx.Err() != nil {
			return ctx.Err()
		}
		time.Sleep(pause)
	}
	return fmt.Errorf("another qreplay is writing to %s; wait for it, or choose another folder with -o", f.path)
}

// holdOnceMade takes hold of a folder that did not exist at the start, unless another run has been quicker.
func (f *Folder) holdOnceMade() {
	f.made.Do(func() {
		if f.held == nil {
			f.held, _ = os.Open(f.path)
			_ = f.lock()
		}
	})
}

func (f *Folder) lock() error {
	return syscall.Flock(int(f.held.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
}

// Close removes unfinished work and lets go of the folder.
func (f *Folder) Close() {
	_ = os.RemoveAll(f.work)
	_ = f.held.Close()
}

// Write lets fill write files to an empty folder, and then moves them into this one.
func (f *Folder) Write(fill func(dir string) error) error {
	return f.write(f.path, func(dir string) (manifest, error) { return manifest{}, fill(dir) })
}

func (f *Folder) write(dir string, fill func(stage string) (manifest, error)) error {
	stage := filepath.Join(f.work, strconv.FormatInt(f.stages.Add(1), 10))
	defer os.RemoveAll(stage)
	err := func() error {
		if err := os.Mkdir(stage, 0o777); err != nil {
			return err
		}
		m, err := fill(stage)
		if err != nil {
			return err
		}
		return f.publish(stage, dir, m)
	}()
	if err != nil && strings.Contains(err.Error(), stage) {
		return reworded{err, strings.ReplaceAll(err.Error(), stage, dir)}
	}
	return err
}

// reworded is an error that names the user's folder in place of a temporary one.
type reworded struct {
	cause   error
	message string
}

func (r reworded) Error() string { return r.message }
func (r reworded) Unwrap() error { return r.cause }

// publish moves the files of stage to dir: with one rename if dir is new, and otherwise file by file, between a
// manifest that says the folder is changing and one that says it is whole.
func (f *Folder) publish(stage, dir string, m manifest) (err error) {
	m.Command = cmp.Or(m.Command, f.command)
	if m.Outputs, err = listOutputs(stage); err != nil {
		return err
	}
	m.Kept = m.keptFrom(readManifest(dir))
	if err := m.write(filepath.Join(stage, manifestName)); err != nil {
		return err
	}
	if !isFolder(dir) {
		defer f.holdOnceMade()
		return move(stage, dir)
	}
	for _, o := range m.Outputs {
		if err := f.inputs.Refuse(filepath.Join(dir, o.Name)); err != nil {
			return err
		}
	}
	obsolete := f.obsolete(dir, m)
	changing := filepath.Join(stage, manifestName+".changing")
	if err := (manifest{Command: m.Command, Outputs: slices.Concat(m.Outputs, obsolete), Kept: m.Kept}).write(changing); err != nil {
		return err
	}
	if err := move(changing, filepath.Join(dir, manifestName)); err != nil {
		return err
	}
	for _, o := range obsolete {
		_ = os.Remove(filepath.Join(dir, o.Name))
	}
	for _, name := range m.movingOrder() {
		if err := move(filepath.Join(stage, name), filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	return nil
}

// obsolete lists what was written to dir before and is superseded, but not replaced.
func (f *Folder) obsolete(dir string, m manifest) []output {
	old := readManifest(dir)
	return slices.DeleteFunc(old.Outputs, func(o output) bool {
		return !m.supersedes(old, o.Name) || m.lists(o.Name) || f.inputs.Refuse(filepath.Join(dir, o.Name)) != nil
	})
}

func (m manifest) movingOrder() []string {
	var names []string
	for _, o := range m.Outputs {
		if o.Name != summaryName {
			names = append(names, o.Name)
		}
	}
	if m.lists(summaryName) {
		names = append(names, summaryName)
	}
	return append(names, manifestName)
}

func move(from, to string) error {
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return fmt.Errorf("cannot write %s: %w", to, errors.Unwrap(err))
	}
	return atomicfile.Move(from, to)
}
