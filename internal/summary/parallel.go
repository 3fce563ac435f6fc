package summary

import (
	"runtime"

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
