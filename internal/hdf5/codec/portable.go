//go:build !amd64

package codec

import "hash/adler32"

var useAssembly = false

func unshuffleVectors(_, _ []byte, _, _ int) int { return 0 }

func adler(data []byte) uint32 { return adler32.Checksum(data) }

func (f *inflater) runSteps() { f.runStepsInGo() }
