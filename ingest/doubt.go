package ingest

import (
	"errors"
	"slices"
)

// Doubt is the error of a file that could be read in several ways.
type Doubt struct {
	// Suggestions each open the file, as has been tried. The likeliest comes first, and there may be none.
	Suggestions []Selection
	// Choices are the words of the flags that each suggestion adds or changes.
	Choices [][]string
	cause   error
}

func (d *Doubt) Error() string { return d.cause.Error() }
func (d *Doubt) Unwrap() error { return d.cause }

// Experiment reports shots that lack nothing but labels, and that show no contrast in any usual order of preparations.
// They are most likely an experiment's, to be classified.
func (d *Doubt) Experiment() bool {
	return errors.Is(d.cause, errUnlabelled) && len(d.Suggestions) == 0
}

// A question is a doubt whose answers have not been tried yet. Each sets only the fields that it changes.
type question struct {
	error
	answers []Selection
	// guesses says that the shots must bear an answer out. Otherwise each is a choice among things that the file states.
	guesses bool
}

func (q *question) Unwrap() error { return q.error }

// offering attaches choices to an error.
func offering(cause error, choices ...Selection) error { return &question{cause, choices, false} }

// guessing attaches guesses to an error, before any that it has. They are in the order of how usual they are.
func guessing(cause error, guesses ...Selection) error {
	if earlier, ok := errors.AsType[*question](cause); ok {
		guesses = slices.Concat(guesses, earlier.answers)
	}
	return &question{cause, guesses, true}
}

// usualOrders lists the common orders of shots. A longer period comes first, since shots that have one also fit a shorter.
func usualOrders() []Selection {
	var orders []Selection
	for _, text := range []string{"h,g,h,e", "g,e", "e,g", "g,e,f", "g,g,e,e", "g...,e...", "e...,g...", "g...,e...,f..."} {
		sequence, _ := ParseSequence(text)
		orders = append(orders, Selection{Sequence: sequence})
	}
	return orders
}

var (
	errNoShots    = errors.New("it holds no dataset that looks like single shots: list its contents with qreplay inspect, then name them with Selection.Traces, or Selection.Ground and Selection.Excited")
	errUnlabelled = errors.New("nothing says which state each shot was prepared in")
)
