package shots

// Reference is what the input says of a readout's phase reference.
type Reference struct {
	Choice ReferenceChoice
	// Name, Format and Units describe records that lie apart from the shots. Name is empty if there are none.
	Name   string
	Format Format
	Units  Units
}

// ReferenceChoice is the user's word on where the phase reference lies.
type ReferenceChoice uint8

// The choices.
const (
	DetectReference ReferenceChoice = iota
	NoReference
	ReferenceOnChannel0
	ReferenceOnChannel1
	ReferenceApart
)
