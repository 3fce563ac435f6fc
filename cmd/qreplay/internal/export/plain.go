package export

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"qreplay/cmd/qreplay/internal/npz"
)

type plainFile struct {
	header
	Dt        *float64  `json:"dt_s"` // nil without a time base
	Threshold float64   `json:"threshold"`
	I         []float64 `json:"i"`
	Q         []float64 `json:"q"`
}

func (j job) plain(data []byte) Result {
	return Result{
		Data: data, Before: j.fidelity, After: j.fidelity, Threshold: j.Threshold,
		Shape: fmt.Sprintf("%d, on the recording's own samples", len(j.I)),
	}
}

func (j job) json() (Result, error) {
	file := plainFile{header: j.header(j.fidelity), Threshold: j.Threshold, I: j.I, Q: j.Q}
	if j.Dt > 0 {
		file.Dt = &j.Dt
	}
	return withFile(j.plain(nil), file)
}

// csv repeats the threshold in every row, so that the file is a bare table.
func (j job) csv() []byte {
	axis := "time_s"
	step := j.Dt
	if j.Dt == 0 {
		axis = "sample"
		step = 1
	}
	data := fmt.Appendf(nil, "%s,i,q,threshold\n", axis)
	for n := range j.I {
		data = fmt.Appendf(data, "%.12g,%g,%g,%g\n", float64(n)*step, j.I[n], j.Q[n], j.Threshold)
	}
	return data
}

// npy is NumPy's format 1.0, holding one record whose fields are named as in the JSON file.
func (j job) npy() []byte {
	fields := fmt.Sprintf("[('format', '<i8'), ('dt_s', '<f8'), ('threshold', '<f8'), "+
		"('i', '<f8', (%[1]d,)), ('q', '<f8', (%[1]d,))]", len(j.I))
	data := binary.LittleEndian.AppendUint64(npz.Header(fields, nil), Format)
	dt := j.Dt
	if dt == 0 {
		dt = math.NaN()
	}
	for _, x := range slices.Concat([]float64{dt, j.Threshold}, j.I, j.Q) {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
	}
	return data
}
