package catalog

// Limits lie far above real use, so that a damaged file is refused quickly.
const (
	MaxSamples     = 1 << 24 // in a shot
	MaxShots       = 1 << 36 // in a dataset
	MaxLabels      = 1 << 30 // they are held in memory, a byte each
	MaxCoordinates = 1 << 24 // values along one axis that are held in memory
	MaxStreams     = 1 << 16 // qubits × sweep points × states
	MaxDepth       = 64      // groups within groups
	MaxObjects     = 100_000 // groups and datasets that are searched; a series of segments counts as one
)
