package array

import (
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"sync"

	"qreplay/ingest/internal/store"
)

// A stack is datasets of one shape and type that count as one, along a new first axis.
// Each is opened when first read, since a segmented scope may write hundreds of thousands.
type stack struct {
	open  func(index int) (*Array, error)
	first string // the path of the first member
	// places remembers where the members that lie in one piece are.
	places []place
}

type place struct {
	file   io.ReaderAt // nil if unknown
	offset int64
}

// browsing guards the objects of stacks, which are not safe for concurrent use, and their places.
var browsing sync.Mutex

// Stack joins the arrays at the given paths within a group.
func Stack(group *store.Object, paths []string) (*Array, error) {
	return StackOf(group.Path, len(paths), func(index int) (*Array, error) {
		o := group.Visit(paths[index])
		if o == nil {
			return nil, fmt.Errorf("%s has no %s, although it has %s: every shot must be saved alike", group.Path, paths[index], paths[0])
		}
		return New(o)
	})
}

// StackOf joins so many arrays, wherever they lie. Only one goroutine at a time opens one.
func StackOf(path string, count int, open func(index int) (*Array, error)) (*Array, error) {
	first, err := open(0)
	if err != nil {
		return nil, err
	}
	members := &stack{open, first.Path, make([]place, count)}
	a := &Array{Shape: append([]int{count}, first.Shape...), Type: first.Type, Path: path, data: &store.Data{}, stack: members}
	a.findParts()
	return a, nil
}

func (r *boxReader) readStack(a *Array, dst []byte, box Box) error {
	size := len(dst) / box.Count[0]
	inner := Box{box.Start[1:], box.Count[1:]}
	for i := range box.Count[0] {
		member, at, err := a.member(box.Start[0] + i)
		if err != nil {
			return err
		}
		if part := dst[i*size : (i+1)*size]; at.file != nil {
			err = r.readFlat(flat{at.file, at.offset, Whole(a.Shape[1:]), a.Type.Size}, region{part, inner}, inner)
		} else {
			err = errors.Join(r.read(member, part, inner), member.Close())
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// member gives the place of a member that lies in one piece, or else an array to read it through.
func (a *Array) member(index int) (*Array, place, error) {
	browsing.Lock()
	defer browsing.Unlock()
	s := a.stack
	if s.places[index].file != nil {
		return nil, s.places[index], nil
	}
	member, err := s.open(index)
	if err == nil {
		err = member.CheckWritten()
	}
	if err != nil {
		return nil, place{}, err
	}
	if !slices.Equal(member.Shape, a.Shape[1:]) || !reflect.DeepEqual(member.Type.Fields, a.Type.Fields) || member.Type.Size != a.Type.Size {
		return nil, place{}, fmt.Errorf("%s is %s %v, but %s is %s %v: every shot must have the same type and length",
			member.Path, member.Type.Name, member.Shape, s.first, a.Type.Name, a.Shape[1:])
	}
	if member.data.Imaginary == nil {
		s.places[index] = place{member.data.Flat, member.data.Offset}
	}
	return member, s.places[index], nil
}
