package ingest_test

import (
	"errors"
	"fmt"
	"log"

	"qreplay/ingest"
)

// A file whose one dataset holds the ground shots and then the excited ones.
func ExampleOpen() {
	halves := ingest.InEqualParts(ingest.Ground, ingest.Excited)
	run, err := ingest.Open("testdata/halves.h5", ingest.Selection{Sequence: halves})
	if err != nil {
		log.Fatal(err)
	}
	defer run.Close()

	readout := run.Readouts[0]
	stream := readout.Streams[0]
	block, err := stream.NewReader().Read(62, 4)
	if err != nil {
		log.Fatal(err)
	}
	labels := make([]ingest.Label, block.Len())
	stream.Labels(labels, block.First, 0)
	fmt.Println(stream.Shots, "shots of", readout.Format.Samples, "samples, every", readout.Dt, "s")
	fmt.Println("shot 63 is ground:", labels[1] == ingest.Ground, "and shot 64 is excited:", labels[2] == ingest.Excited)
	// Output:
	// 128 shots of 40 samples, every 8e-09 s
	// shot 63 is ground: true and shot 64 is excited: true
}

// Every option is typed, and a doubt comes with selections that are known to open the file.
func ExampleDoubt() {
	_, err := ingest.Open("testdata/halves.h5", ingest.Selection{Axes: ingest.AxesOf(ingest.ShotAxis, ingest.TimeAxis, ingest.IQAxis)})
	doubt, ok := errors.AsType[*ingest.Doubt](err)
	if !ok {
		log.Fatal(err)
	}
	likeliest := doubt.Suggestions[0]
	fmt.Println(likeliest.Sequence, "is", ingest.InEqualParts(ingest.Ground, ingest.Excited))
	// Output: g...,e... is g...,e...
}
