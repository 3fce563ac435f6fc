package diagnose

import "qreplay/internal/summary"

// checkTone warns where the carrier may not be this qubit's alone.
func (a *assessment) checkTone() {
	front := a.detector.Front
	if a.trained.Accompanied {
		a.Warn(summary.SharedLabels, "Other tones on the line change with this qubit's labels, and a filter can draw on them, so the fidelities may be too high. Prepare the qubits independently.")
	}
	if tone := a.trained.Elsewhere; tone != nil && a.Setting.Dt > 0 && !a.account.LacksContrast() {
		a.Warn(summary.ModelMismatch, "The states differ at %.4g MHz, not at the %.4g MHz of --if. Check its sign and unit, or leave it out.", *tone/a.Setting.Dt/1e6, *a.IF/1e6)
	}
	if a.trained.Alternating {
		a.Warn(summary.ModelMismatch, "The signal alternates from one sample to the next, as interleaved I and Q do, and then all times are twice too long. If so, pass --record-length %d --axes shot,time,iq.", front.Samples/2)
	}
}
