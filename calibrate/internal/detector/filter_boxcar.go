package detector

import "qreplay/internal/summary"

// boxcarMethod weighs every sample of its window alike, along the best I/Q axis.
var boxcarMethod = traceLinearMethod(summary.Boxcar)
