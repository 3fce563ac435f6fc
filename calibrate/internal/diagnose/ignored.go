package diagnose

import "qreplay/internal/summary"

// checkIgnored warns of options that these shots have no use for. A folder may mix them with traces, so it is no error.
func (a *assessment) checkIgnored() {
	if !a.detector.Integrated() {
		return
	}
	if a.GivenT1 {
		a.Fit.GivenT1 = false
		a.Warn(summary.IgnoredOption, "--t1 has no effect: integrated shots have no time axis.")
	}
	if a.GivenTones {
		a.Warn(summary.IgnoredOption, "--if has no effect: integrated shots are demodulated already.")
	}
}
