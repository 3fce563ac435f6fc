package detector

import "qreplay/internal/summary"

// mixtureMethod compares an integrated shot's likelihoods under the preparations.
var mixtureMethod = likelihoodMethod(summary.Mixture)
