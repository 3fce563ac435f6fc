// Package netcdf reads the classic netCDF formats, CDF-1, CDF-2 and CDF-5. xarray writes them where only SciPy
// is installed, whatever the file is named. netCDF-4 is HDF5, and is read as that.
package netcdf

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/unpack"
)

// Format is netCDF classic.
var Format = store.Format{Name: "netCDF classic", Matches: matches, Open: open}

func matches(file io.ReaderAt, _ int64) bool {
	return unpack.HasPrefix(file, "CDF\x01") || unpack.HasPrefix(file, "CDF\x02") || unpack.HasPrefix(file, "CDF\x05")
}

func open(in store.Input) (store.Contents, error) {
	h, err := readHeader(io.NewSectionReader(in.File, 0, in.Size))
	if err != nil {
		return store.Contents{}, err
	}
	if len(h.variables) == 0 {
		return store.Contents{}, errors.New("this netCDF-3 file has no variables: check that it was saved with its data")
	}
	recordBytes, err := h.checkExtents(in.Size)
	if err != nil {
		return store.Contents{}, err
	}
	ofNumbers := map[string]bool{}
	for _, v := range h.variables {
		for _, d := range v.dimensions {
			ofNumbers[d.name] = ofNumbers[d.name] || !v.isText
		}
	}
	root := &store.Group{Attrs: h.attributes}
	for _, v := range h.variables {
		var data io.ReaderAt = io.NewSectionReader(in.File, v.begin, v.bytes())
		if v.hasRecords() {
			data = unpack.Strided{Source: in.File, Offset: v.begin, Length: v.bytes(), Stride: recordBytes}
		}
		array := v.array(data, h.records)
		if v.isText {
			presentText(array, data, ofNumbers)
		}
		unpack.Add(root, v.name, array)
	}
	return store.Contents{Root: root}, nil
}

func (v variable) hasRecords() bool { return len(v.dimensions) > 0 && v.dimensions[0].length == 0 }

// bytes is the size of the variable, or of its part of one record.
func (v variable) bytes() int64 {
	factors := []int{v.number.Size}
	for _, d := range v.dimensions {
		factors = append(factors, max(1, d.length))
	}
	return int64(store.Elements(factors))
}

// checkExtents makes sure that the variables lie within the file and apart, and returns the size of a record.
// A record holds a part of each variable that has the record dimension, padded unless there is only one.
func (h *header) checkExtents(fileSize int64) (recordBytes int64, err error) {
	inOrder := slices.SortedFunc(slices.Values(h.variables), func(a, b variable) int { return cmp.Compare(a.begin, b.begin) })
	var inRecords []variable
	end := h.size
	for _, v := range inOrder {
		if v.hasRecords() && h.records == 0 {
			continue
		}
		if v.begin < end {
			return 0, unpack.Damaged(fmt.Errorf("%q overlaps what lies before it", v.name))
		}
		if v.bytes() > fileSize-v.begin {
			return 0, unpack.ErrTruncated
		}
		end = v.begin + v.bytes()
		if v.hasRecords() {
			inRecords = append(inRecords, v)
			recordBytes += int64(padded(int(v.bytes())))
		}
	}
	if len(inRecords) == 0 {
		h.records = 0
		return 1, nil
	}
	if len(inRecords) == 1 {
		recordBytes = inRecords[0].bytes()
	}
	present := int(1 + (fileSize-end)/recordBytes)
	if h.records == streaming {
		h.records = present
	}
	if h.records > present {
		return 0, unpack.ErrTruncated
	}
	return recordBytes, nil
}

func (v variable) array(data io.ReaderAt, records int) *store.Array {
	// CDF-1 and CDF-2 have no unsigned integers, so an attribute marks them.
	if slices.ContainsFunc(v.attributes, marksUnsigned) && v.number.Class == store.Signed {
		v.number.Class = store.Unsigned
	}
	array := &store.Array{Type: store.Real(v.number), Attrs: v.attributes, Bytes: unpack.Ready(data)}
	for _, d := range v.dimensions {
		array.Shape = append(array.Shape, cmp.Or(d.length, records))
		array.Dimensions = append(array.Dimensions, d.name)
	}
	return array
}

func marksUnsigned(a store.Attribute) bool {
	return a.Name == "_Unsigned" && strings.EqualFold(a.Text(), "true")
}

// presentText turns an array of characters into one of strings. The last axis runs along each string,
// unless numbers lie along it too, as with one letter for each shot.
func presentText(array *store.Array, data io.ReaderAt, ofNumbers map[string]bool) {
	length := 1
	if last := len(array.Shape) - 1; last >= 0 && !ofNumbers[array.Dimensions[last]] {
		length = array.Shape[last]
		array.Shape = array.Shape[:last]
		array.Dimensions = array.Dimensions[:last]
	}
	array.Type = store.Text
	array.Texts = func(string) ([]string, error) {
		return unpack.Strings(data, store.Elements(array.Shape), length, unpack.Text)
	}
}
