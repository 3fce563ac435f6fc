package classify_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"qreplay/calibrate"
	"qreplay/classify"
	"qreplay/fixtures"
	"qreplay/ingest"
	"qreplay/report"
)

// This opens a file, calibrates on it, classifies a second file and writes the report.
func Example() {
	ctx := context.Background()
	dir := simulatedFiles("first.h5", "second.h5")
	defer os.RemoveAll(dir)

	first, err := ingest.Open(filepath.Join(dir, "first.h5"), ingest.Selection{})
	check(err)
	defer first.Close()
	calibration, fitted, err := calibrate.Run(ctx, first, calibrate.Options{})
	check(err)
	fmt.Printf("held-out F %.2f\n", fitted.Results[0].Filters["bayes"].Fidelity.Value)

	second, err := ingest.Open(filepath.Join(dir, "second.h5"), ingest.Selection{Unlabelled: true})
	check(err)
	defer second.Close()
	classified, err := classify.Run(ctx, second, calibration, classify.Options{Filter: "bayes"})
	check(err)
	fmt.Printf("F on the second file %.2f\n", classified.Results[0].Filters["bayes"].Fidelity.Value)

	check(report.Write(filepath.Join(dir, "out"), classified))
	// Output:
	// held-out F 0.95
	// F on the second file 0.95
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// simulatedFiles writes runs of one transmon to a new folder.
func simulatedFiles(names ...string) string {
	dir, err := os.MkdirTemp("", "qreplay")
	check(err)
	scene, err := fixtures.Preset("transmon")
	check(err)
	scene.Shots = 5000
	for _, name := range names {
		scene.Seed++
		check(scene.Write(context.Background(), filepath.Join(dir, name)))
	}
	return dir
}
