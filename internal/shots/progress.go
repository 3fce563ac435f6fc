package shots

import "sync"

// Progress counts the bytes of a run that have been dealt with. It is safe for concurrent use.
type Progress struct {
	lock        sync.Mutex
	done, total int64
	tell        func(doneBytes, totalBytes int64)
}

// NewProgress expects one pass over the run, and calls tell, which may be nil, after each step.
func NewProgress(run *Run, tell func(doneBytes, totalBytes int64)) *Progress {
	p := &Progress{tell: tell}
	for _, readout := range run.Readouts {
		p.total += Source{Format: readout.Format, Streams: readout.Streams}.Bytes()
	}
	return p
}

// Expect adds another pass over a source.
func (p *Progress) Expect(source Source) {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.total += source.Bytes()
}

// Advance records that count shots are done.
func (p *Progress) Advance(format Format, count int) {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.done += int64(count) * int64(format.Bytes())
	if p.tell != nil {
		p.tell(p.done, p.total)
	}
}
