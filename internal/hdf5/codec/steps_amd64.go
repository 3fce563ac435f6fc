package codec

import "golang.org/x/sys/cpu"

var useAssembly = cpu.X86.HasAVX2 && cpu.X86.HasBMI2

func (f *inflater) runSteps() {
	if useAssembly {
		runStepsBMI2(f)
	} else {
		f.runStepsInGo()
	}
}

// runStepsBMI2 is runStepsInGo, with two steps to a refill.
//
//go:noescape
func runStepsBMI2(f *inflater)
