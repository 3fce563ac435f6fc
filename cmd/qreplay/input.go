package main

import (
	"errors"
	"regexp"
	"strings"

	"github.com/urfave/cli/v2"

	"qreplay/ingest"
)

// withInput opens a child's input for some work, and tells the parent which files it consists of.
func withInput(c *cli.Context, selection ingest.Selection, work func(*ingest.Run) error) error {
	run, err := ingest.Open(c.Args().First(), selection)
	if err != nil {
		return err
	}
	parentOf(c).Read(run.Files)
	return errors.Join(work(run), run.Close())
}

var (
	// The library's errors name its options, as in Options.KeepCrosstalk.
	optionName = regexp.MustCompile(`\b(?:Options|Selection|GivenWeights)\.([A-Z]\w*)`)
	wordStart  = regexp.MustCompile(`([a-z])([A-Z])`)
)

// flagError is an error of the library, with each option under the name of its flag.
type flagError struct{ error }

func (e flagError) Unwrap() error { return e.error }

func (e flagError) Error() string { return withFlagNames(e.error.Error()) }

func withFlagNames(message string) string {
	return optionName.ReplaceAllStringFunc(message, func(option string) string {
		owner, field, _ := strings.Cut(option, ".")
		if owner == "GivenWeights" {
			field = "Weights" + field
		}
		if field == "Tones" {
			return "--if"
		}
		return "--" + strings.ToLower(wordStart.ReplaceAllString(field, "$1-$2"))
	})
}
