package ingest

import (
	"errors"
)

// Doubt is the error of a file that could be read in several ways.
type Doubt struct {
	// Choices are the words of flags that would each settle it, the likeliest first.
	Choices [][]string
	cause   error
}

func (d *Doubt) Error() string { return d.cause.Error() }

func (d *Doubt) Unwrap() error { return d.cause }

// offering attaches flags to an error, before any that it has.
func offering(cause error, choices ...[]string) error {
	if earlier, ok := errors.AsType[*Doubt](cause); ok {
		choices = append(choices, earlier.Choices...)
	}
	return &Doubt{choices, cause}
}

var (
	errNoShots    = errors.New("it holds no dataset that looks like single shots: list its contents with qreplay inspect, then name them with --traces, or --ground and --excited")
	errUnlabelled = errors.New("nothing says which state each shot was prepared in")
)
