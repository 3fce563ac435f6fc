package calibrate

import "qreplay/calibrate/internal/given"

// GivenWeights are integration weights from elsewhere, such as those that a lab runs today.
type GivenWeights = given.Weights
