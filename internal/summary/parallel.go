package summary

import (
	"fmt"
	"io"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
)

// MapInParallel converts items on every core, and keeps their order. A long sweep's JSON would otherwise take as long
// as its analysis.
func MapInParallel[T, U any](items []T, convert func(*T) (U, error)) ([]U, error) {
	converted := make([]U, len(items))
	var group errgroup.Group
	workers := min(runtime.GOMAXPROCS(0), len(items))
	for worker := range workers {
		group.Go(func() (err error) {
			for i := worker; i < len(items) && err == nil; i += workers {
				converted[i], err = convert(&items[i])
			}
			return err
		})
	}
	return converted, group.Wait()
}

// WriteEach encodes items on every core, and writes them with a separator between them. It holds few at a time.
func WriteEach[T any](w io.Writer, items []T, separator string, encode func(*T) ([]byte, error)) error {
	const batchItems = 512
	lead := ""
	for batch := range slices.Chunk(items, batchItems) {
		texts, err := MapInParallel(batch, encode)
		if err != nil {
			return err
		}
		for _, text := range texts {
			if _, err := fmt.Fprintf(w, "%s%s", lead, text); err != nil {
				return err
			}
			lead = separator
		}
	}
	return nil
}
