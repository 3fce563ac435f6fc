package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"qreplay/internal/atomicfile"
	"qreplay/internal/system"
)

// summaryName is moved into a folder last, so a new summary means that all the other files are new too.
const summaryName = "summary.json"

// Folder is an output folder that this process has locked. Nothing appears in it, nor the folder itself, until a whole
// set of files is ready.
type Folder struct {
	path    string
	command string
	inputs  Inputs
	work    string // a hidden folder in which outputs are staged
	stages  atomic.Int64
	lock    io.Closer // nil until the folder exists, and on a file system without locks
	created sync.Once
}

// Open locks the folder at path for a command that must not change inputs.
func Open(ctx context.Context, path, command string, inputs []string) (*Folder, error) {
	f := &Folder{path: filepath.Clean(path), command: command, inputs: Protect(inputs)}
	err := f.acquireLock(ctx)
	if err == nil {
		f.work, err = atomicfile.Stage(path)
	}
	if err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// acquireLock keeps a second run out of an existing folder, on file systems that have locks.
func (f *Folder) acquireLock(ctx context.Context) error {
	// A run that was just killed may take a moment to lose its lock.
	const tries, pause = 40, 25 * time.Millisecond
	if !isFolder(f.path) {
		return nil
	}
	for range tries {
		var err error
		f.lock, err = system.LockFolder(f.path)
		if !errors.Is(err, system.ErrLocked) || ctx.Err() != nil {
			return ctx.Err()
		}
		time.Sleep(pause)
	}
	return fmt.Errorf("another qreplay is writing to %s; wait for it, or choose another folder with -o", f.path)
}

// lockOnceCreated locks a folder that did not exist at the start, unless another run has been quicker.
func (f *Folder) lockOnceCreated() {
	f.created.Do(func() {
		if f.lock == nil {
			f.lock, _ = system.LockFolder(f.path)
		}
	})
}

// Close removes unfinished work and unlocks the folder.
func (f *Folder) Close() {
	system.Discard(f.work)
	if f.lock != nil {
		_ = f.lock.Close()
	}
}

// Write lets fill write files to an empty folder, and then moves them into this one.
func (f *Folder) Write(fill func(dir string) error) error {
	return f.write(f.path, func(dir string) (manifest, error) { return manifest{}, fill(dir) })
}

func (f *Folder) write(dir string, fill func(stage string) (manifest, error)) error {
	stage := filepath.Join(f.work, strconv.FormatInt(f.stages.Add(1), 10))
	defer system.Discard(stage)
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
		defer f.lockOnceCreated()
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
