package main

import (
	"os"
	"testing"

	"qreplay/cmd/qreplay/internal/config"
)

// In version 0.1 a list was always joined with commas. Those that worked then keep their meaning.
func TestListOfTwoDatasetsIsStillIAndQ(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("first.h5", nil, 0o666); err != nil {
		t.Fatal(err)
	}
	for values, want := range map[[2]string]bool{
		{"/Ig", "/Qg"}:                true,
		{"first.h5:I", "Q"}:           true,
		{"first.h5:I", "first.h5:Q"}:  true,
		{"data[:,0]", "data[:,1]"}:    true,
		{"first.h5", "second.h5"}:     false,
		{"first.h5:g", "second.h5:g"}: false,
		{"I0,Q0", "I1,Q1"}:            false,
		{"early*", "late*"}:           false,
	} {
		if got := isChannelPair(config.Setting{Key: "ground", Values: values[:]}); got != want {
			t.Errorf("%q: got %t, want %t", values, got, want)
		}
	}
}
