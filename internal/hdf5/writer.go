package hdf5

// #include "shim.h"
import "C"

import (
	"fmt"
	"io/fs"
	"slices"
	"unsafe"

	"qreplay/internal/shots"
)

// Writer makes a new file, and is its root group. The same calls give the same bytes: objects carry
// no times. Groups list their members in the order of creation. Errors are *fs.PathError.
type Writer struct {
	Group
	file id
	path string
	open []id
}

// Group is a group being written.
type Group struct{ Attributes }

// Attributes writes the attributes of a group or a dataset.
type Attributes struct {
	writer *Writer
	handle id
}

// Spec describes a dataset to create.
type Spec struct {
	Type  shots.Type // of the values given to WriteRows
	Shape []int      // empty for a scalar

	Chunk    []int // empty for contiguous storage; cut to the shape
	Gzip     int   // the level, from 1 to 9; this and the next two need Chunk
	Shuffle  bool
	Checksum bool

	Stored  Number   // what the file holds, if not Type
	Members []string // makes each element a compound of that many values, such as h5py's complex {"r", "i"}
}

// Output is a dataset being written.
type Output struct {
	Attributes
	spec Spec
}

// Create makes or empties the file at path.
func Create(path string) (*Writer, error) {
	w := &Writer{path: path}
	err := w.call(func(s *scope) {
		access := s.unlockedAccess()
		s.ok(C.H5Pset_fclose_degree(access, C.H5F_CLOSE_STRONG))
		creation := s.orderedGroup(C.H5P_CLS_FILE_CREATE_ID_g)
		w.file = s.keep(C.H5Fcreate(s.text(path), 2 /* H5F_ACC_TRUNC */, creation, access))
	})
	if err != nil {
		return nil, err
	}
	w.Attributes = Attributes{w, w.file}
	return w, nil
}

// Close finishes the file and all that is open in it, and reports a failure to flush. A second call does nothing.
func (w *Writer) Close() error {
	return w.call(func(s *scope) {
		if w.file < 0 {
			return
		}
		for _, handle := range slices.Backward(w.open) {
			s.ok(C.H5Oclose(handle))
		}
		s.ok(C.H5Fflush(w.file, C.H5F_SCOPE_LOCAL))
		s.ok(C.H5Fclose(w.file))
		w.file, w.open = -1, nil
	})
}

func (w *Writer) call(f func(s *scope)) error {
	if err := call(f); err != nil {
		return &fs.PathError{Op: "write", Path: w.path, Err: err}
	}
	return nil
}

func (w *Writer) track(s *scope, handle id) Attributes {
	if s.keep(handle) >= 0 {
		w.open = append(w.open, handle)
	}
	return Attributes{w, handle}
}

// unlockedAccess takes no file lock: acquisition is never blocked, and network file systems work.
func (s *scope) unlockedAccess() id {
	access := s.own(C.H5Pcreate(C.H5P_CLS_FILE_ACCESS_ID_g))
	s.ok(C.H5Pset_file_locking(access, false, true))
	return access
}

func (s *scope) orderedGroup(class id) id {
	creation := s.own(C.H5Pcreate(class))
	s.ok(C.H5Pset_obj_track_times(creation, false))
	s.ok(C.H5Pset_link_creation_order(creation, C.H5P_CRT_ORDER_TRACKED|C.H5P_CRT_ORDER_INDEXED))
	return creation
}

func (s *scope) unicodeLink() id {
	link := s.own(C.H5Pcreate(C.H5P_CLS_LINK_CREATE_ID_g))
	s.ok(C.H5Pset_char_encoding(link, C.H5T_CSET_UTF8))
	return link
}

// CreateGroup adds a group. If name is a path, the groups along it must exist.
func (g *Group) CreateGroup(name string) (*Group, error) {
	var child Group
	err := g.writer.call(func(s *scope) {
		creation := s.orderedGroup(C.H5P_CLS_GROUP_CREATE_ID_g)
		child.Attributes = g.writer.track(s, C.H5Gcreate2(g.handle, s.text(name), s.unicodeLink(), creation, defaults))
	})
	return &child, err
}

// CreateDataset adds a dataset. It stays open until its own Close or the file's.
func (g *Group) CreateDataset(name string, spec Spec) (*Output, error) {
	if spec.Stored.Class == 0 {
		spec.Stored = NumberOf(spec.Type)
	}
	out := &Output{spec: spec}
	err := g.writer.call(func(s *scope) {
		stored := s.compound(spec.Stored.handle(), spec.Members...)
		handle := C.H5Dcreate2(g.handle, s.text(name), stored, s.newSpace(spec.Shape), s.unicodeLink(), s.storage(spec), defaults)
		out.Attributes = g.writer.track(s, handle)
	})
	return out, err
}

func (s *scope) storage(spec Spec) id {
	creation := s.own(C.H5Pcreate(C.H5P_CLS_DATASET_CREATE_ID_g))
	s.ok(C.H5Pset_obj_track_times(creation, false))
	if len(spec.Chunk) == 0 || Elements(spec.Shape) == 0 {
		return creation
	}
	chunk := slices.Clone(spec.Chunk)
	for i := range min(len(chunk), len(spec.Shape)) {
		chunk[i] = min(chunk[i], spec.Shape[i])
	}
	s.ok(C.H5Pset_chunk(creation, C.int(len(chunk)), sizes(chunk)))
	if spec.Shuffle {
		s.ok(C.H5Pset_shuffle(creation))
	}
	if spec.Gzip > 0 {
		s.ok(C.H5Pset_deflate(creation, C.uint(spec.Gzip)))
	}
	if spec.Checksum {
		s.ok(C.H5Pset_fletcher32(creation))
	}
	return creation
}

// WriteRows stores whole rows (indices of the first axis) from row first on. record.Raw gives the bytes of a slice.
func (o *Output) WriteRows(first int, data []byte) error {
	if len(data) == 0 {
		return nil
	}
	start, count := make([]int, len(o.spec.Shape)), slices.Clone(o.spec.Shape)
	element := o.spec.Type.Size() * max(1, len(o.spec.Members))
	if len(count) > 0 {
		start[0], count[0] = first, len(data)/max(1, element*Elements(count[1:]))
	}
	return o.writer.call(func(s *scope) {
		if Elements(count)*element != len(data) {
			s.fail(fmt.Errorf("%d bytes are not whole rows of a dataset of shape %v", len(data), o.spec.Shape))
			return
		}
		memory, file := s.selectBox(o.handle, start, count)
		given := s.compound(NumberOf(o.spec.Type).handle(), o.spec.Members...)
		s.ok(C.H5Dwrite(o.handle, given, memory, file, defaults, unsafe.Pointer(&data[0])))
	})
}

// Close frees a group or dataset before the file is closed, which matters only when there are thousands.
func (a *Attributes) Close() error {
	return a.writer.call(func(s *scope) {
		if i := slices.Index(a.writer.open, a.handle); i >= 0 {
			a.writer.open = slices.Delete(a.writer.open, i, i+1)
			s.ok(C.H5Oclose(a.handle))
		}
	})
}

// SetString adds a UTF-8 attribute, which h5py reads as str.
func (a *Attributes) SetString(name, value string) error {
	return a.writer.call(func(s *scope) {
		text := s.text(value)
		s.writeAttribute(a.handle, name, s.variableText(C.H5T_CSET_UTF8), unsafe.Pointer(&text))
	})
}

// SetNumber adds a float64 attribute.
func (a *Attributes) SetNumber(name string, value float64) error {
	return a.writer.call(func(s *scope) { s.writeAttribute(a.handle, name, C.H5T_NATIVE_DOUBLE_g, unsafe.Pointer(&value)) })
}

// SetInt adds an int64 attribute.
func (a *Attributes) SetInt(name string, value int64) error {
	return a.writer.call(func(s *scope) { s.writeAttribute(a.handle, name, C.H5T_NATIVE_INT64_g, unsafe.Pointer(&value)) })
}

func (s *scope) writeAttribute(object id, name string, t id, value unsafe.Pointer) {
	attribute := s.own(C.H5Acreate2(object, s.text(name), t, s.newSpace(nil), defaults, defaults))
	s.ok(C.H5Awrite(attribute, t, value))
}
