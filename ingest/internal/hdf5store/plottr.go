package hdf5store

import (
	"fmt"

	"qreplay/ingest/internal/store"
	"qreplay/internal/hdf5"
)

// plottr appends a record to one dataset after another, so a run that was stopped may end in a row that only some have.

// wholeRows finds such tables at the top of a file, and gives for each the rows that all its columns have, and a note.
func wholeRows(root *hdf5.Object) (rows map[string]int, notes []string) {
	const mostTables, mostColumns = 8, 256
	rows = map[string]int{}
	names, _ := root.Names() // the walk reports a group that cannot be listed
	for _, name := range names[:min(len(names), mostTables)] {
		table := root.Find(name)
		if table == nil || table.Kind != hdf5.KindGroup || table.Attr("__creation_time_sec__").Len() == 0 {
			continue
		}
		columns, _ := table.Names()
		lengths := map[int]bool{}
		longest := 0
		for _, column := range columns[:min(len(columns), mostColumns)] {
			if o := table.Find(column); o != nil && len(o.Shape) > 0 {
				lengths[o.Shape[0]] = true
				longest = max(longest, o.Shape[0])
			}
		}
		if longest > 1 && lengths[longest-1] {
			rows[table.Path] = longest - 1
			notes = append(notes, fmt.Sprintf("The last row of %s was cut short, and is left out.", table.Path))
		}
	}
	return rows, notes
}

// shortened is a column without its last row.
type shortened struct{ node }

func (s shortened) Info() store.Info {
	info := s.node.Info()
	info.Shape = append([]int{info.Shape[0] - 1}, info.Shape[1:]...)
	return info
}

func (s shortened) Value(member string) (store.Value, error) {
	value, err := s.node.Value(member)
	rows := s.object.Shape[0]
	value.Numbers = value.Numbers[:len(value.Numbers)/rows*(rows-1)]
	value.Texts = value.Texts[:len(value.Texts)/rows*(rows-1)]
	return value, err
}
