package names

import (
	"strings"
	"testing"
)

func TestRolesOfNames(t *testing.T) {
	for want, list := range map[Role]string{
		Shot:   "shot|Shots|n_runs|loops|repetition|round_robins|acq_index_0|Record number|n",
		Time:   "time|t|Time (ns)|t_us|readout_time|samples|trace_index_0|recorded_timepoint",
		IQ:     "IQ|ReIm|quadrature|channel",
		State:  "state|qubit_states|Prepared state|AWG - Pi pulse|label|prep",
		Qubit:  "qubit|qubit_index|resonators",
		Sweep:  "ro_amplitudes|amp_prefactor|integration_time|Readout power|wait_time",
		NoRole: "dim_0|phony_dim_1|knob|measured_state|",
	} {
		for name := range strings.SplitSeq(list, "|") {
			if got := RoleOf(name); got != want {
				t.Errorf("%q is %s, want %s", name, got, want)
			}
		}
	}
}

func TestWhatNumbersCount(t *testing.T) {
	for pair, want := range map[[2]string]Numbering{
		{"batch_0/g", "batch_9/g"}: OfBatches, {"day3/part1", "day3/part2"}: OfBatches,
		{"ch1", "ch2"}: OfChannels, {"iq_0", "iq_1"}: Bare, {"/0", "/1"}: Bare, {"run1", "run2"}: OfOthers,
	} {
		if got := NumberingOf(pair[0], pair[1]); got != want {
			t.Errorf("%q are numbered as %d, want %d", pair, got, want)
		}
	}
}
