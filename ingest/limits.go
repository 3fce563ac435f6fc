package ingest

// Limits lie far above real use, so that a damaged file is refused quickly.
const (
	maxSamples     = 1 << 24 // in a shot
	maxShots       = 1 << 36 // in a dataset
	maxLabels      = 1 << 30 // they are held in memory, a byte each
	maxCoordinates = 1 << 24 // values along one axis that are held in memory
	maxStreams     = 1 << 16 // qubits × sweep points × states
	maxDepth       = 64      // groups within groups
	maxObjects     = 100_000 // groups and datasets that are searched; a series of segments counts as one
)
