package catalog

import (
	"slices"

	"qreplay/ingest/internal/array"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
)

// isWhole reports a dataset whose elements may be one signal: one or two fields of the same shape, and no text.
func (v *Variable) isWhole() bool {
	t := v.Object.Type
	return len(t.Texts) == 0 && (len(t.Fields) == 1 || len(t.Fields) == 2 && slices.Equal(t.Fields[0].Shape, t.Fields[1].Shape))
}

// columns gives a variable for each member of a compound that holds numbers, or text that may be labels or names.
func (f *File) columns(table *Variable) []*Variable {
	o := table.Object
	var columns []*Variable
	for _, c := range table.Channels {
		column := table.Clone()
		column.Channels = []Channel{c}
		column.Path = table.Path + "/" + c.Name
		column.Title = column.Path
		column.Axes = column.Axes[:len(o.Shape)]
		for i, length := range o.Type.Fields[c.Field].Shape {
			column.Axes = append(column.Axes, Axis{Axis: array.Axis{Stored: len(o.Shape) + i, Step: 1, Length: length}})
		}
		columns = append(columns, column)
	}
	for _, name := range o.Type.Texts {
		if mayDescribeShots(name) {
			columns = append(columns, f.texts(o, name))
		}
	}
	return columns
}

// columnsOrWhole splits a matrix whose attributes name its columns.
func (v *Variable) columnsOrWhole() []*Variable {
	names := v.Object.Attr("columns", "column_names").Texts
	if len(v.Axes) != 2 || len(v.Channels) != 1 || len(names) != v.Axes[1].Length || len(names) < 2 || len(names) > MaxColumns {
		return []*Variable{v}
	}
	var columns []*Variable
	for i, name := range names {
		column := v.Column(1, i, name, v.Unit)
		column.Title = column.Path
		columns = append(columns, column)
	}
	return columns
}

// MaxColumns bounds the columns of a table.
const MaxColumns = 256

// isTable reports a compound dataset whose members are not one signal.
func isTable(o *store.Object) bool {
	if !o.Numeric() {
		return false
	}
	v := &Variable{Object: o}
	for _, field := range o.Type.Fields {
		v.Channels = append(v.Channels, Channel{Name: field.Name})
	}
	return !v.isWhole() || len(v.Channels) == 2 && !v.OrderChannels()
}

func (f *File) columnsOf(table *store.Object) []*Variable {
	return slices.DeleteFunc(slices.Clone(f.variablesIn(table.Parent)), func(v *Variable) bool { return v.Object != table })
}

// channelNamed is Named, for which a table of one value beside its time stamps stands for that value.
func (f *File) channelNamed(name string) (*Variable, error) {
	if table := f.Root.Find(name); isTable(table) {
		values := slices.DeleteFunc(f.columnsOf(table), func(v *Variable) bool { return names.StampWords.In(names.Words(v.Name())) })
		if len(values) == 1 {
			return values[0], nil
		}
	}
	return f.Named(name)
}
