package array

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"qreplay/internal/hdf5"
)

// A stack is datasets of one shape and type that count as one, along a new first axis.
// Each is opened when first read, since a segmented scope may write hundreds of thousands.
type stack struct {
	group *hdf5.Object
	names []string
	// offsets remembers where the plain contiguous members lie in the group's file; 0 if unknown.
	offsets []int64
}

// browsing guards the objects of stacks, which are not safe for concurrent use, and their offsets.
var browsing sync.Mutex

// Stack joins the named members of a group.
func Stack(group *hdf5.Object, names []string) (*Array, error) {
	first, err := New(group.Find(names[0]))
	if err != nil {
		return nil, err
	}
	members := &stack{group, names, make([]int64, len(names))}
	return &Array{Shape: append([]int{len(names)}, first.Shape...), Type: first.Type, Path: group.Path, stack: members}, nil
}

func (r *boxReader) readStack(a *Array, dst []byte, box Box) error {
	size := len(dst) / box.Count[0]
	inner := Box{box.Start[1:], box.Count[1:]}
	for i := range box.Count[0] {
		member, offset, err := a.member(box.Start[0] + i)
		if err != nil {
			return err
		}
		if part := dst[i*size : (i+1)*size]; offset > 0 {
			err = r.readFlat(flat{a.stack.group.File, offset, Whole(a.Shape[1:]), a.Type.Size}, region{part, inner}, inner)
		} else {
			err = errors.Join(r.read(member, part, inner), member.Close())
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// member gives the offset of a plain member, or else an array to read it through.
func (a *Array) member(index int) (*Array, int64, error) {
	browsing.Lock()
	defer browsing.Unlock()
	s := a.stack
	if s.offsets[index] > 0 {
		return nil, s.offsets[index], nil
	}
	member, err := New(s.group.Visit(s.names[index]))
	if err == nil {
		err = member.CheckWritten()
	}
	if err != nil {
		return nil, 0, err
	}
	if !slices.Equal(member.Shape, a.Shape[1:]) || !slices.Equal(member.Type.Fields, a.Type.Fields) || member.Type.Size != a.Type.Size {
		return nil, 0, fmt.Errorf("%s is %s %v, but %s is %s %v: every shot must have the same type and length",
			member.Path, member.Type.Name, member.Shape, s.names[0], a.Type.Name, a.Shape[1:])
	}
	if member.dataset.File == s.group.File && !a.Type.Converted {
		s.offsets[index] = member.dataset.Offset
	}
	return member, s.offsets[index], nil
}
