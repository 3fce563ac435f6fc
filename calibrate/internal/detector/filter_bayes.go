package detector

import "qreplay/internal/summary"

// bayesMethod compares a trace's likelihoods under the preparations, each summed over all histories of the qubit.
var bayesMethod = likelihoodMethod(summary.Bayes)
