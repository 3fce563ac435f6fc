package detector

import "qreplay/internal/summary"

// exponentialMethod weighs the samples of its window by exp(−t/T1), the chance that an excited qubit has not yet decayed.
var exponentialMethod = traceLinearMethod(summary.Exponential)
