package batch

import (
	"context"
	"errors"
	"os"
	"path"
	"path/filepath"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"qreplay/internal/system"
)

// filesFolder holds a folder for each input, beside the overview.
const filesFolder = "files"

// bytesPerWorker is how much of one file a worker is given. Smaller files run faster side by side than on more workers each.
const bytesPerWorker = 128 << 20

// Task is one input's share of the work.
type Task struct {
	Path     string
	Dir      string // an empty folder to write to
	Workers  int
	Progress func(share float64)
}

// Work is what to do with each input.
type Work struct {
	// Job returns the files that it read.
	Job func(context.Context, Task) (read []string, err error)
	// Key is whatever changes a result besides the files: the program's version and the options.
	Key []string
	// Shared are files that every job reads.
	Shared  []string
	Force   bool // redo what is up to date
	Workers int
	// Progress is told how many bytes are done. Calls come one at a time.
	Progress func(done, total int64)
}

// Outcome is what became of an input.
type Outcome struct {
	Input
	Report  string // the folder of its results, relative to the output folder
	Skipped bool   // it was up to date
	Err     error
}

// One does the work for a single input, straight into the folder. Its path is empty where Shared names the files.
func (f *Folder) One(ctx context.Context, w Work, path string) (skipped bool, err error) {
	outcomes := []Outcome{{Input: Input{Path: path}, Report: "."}}
	if err := f.run(ctx, w, outcomes); err != nil {
		return false, err
	}
	return outcomes[0].Skipped, outcomes[0].Err
}

// Each does the work for every input, each into a folder of its own. It goes on after an input fails, and stops
// with an error only when ctx ends or the disk is full.
func (f *Folder) Each(ctx context.Context, w Work, inputs []Input) ([]Outcome, error) {
	outcomes := make([]Outcome, len(inputs))
	for i, in := range inputs {
		outcomes[i] = Outcome{Input: in, Report: path.Join(filesFolder, in.Name), Err: in.err}
	}
	return outcomes, f.run(ctx, w, outcomes)
}

// pending is an input that is not up to date.
type pending struct {
	*Outcome
	bytes int64
}

func (f *Folder) run(ctx context.Context, w Work, outcomes []Outcome) error {
	todo, progress := f.plan(ctx, w, outcomes)
	group, running := errgroup.WithContext(ctx)
	free := semaphore.NewWeighted(int64(w.Workers))
	for _, p := range todo {
		workers := min(w.Workers, max(1, int(p.bytes/bytesPerWorker), w.Workers/len(todo)))
		if free.Acquire(running, int64(workers)) != nil {
			break
		}
		group.Go(func() error {
			advance := progress.follow(p.bytes)
			p.Err = f.do(running, w, *p.Outcome, Task{Path: p.Path, Workers: workers, Progress: advance})
			if system.IsDiskFull(p.Err) {
				return reworded{p.Err, p.Err.Error() + "; make room and run the same command again: finished results are kept"}
			}
			advance(1)
			free.Release(int64(workers))
			return nil
		})
	}
	return errors.Join(group.Wait(), ctx.Err())
}

func (f *Folder) plan(ctx context.Context, w Work, outcomes []Outcome) ([]pending, *progressSum) {
	var todo []pending
	progress := &progressSum{report: w.Progress}
	for i := range outcomes {
		o := &outcomes[i]
		if o.Err != nil || ctx.Err() != nil {
			continue
		}
		dir := filepath.Join(f.path, o.Report)
		o.Skipped = !w.Force && isFolder(dir) && upToDate(dir, w.key(o.Path))
		if !o.Skipped {
			p := pending{o, TotalBytes(w.files(o.Path))}
			todo = append(todo, p)
			progress.total += p.bytes
		}
	}
	return todo, progress
}

func (f *Folder) do(ctx context.Context, w Work, o Outcome, task Task) error {
	return f.write(filepath.Join(f.path, o.Report), func(stage string) (manifest, error) {
		m := manifest{Key: w.key(o.Path)} // Stamped first, so that a file that grows meanwhile is read again next time.
		task.Dir = stage
		read, err := w.Job(ctx, task)
		for _, file := range read {
			if !slices.Contains(w.files(o.Path), file) {
				m.Linked = append(m.Linked, linked{file, stamp(file)})
			}
		}
		return m, err
	})
}

func (w Work) files(path string) []string {
	if path == "" {
		return w.Shared
	}
	return append(slices.Clip(w.Shared), path)
}

// key is empty, and so matches nothing, if a file cannot be stamped.
func (w Work) key(path string) string {
	words := slices.Clone(w.Key)
	for _, file := range w.files(path) {
		content := stamp(file)
		if content == "" {
			return ""
		}
		words = append(words, file, content)
	}
	return digest(words...)
}

// TotalBytes is the size of those of the files that exist.
func TotalBytes(files []string) (total int64) {
	for _, file := range files {
		if info, err := os.Stat(file); err == nil && info.IsDir() {
			total += TotalBytes(slices.DeleteFunc(filesBelow(file), isFolder))
		} else if err == nil {
			total += info.Size()
		}
	}
	return total
}

// progressSum adds up the progress of inputs that run at once.
type progressSum struct {
	mu          sync.Mutex
	done, total int64
	report      func(done, total int64)
}

// follow returns the function through which an input of the given size reports its progress.
func (t *progressSum) follow(bytes int64) func(share float64) {
	var counted int64
	return func(share float64) {
		t.mu.Lock()
		defer t.mu.Unlock()
		now := int64(share * float64(bytes))
		t.done += now - counted
		counted = now
		if t.report != nil {
			t.report(t.done, t.total)
		}
	}
}
