package detector

import "qreplay/internal/summary"

// optimalLinearMethod takes the weights that give the highest fidelity under the model, and so needs one.
var optimalLinearMethod = traceLinearMethod(summary.OptimalLinear)
