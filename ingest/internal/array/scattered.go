package array

import (
	"sync"
	"weak"
)

const (
	// A run of up to shortRun bytes costs far less to copy than its system call does.
	shortRun = 64
	// mostHeldBytes is the size up to which an array with scattered shots is read whole.
	mostHeldBytes = 2 << 20
)

// scattered reports whether each short run would take a read of its own, as at one point of a sweep whose shot axis comes first.
func (t transfer) scattered() bool {
	return t.run <= shortRun && len(t.loops) > 0 && t.loops[len(t.loops)-1].from > maxGap
}

// held is a small array in memory. It holds it weakly, so that a file of many such arrays takes no more memory than one.
type held struct {
	mutex sync.Mutex
	data  weak.Pointer[[]byte]
}

// load reads the array unless it is still in memory.
func (h *held) load(f flat, bytes int) ([]byte, error) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if data := h.data.Value(); data != nil {
		return *data, nil
	}
	data := make([]byte, bytes)
	if err := f.readAt(data, 0); err != nil {
		return nil, err
	}
	h.data = weak.Make(&data)
	return data, nil
}

// readContiguous reads a box of an array that lies in one piece in its file.
func (r *boxReader) readContiguous(a *Array, dst []byte, box Box) error {
	f := flat{a.data.Flat, a.data.Offset, Whole(a.Shape), a.Type.Size}
	t := planTransfer(box, f.box, box, f.element)
	if !t.scattered() || a.bytes() > mostHeldBytes {
		return r.readFlat(f, region{dst, box}, box)
	}
	data, err := a.held.load(f, a.bytes())
	if err == nil {
		t.copy(dst, data)
	}
	return err
}
