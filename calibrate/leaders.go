package calibrate

import (
	"sync"

	"qreplay/internal/summary"
)

// leaders frees the figures of a long sweep's points as soon as collect can have no use for them,
// since they are most of a result's memory. It is safe for concurrent use.
type leaders struct {
	lock    sync.Mutex
	ofQubit map[string]*[2]rankedResult // by merit, and by the leaked share
}

type rankedResult struct {
	*summary.Result
	readout int
}

// offer takes the outcomes of one readout. Of equal points the first leads, as in highest.
func (l *leaders) offer(readout int, outcomes []outcome) {
	l.lock.Lock()
	defer l.lock.Unlock()
	for i := range outcomes {
		offered := rankedResult{&outcomes[i].result, readout}
		leading := l.ofQubit[offered.Qubit]
		if leading == nil {
			l.ofQubit[offered.Qubit] = &[2]rankedResult{offered, offered}
			continue
		}
		rivals := [3]rankedResult{leading[0], leading[1], offered}
		for k, figure := range []func(*summary.Result) float64{summary.Merit, summary.LeakedShare} {
			if lead := figure(offered.Result) - figure(leading[k].Result); lead > 0 || lead == 0 && readout < leading[k].readout {
				leading[k] = offered
			}
		}
		for _, rival := range rivals {
			if rival != leading[0] && rival != leading[1] {
				rival.Figures = nil
			}
		}
	}
}
