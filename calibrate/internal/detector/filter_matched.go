package detector

import "qreplay/internal/summary"

// matchedMethod weighs the samples of its window by the mean excited record less the mean ground record.
var matchedMethod = traceLinearMethod(summary.Matched)
