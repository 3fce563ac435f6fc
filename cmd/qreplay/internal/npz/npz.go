// Package npz copies an HDF5 file that this program wrote into a NumPy archive, for readers without h5py.
package npz

import (
	"archive/zip"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"qreplay/internal/hdf5"
)

// groupsName is the archive's member that maps each group's path to its attributes.
const groupsName = "groups.json"

// blockBytes is about how much of a dataset is held at a time.
const blockBytes = 4 << 20

// attributes holds a JSON number or string for each name.
type attributes map[string]json.RawMessage

type archive struct {
	members *zip.Writer
	groups  map[string]attributes
}

// Copy writes each dataset of the file at path as an array named by its own path, less the first slash.
func Copy(w io.Writer, path string) error {
	file, err := hdf5.Open(path, false)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	defer file.Close()
	a := archive{members: zip.NewWriter(w), groups: map[string]attributes{}}
	if err := a.addGroup(file.Root); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	groups, err := a.members.Create(groupsName)
	if err != nil {
		return err
	}
	return cmp.Or(json.NewEncoder(groups).Encode(a.groups), a.members.Close())
}

func (a archive) addGroup(group *hdf5.Object) error {
	a.groups[strings.TrimPrefix(group.Path, "/")] = attributesOf(group)
	names, err := group.Names()
	if err != nil {
		return err
	}
	for _, name := range names {
		member := group.Visit(name)
		switch {
		case member == nil || member.Linked:
			err = fmt.Errorf("%s in %s is a link, so qreplay did not write this file", name, group.Path)
		case member.Kind == hdf5.KindGroup:
			err = a.addGroup(member)
		default:
			err = cmp.Or(member.Problem, a.addDataset(member))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func attributesOf(group *hdf5.Object) attributes {
	found := attributes{}
	for _, attribute := range group.Attributes() {
		// A string and a finite number always marshal.
		if number, isNumber := attribute.Number(); !isNumber {
			found[attribute.Name], _ = json.Marshal(attribute.Text())
		} else if !math.IsNaN(number) && !math.IsInf(number, 0) {
			found[attribute.Name], _ = json.Marshal(number)
		}
	}
	return found
}

func (a archive) addDataset(object *hdf5.Object) error {
	if !object.Numeric() || len(object.Shape) == 0 || typeCode(object.Type) == "" {
		return fmt.Errorf("%s is no plain array of numbers, so qreplay did not write this file", object.Path)
	}
	dataset, err := object.Open()
	if err != nil {
		return err
	}
	member, err := a.members.CreateHeader(&zip.FileHeader{Name: strings.TrimPrefix(object.Path, "/") + ".npy", Method: zip.Store})
	if err != nil {
		return err
	}
	if _, err := member.Write(Header("'"+typeCode(object.Type)+"'", object.Shape)); err != nil {
		return err
	}
	return copyRows(member, dataset)
}

func copyRows(w io.Writer, dataset *hdf5.Dataset) error {
	rows := dataset.Shape[0]
	rowBytes := hdf5.Elements(dataset.Shape[1:]) * dataset.Type.Size
	if rows == 0 || rowBytes == 0 {
		return nil
	}
	blockRows := min(rows, max(1, blockBytes/rowBytes))
	buffer := make([]byte, blockRows*rowBytes)
	start := make([]int, len(dataset.Shape))
	count := slices.Clone(dataset.Shape)
	for ; start[0] < rows; start[0] += blockRows {
		count[0] = min(blockRows, rows-start[0])
		block := buffer[:count[0]*rowBytes]
		if err := dataset.Read(block, start, count); err != nil {
			return err
		}
		if _, err := w.Write(block); err != nil {
			return err
		}
	}
	return nil
}

// typeCode is NumPy's name for a number or a complex number. It is empty for anything else.
func typeCode(t hdf5.Type) string {
	first := t.Fields[0]
	kind := map[hdf5.Class]string{hdf5.Signed: "i", hdf5.Unsigned: "u", hdf5.Float: "f"}[first.Class]
	switch {
	case first.BigEndian || t.Size != first.Size*len(t.Fields):
		return ""
	case len(t.Fields) == 1:
		return fmt.Sprint("<", kind, t.Size)
	case len(t.Fields) == 2 && first.Class == hdf5.Float:
		return fmt.Sprint("<c", t.Size)
	}
	return ""
}

// Header starts a .npy file of format 1.0. The element's type is described by a Python literal, such as '<f8'.
func Header(description string, shape []int) []byte {
	const (
		magic       = "\x93NUMPY\x01\x00"
		lengthBytes = 2
		alignment   = 64
	)
	var sizes strings.Builder
	for _, size := range shape {
		fmt.Fprint(&sizes, size, ",")
	}
	text := fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': (%s), }", description, sizes.String())
	used := len(magic) + lengthBytes + len(text) + len("\n")
	text += strings.Repeat(" ", (alignment-used%alignment)%alignment) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(text))), text...)
}
