package store

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Object is a node as reached by one path. It reads what it holds when first asked, and is for one goroutine at a time.
type Object struct {
	Name, Path string
	Parent     *Object // nil for the root
	File       *File
	// Info.Problem also says why some of a readable object's attributes are missing.
	Info

	node       Node
	members    map[string]*Object
	attributes []Attribute
}

func (f *File) newObject(parent *Object, name string, node Node) *Object {
	o := &Object{Name: name, Path: "/", Parent: parent, File: f, Info: node.Info(), node: node}
	if parent != nil {
		o.Path = strings.TrimSuffix(parent.Path, "/") + "/" + name
	}
	if o.ID != (ID{}) && (f.objects[o.ID] == nil || f.objects[o.ID].Linked) {
		f.objects[o.ID] = o
	}
	return o
}

// Names lists a group's members in natural order, without opening them.
func (o *Object) Names() ([]string, error) {
	names, err := o.node.Names()
	slices.SortFunc(names, CompareNames)
	return names, err
}

// Find follows a path from o, or from the root if the path starts with a slash.
// It returns nil if there is nothing there, or o is nil. A path through a broken object ends at that object.
func (o *Object) Find(path string) *Object {
	if o != nil && strings.HasPrefix(path, "/") {
		o = o.File.Root
	}
	for name := range strings.SplitSeq(path, "/") {
		if o != nil && o.Kind != KindBroken && name != "" && name != "." {
			o = o.member(name)
		}
	}
	return o
}

func (o *Object) member(name string) *Object {
	if known := o.members[name]; known != nil {
		return known
	}
	node := o.node.Member(name)
	if node == nil {
		return nil
	}
	if o.members == nil {
		o.members = map[string]*Object{}
	}
	o.members[name] = o.File.newObject(o, name, node)
	return o.members[name]
}

// Visit is Find for a path through one of a great many members: the group does not remember that member afterwards.
func (o *Object) Visit(path string) *Object {
	name, _, _ := strings.Cut(path, "/")
	known := o.members[name] != nil
	found := o.Find(path)
	if member := o.members[name]; member != nil && !known {
		delete(o.members, name)
		member.forget()
	}
	return found
}

func (o *Object) forget() {
	if o.File.objects[o.ID] == o {
		delete(o.File.objects, o.ID)
	}
	for _, member := range o.members {
		member.forget()
	}
}

// Referent is the object that a reference in o points to, if it has been reached before. Otherwise it is nil.
func (o *Object) Referent(address uint64) *Object { return o.File.objects[ID{o.ID.File, address}] }

// Same reports whether two paths lead to one node.
func (o *Object) Same(other *Object) bool { return o == other || o.ID != (ID{}) && o.ID == other.ID }

// Numeric reports whether o is an array that holds numbers.
func (o *Object) Numeric() bool { return o != nil && o.Kind == KindArray && len(o.Type.Fields) > 0 }

// Attributes lists the object's attributes. A failure to read one is kept in Problem.
func (o *Object) Attributes() []Attribute {
	if o == nil || o.Kind == KindBroken {
		return nil
	}
	if o.attributes == nil {
		attributes, err := o.node.Attributes()
		o.attributes = append([]Attribute{}, attributes...)
		o.Problem = err
	}
	return o.attributes
}

// Attr is the first of the named attributes that the object has, in any letter case, or an empty value.
func (o *Object) Attr(names ...string) Value {
	for _, name := range names {
		for _, attribute := range o.Attributes() {
			if strings.EqualFold(attribute.Name, name) {
				return attribute.Value
			}
		}
	}
	return Value{}
}

// Open prepares an array of numbers for reading. The result needs no closing.
func (o *Object) Open() (*Data, error) {
	if err := o.checkArray(); err != nil {
		return nil, err
	}
	if !o.Numeric() {
		return nil, fmt.Errorf("%s holds %s, not numbers", o.Path, o.Type.Name)
	}
	return o.node.Open()
}

// Value reads a small array whole, or with a member's name that column of a compound one. A nil object has an empty value.
func (o *Object) Value(member string) (Value, error) {
	if o == nil {
		return Value{}, nil
	}
	if err := o.checkArray(); err != nil {
		return Value{}, err
	}
	return o.node.Value(member)
}

func (o *Object) checkArray() error {
	switch o.Kind {
	case KindArray:
		return nil
	case KindBroken:
		return fmt.Errorf("cannot read %s: %w", o.Path, o.Problem)
	}
	return fmt.Errorf("cannot read %s: it is not a dataset", o.Path)
}

// CompareNames orders names with their numbers by value, so that q2 comes before q10.
func CompareNames(a, b string) int {
	x, y := a, b
	for x != "" && y != "" {
		p, q := firstPart(x), firstPart(y)
		order := cmp.Compare(p[0], q[0])
		if isDigit(p[0]) && isDigit(q[0]) {
			m, n := strings.TrimLeft(p, "0"), strings.TrimLeft(q, "0")
			order = cmp.Or(cmp.Compare(len(m), len(n)), cmp.Compare(m, n))
		}
		if order != 0 {
			return order
		}
		x, y = x[len(p):], y[len(q):]
	}
	return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}

// firstPart is the number that a name starts with, or else its first byte.
func firstPart(name string) string {
	digits := len(name) - len(strings.TrimLeft(name, "0123456789"))
	return name[:max(1, digits)]
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
