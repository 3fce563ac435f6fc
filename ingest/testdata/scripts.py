"""Files as a lab's own h5py script writes them."""
import os

from common import *

# Names, types and axis orders.
save("plain", pair() | {"second": f}, states=3)
save("nested", {"run 7/G/data": cplx(g), "run 7/E/data": cplx(e), "run 7/mean_g": cplx(g).mean(0), "run 7/mean_e": cplx(e).mean(0),
                "run 7/f": np.linspace(4e9, 5e9, SHOTS), "notes": "cold"}, {"run 7": {"SampleRate": 1 / DT}})
save("numbered", pair(lambda x: x.astype(">i4"), ("state_0", "State1")), {"/": {"Sampling interval (ns)": 8}})
save("pi-pulse", pair(lambda x: x.transpose(0, 2, 1), ("noPi", "withPi")) | {"settings/sample_rate_MSps": 125}, {})
save("channel-outermost", pair(lambda x: x.transpose(2, 0, 1), ("traces_g", "traces_e")), {"/": {"dt": "0.008 µs"}})
save("time-first", pair(lambda x: x.transpose(1, 0, 2)), {"/": {"dt": 8, "dt_units": "ns"}})
save("time-first-alternating", {"data": cplx(alternating).T.copy()}, sequence="g,e")
save("time-first-labels", {"data": cplx(alternating).T.copy(), "labels": labels.astype("f4")})
save("split", {"Ig": g[..., 0], "Qg": g[..., 1], "Ie": e[..., 0], "Qe": e[..., 1], "t_us": (times * 1e6).astype("f4")}, {})
save("split-digits", {"I0": g[..., 0], "Q0": g[..., 1], "I1": e[..., 0], "Q1": e[..., 1], "fs": 1 / DT}, {})
save("digit-groups", {"0/I": g[..., 0], "0/Q": g[..., 1], "1/I": e[..., 0], "1/Q": e[..., 1]})
save("split-groups", {"ground/real": g[..., 0], "ground/imag": g[..., 1], "excited/real": e[..., 0], "excited/imag": e[..., 1], "axes/time": times}, {})
save("two-digitizer-channels", {"chA": alternating[..., 0], "chB": alternating[..., 1], "prep": np.array(["g", "e"] * SHOTS, "S")})
save("compound", pair(lambda x: x[..., ::-1].copy().view([("Q", "i2"), ("I", "i2")])[..., 0]), {"ground": {"dt": np.float32(DT)}})
save("state-attribute", {"first": e, "other": g}, {"/": {"dt": DT}, "first": {"prepared_state": 1}, "other": {"prepared_state": "g"}})
save("segments", {f"{state}/shot_{k}": x for state, all in pair().items() for k, x in enumerate(all)})
save("one-channel", pair(lambda x: x[..., 0]), channels=1)
save("leading-axis", pair(lambda x: x[None]))
save("stated-axes", {"x": ge.transpose(3, 2, 0, 1)}, axes="iq,time,state,shot")
save("axes-attribute", {"x": ge.transpose(3, 2, 0, 1)}, {"x": {"dims": "IQ, sample, prep, rep", "dt": DT}})
save("state-vector", {"data": ge[::-1], "states": np.array(["e", "g"], TEXT)})
save("integrated", pair(last), integrated=True)
save("integrated-and-traces", pair(last, ("iq_g", "iq_e")) | pair(names=("raw_g", "raw_e")))
save("integrated-with-timestamps", {"iq": cplx(last(alternating)), "time": np.arange(2 * SHOTS) * 1e-3, "state": labels}, integrated=True)
table = np.rec.fromarrays([*last(alternating).T, labels], names="I,Q,prepared")
save("table", {"shots": table}, {}, integrated=True)
save("columns", {"shots": np.c_[labels, last(alternating)]}, {"shots": {"columns": ["label", "I", "Q"]}}, integrated=True)

# Labels and sequences.
order = np.argsort(np.random.default_rng(4).permutation(labels), kind="stable")
shuffled, prepared = np.empty_like(alternating), np.empty(2 * SHOTS, "u1")
shuffled[order], prepared[order] = np.r_[g, e], np.repeat([0, 1], SHOTS)
save("labels", {"traces": shuffled, "prepared_state": prepared.astype(bool), "measured_state": 1 - prepared, "temperature": np.random.default_rng(5).random(2 * SHOTS)})
save("labels-from-one", {"traces": shuffled, "meta/label": prepared + 1})
save("labels-enum", {"traces": shuffled, "state": (1 - prepared).astype(h5py.enum_dtype({"excited": 0, "ground": 1}, "u1"))})
save("labels-by-flag", {"traces": shuffled, "which": prepared * 0.37}, labels="which")
expect("labels-offered", "labels-by-flag.h5", refuses="--labels /which")
save("labels-is-ground", {"traces": shuffled, "is_ground": prepared == 0})
save("labels-no-pi", {"traces": shuffled, "no_pi": 1 - prepared}, labels="no_pi")
save("labels-flags", {"traces": shuffled, "labels": 1 - prepared}, {"/": {"dt": DT}, "labels": {"flag_values": [0, 1], "flag_meanings": "excited ground"}})
save("bare-table", {"data": np.c_[last(shuffled), prepared]}, {}, traces="data[:,0], data[:, 1]", labels="data[:,2]", integrated=True)
expect("bare-table-offered", "bare-table.h5", refuses=r"--traces '/data\[:,0\],/data\[:,1\]' --labels")
expect("index-too-high", "bare-table.h5", traces="data[:,3]", refuses="no index 3")
expect("index-too-long", "bare-table.h5", traces="data[:,0,0]", refuses="cannot take the index")
save("indexed-states", {"data": np.stack([e, g])}, ground="data[1]", excited="data[0]")
blobs = np.random.default_rng(6).normal(size=(1200, 2)) + np.tile([[0, 0], [2, 1]], (600, 1))
save("verdicts", {"I": blobs[:, 0], "Q": blobs[:, 1], "state": blobs @ [0.7, 0.6] > 1.1}, {}, refuses="a controller's verdicts")
write("overlapping.h5", {"I": blobs[:, 0], "Q": blobs[:, 1], "state": np.tile([False, True], 600)}, {})
save("halves", {"data": np.r_[g, e]}, sequence="g...,e...")
expect("counted", "halves.h5", sequence="64g,64e")
expect("classify", "halves.h5", unlabelled=True, order="?")
heralded = np.stack([f, g, f, e], axis=1)
save("classify-beside", pair() | {"experiment": f}, unlabelled=True, extra=True)
save("classify-numbered", {"shots_0": np.r_[g, e]}, unlabelled=True)
save("heralded", {"data": heralded.reshape(-1, SAMPLES, 2)}, sequence="h,g,h,e", order="hghe")
expect("skipped", "heralded.h5", sequence="x,g,x,e", order="xgxe")
save("heralded-attribute", {"data": heralded.reshape(-1, SAMPLES, 2)}, {"data": {"sequence": "h,g,h,e", "dt": DT}}, order="hghe")
save("heralded-axis", {"data": heralded.swapaxes(0, 1)}, axes="state,shot,time,iq", sequence="h,g,h,e", order="hghe")
save("heralded-states", pair(lambda x: np.stack([f, x], axis=1)), sequence="h,g", order="hghg")
save("heralded-readings", {"data": heralded.reshape(SHOTS, 2, 2, SAMPLES, 2).swapaxes(0, 1)}, {"data": {"axes": "state shot reading time iq", "dt": DT}}, sequence="h,g", order="hghg")
expect("heralded-readings-misfit", "heralded-readings.h5", sequence="h,g,h,e", refuses="length 2.*4 steps")
save("state-word-in-path", {"cooldown_f/traces": shuffled, "cooldown_f/labels": prepared})
save("joined", {"data": cplx(alternating).ravel()}, sequence="g,e", recordLength=SAMPLES)
expect("joined-wrongly", "joined.h5", sequence="g,e", recordLength=SAMPLES + 1, refuses="not whole records")
expect("joined-unsaid", "joined.h5", sequence="g,e", refuses="--record-length")
save("joined-attribute", pair(lambda x: cplx(x).ravel()), {"/": {"dt": DT, "samples_per_record": SAMPLES}})
save("joined-buffers", {"data": alternating.reshape(8, -1, 2)}, sequence="g,e", recordLength=SAMPLES)
save("joined-columns", {"data": cplx(alternating).reshape(8, -1).T.copy()}, sequence="g,e", recordLength=SAMPLES)
save("interleaved", {"buffer": alternating.ravel()}, sequence="g,e", recordLength=SAMPLES, axes="shot,time,iq")
save("interleaved-rows", pair(lambda x: x.reshape(SHOTS, -1)), recordLength=SAMPLES, axes="shot,time,iq")
save("middle-iq", {"data": alternating.swapaxes(1, 2)}, sequence="g,e")
save("middle-states", {"data": np.stack([g, e], axis=1)[..., 0]}, sequence="g,e", refuses="--axes shot,state,time")
expect("middle-states-settled", "middle-states.h5", sequence="g,e", axes="shot,state,time", channels=1)
write("only-g.h5", {"data": g, "t": times}, {})
write("only-e.h5", {"scope/data": e.astype("f4") / 4}, {"scope/data": {"scale_factor": 4.0}})
expect("two-files", "", ground="only-g.h5", excited="only-e.h5:scope/data")
save("crossed-cables", {"Q": alternating[..., 0], "I": alternating[..., 1]}, traces="Q,I", sequence="g,e")
expect("selected-pairs", "split.h5", ground="Ig,Qg", excited="/Ie,/Qe")

# Units.
save("scaled", pair(lambda x: 2 * x + 10), {name: {"scale_factor": 0.5, "add_offset": -5.0, "units": "mV", "dt": DT} for name in pair()}, unit="mV")
save("mixed-units", {"g": g * 1e-3, "e": e * 1e3}, {"g": {"units": "V", "dt": DT}, "e": {"units": "uV"}}, unit="V", gain=1e-3)
save("alazar", pair(lambda x: (x + 2048).astype("u2") << 4), {"/": {"samples_per_second": 1 / DT, "input_range": 0.4, "bits_per_sample": 12}},
     unit="V", gain=0.4 / 2047.5, offset=0.2 / 2047.5)
z = cplx(alternating)
save("polar", {"magnitude": abs(z), "phase": np.degrees(np.angle(z)), "labels": labels})
save("polar-decibels", {"S21 mag": 20 * np.log10(abs(z) + 1e-9), "S21 phase": np.angle(z), "labels": labels},
     {"/": {"dt": DT}, "S21 mag": {"unit": "dB"}, "S21 phase": {"unit": "rad"}})

# The time base.
save("no-dt", pair(), {}, dt=0)
expect("dt-by-flag", "no-dt.h5", dtFlag=DT)
save("bare-dt", pair(), {"/": {"dt": 8}}, dt=0, assumes="known unit")
save("json-dt", pair(), {"/": {"config": '{"awg": {"sample_rate": 2.4e9}, "adc": {"sample_rate": "125 MS/s"}}'}})
save("instrument-dt", pair(), {"ATS9373": {"sample_rate": 1 / DT}, "AWG1": {"sample_rate": 2.4e9}})
save("time-by-unit", pair() | {"tau": times * 1e9}, {"tau": {"units": "ns"}})
save("two-clocks", pair(), {"/": {"dt": DT, "sample_rate": 1e9}}, refuses="8ns.*1ns.*--dt")
save("decimated", pair(), {"/": {"sample_rate": 1e9, "decimation": 8}}, refuses="--dt 8ns or --dt 1ns")
save("uneven-time", pair() | {"time": times**2 / DT}, {}, refuses="even steps")

# Qubits and sweeps.
save("qubit-groups", {f"q{n}/{state}": shifted(x, q) for q, n in enumerate((2, 10)) for state, x in pair().items()}, qubits=["q2", "q10"])
save("qubit-suffixes", {f"{c}_{state}_Q{q + 1}": shifted(last(x), q)[:, i] for q in range(2) for state, x in pair(names="ge").items() for i, c in enumerate("IQ")},
     qubits=["Q1", "Q2"], integrated=True)
both = np.c_[labels, 1 - labels]
swapped = np.stack([e, g], axis=1).reshape(-1, SAMPLES, 2)
save("qubit-datasets", {"qA": alternating, "qB": shifted(swapped, 1), "prepared_state": both[:, ::-1]},
     {"/": {"dt": DT}, "prepared_state": {"qubits": ["qB", "qA"]}}, qubits=["qA", "qB"])
save("qubit-axis", {"traces": np.stack([alternating, shifted(swapped, 1), shifted(alternating, 2)], axis=1), "prepared_state": np.c_[both, labels]},
     qubits=["q0", "q1", "q2"])
save("multiplexed", {"traces": alternating, "prepared_state": np.c_[labels, np.arange(2 * SHOTS) // 2 % 2], "qubits": np.array(["left", "right"], TEXT), "frequencies": [25e6, 45e6]},
     line=["left", "right"])
save("one-hot", {"traces": alternating, "labels": both[:, ::-1]}, assumes="one-hot")
amplitudes = [0.1, 0.2, 0.4]
swept = np.stack([shifted(ge, point=k) for k in range(3)], axis=1)  # state, point, shot, time, iq
save("sweep", {"ground": swept[0], "excited": swept[1], "amplitudes": amplitudes}, sweep={"amplitudes": amplitudes})
save("sweep-groups", {f"amp_{a}/{state}": swept[s, k] for k, a in enumerate(amplitudes) for s, state in enumerate("ge")}, sweep={"amp": amplitudes})
save("sweep-unnamed", {"data": last(swept)}, {}, axes="state,sweep,shot,iq", integrated=True, sweep={"sweep": [0, 1, 2]})
expect("sweep-in-doubt", "sweep-unnamed.h5", refuses="--axes state,")
flat = last(swept).transpose(1, 2, 0, 3).reshape(-1, 2)
save("sweep-column", {"iq": flat, "labels": np.tile(labels, 3), "power": np.repeat(amplitudes, 2 * SHOTS)}, {}, integrated=True, sweep={"power": amplitudes})
mixed = np.argsort(np.argsort(np.random.default_rng(6).permutation(np.repeat(range(3), 2 * SHOTS)), kind="stable"))
save("sweep-shuffled", {"iq": flat[mixed], "labels": np.tile(labels, 3)[mixed], "power": np.repeat(amplitudes, 2 * SHOTS)[mixed]}, {},
     integrated=True, sweep={"power": amplitudes}, skips=True)
expect("sweep-shuffled-order", "sweep-shuffled.h5", sequence="g,e", refuses="no regular order")
save("qubit-rows", {"iq": np.r_[last(alternating), last(f), shifted(last(alternating), 1)], "labels": np.r_[labels, [-1] * SHOTS, labels],
                    "qubit": np.repeat([b"a", b"b"], [3 * SHOTS, 2 * SHOTS])}, {}, integrated=True, qubits=["a", "b"], skips=True)

save("sweep-units", {f"{p}dBm/{state}": swept[s, k] for k, p in enumerate((-30, -25, -5)) for s, state in enumerate("ge")}, sweep={"power": [-30, -25, -5]})
save("resonators", {f"rr{q + 1}": shifted(last(ge), q).swapaxes(1, 2) for q in range(2)}, {}, axes="state,iq,shot", qubits=["rr1", "rr2"], integrated=True)
save("numbered-lines", {f"iq_{q}": shifted(last(alternating), q) for q in range(2)}, {}, refuses="may number qubits.*opens with --sequence g,e")
expect("numbered-lines-settled", "numbered-lines.h5", sequence="g,e", qubits=["q0", "q1"], integrated=True)

# Shots in parts.
cuts = np.s_[:10], np.s_[10:33], np.s_[33:]
numbers = 1, 2, 10
save("batch-groups", {f"batch_{n}/{state}": x[cut] for n, cut in zip(numbers, cuts) for state, x in pair().items()}, assumes="3 sets.*joined")
expect("batch-pattern", "batch-groups.h5", ground="/batch_*/ground", excited="batch_*/excited")
expect("batch-twice", "batch-groups.h5", ground="batch_1/ground\0batch_*/ground", excited="batch_*/excited", refuses="named twice")
save("runs-alike", {f"run_{n}/{c}_{state}": last(x)[cut, i] for n, cut in zip(numbers, cuts) for state, x in pair(names="ge").items() for i, c in enumerate("IQ")},
     {}, integrated=True)
expect("runs-pattern", "runs-alike.h5", ground="run_*/I_g,run_*/Q_g", excited="run_*/I_e,run_*/Q_e", integrated=True)
save("runs-unlike", {f"run_{k}/{state}": last(swept[s, k]) for k in range(2) for s, state in enumerate("ge")}, {}, refuses="2 sets")
save("batch-labels", {f"part{n}/{name}": x[cut] for n, cut in zip(numbers, cuts) for name, x in (("traces", shuffled), ("labels", prepared))})
save("batch-order", {f"block{n}": alternating[cut] for n, cut in zip(numbers, cuts)}, sequence="g,e", assumes="runs on")
save("shot-attributes", {f"shot_{k}": x for k, x in enumerate(last(shuffled) @ [1, 1j])}, {f"shot_{k}": {"prepared_state": "ge"[p]} for k, p in enumerate(prepared)},
     integrated=True)
save("shot-groups", {f"{state}/shot_{k}/{c}": x[i] for state, shots_ in pair(last).items() for k, x in enumerate(shots_) for i, c in enumerate("IQ")}, {}, integrated=True)
for folder, files in {
    "states": {"ground": g, "excited": e},
    "channels": {"I": shuffled[..., 0], "Q": shuffled[..., 1], "labels": prepared},
    "parts": {f"{state}/{n}": x[cut] for n, cut in zip(numbers, cuts) for state, x in pair().items()},
    "shots": {f"{state}{k}": x for state, all_ in pair(lambda x: x[:16]).items() for k, x in enumerate(all_)},
    "all": {f"day{n}": shuffled[cut] for n, cut in zip(numbers, cuts)},
}.items():
    for stem, content in files.items():
        os.makedirs(os.path.dirname(f"folders/{folder}/{stem}"), exist_ok=True)
        np.save(f"folders/{folder}/{stem}.npy", content)
expect("folder-of-states", "folders/states", dtFlag=DT)
expect("folder-of-channels", "folders/channels", dtFlag=DT)
expect("folder-of-folders", "folders/parts", dtFlag=DT)
expect("folders-by-state", "", ground="folders/parts/ground", excited="folders/parts/excited/*.npy", dtFlag=DT)
expect("files-of-channels", "", traces="folders/channels/I.npy,folders/channels/Q.npy", labels="folders/channels/labels.npy", dtFlag=DT)
expect("parts-with-one-file-of-labels", "", traces="folders/all", labels="folders/channels/labels.npy", dtFlag=DT)

expect("file-for-each-shot", "", ground="folders/shots/g*", excited="folders/shots/e*", dtFlag=DT, first=16, assumes="is one shot")

# Heralds that lie apart.
save("herald-datasets", pair() | {"herald_ground": f, "herald_excited": f.astype("f4")}, order="hghg", assumes="holds the heralds")
expect("herald-by-state", "plain.h5", ground="ground", excited="excited", heraldGround="second", heraldExcited="second", order="hghg")
save("herald-columns", {"t": np.rec.fromarrays([*last(alternating).T, *last(np.repeat(f, 2, axis=0)).T, labels], names="I,Q,I_herald,Q_herald,prepared")}, {},
     integrated=True, order="hghe")
expect("herald-named", "herald-columns.h5", traces="t/I,t/Q", herald="t/I_herald,t/Q_herald", integrated=True, order="hghe")
expect("herald-misfit", "herald-columns.h5", traces="t/I,t/Q", herald="t/I_herald", refuses="not saved like")

# Tables.
save("last-row-short", {"I": np.r_[last(shuffled)[:, 0], 0], "Q": last(shuffled)[:, 1], "labels": np.r_[prepared, 1]}, {}, integrated=True, assumes="last row of /labels")
save("channel-short", {"I": last(shuffled)[:, 0], "Q": last(shuffled)[:100, 1], "labels": prepared}, {}, refuses="shapes differ")
save("sample-columns", {f"{c}{k}": shuffled[:, k, i] for i, c in enumerate("IQ") for k in range(SAMPLES)} | {"label": prepared}, assumes="one sample of every shot")
save("labels-0-2", {"traces": shuffled, "labels": 2 * prepared}, assumes="second stands for the excited")
save("counted-rows", pair(lambda x: np.c_[np.arange(SHOTS), last(x)]), {}, integrated=True, assumes="count or date")
save("stamped", {c + state: np.rec.fromarrays([last(x)[:, i], np.arange(SHOTS)], names="value,timestamp") for state, x in pair(names="ge").items() for i, c in enumerate("IQ")},
     {}, integrated=True)
expect("stamped-named", "stamped.h5", ground="Ig,Qg", excited="Ie/value,Qe/value", integrated=True)
records = np.zeros(2 * SHOTS, [("prepared", "S1"), ("I", "i2", SAMPLES), ("Q", "i2", SAMPLES)])
records["prepared"], records["I"], records["Q"] = np.array(["g", "e"])[prepared], shuffled[..., 0], shuffled[..., 1]
save("array-columns", {"records": records})
expect("array-columns-named", "array-columns.h5", traces="records")
save("label-column", {"data": np.c_[prepared, shuffled[..., 0]]}, traces="data[:,1:]", labels="data[:,0]", channels=1)
expect("label-column-offered", "label-column.h5", refuses=r"--traces '/data\[:,1:41\]' --labels")

# Links.
save("links", {"raw/a": g, "raw/b": e, "ground": h5py.SoftLink("/raw/a"), "excited": h5py.SoftLink("/raw/b"), "raw/up": h5py.SoftLink("/"),
               "loop": h5py.SoftLink("/loop"), "gone": h5py.SoftLink("/nowhere")})
save("linked-beside", {"ground": h5py.ExternalLink("plain.h5", "ground"), "excited": h5py.ExternalLink("plain.h5", "excited")})
save("inner/linked-outside", {"ground": g, "excited": h5py.ExternalLink("../plain.h5", "excited")}, refuses="--follow-external")
expect("linked-outside-followed", "inner/linked-outside.h5", followExternal=True)
save("second-unreadable", pair() | {"second": h5py.SoftLink("/nowhere")}, refuses="/second.*dangling")

# Doubts and refusals.
save("two-runs", {f"{run}/{state}": x for run in ("before", "after") for state, x in pair().items()}, refuses="2 sets.*--ground /after/ground.*--ground /before/ground")
expect("one-run-of-two", "two-runs.h5", traces="/before")
save("nameless-states", pair(names=("even", "odd")), refuses="--ground /even --excited /odd")
save("state-or-iq", {"data": ge[..., 0]}, refuses="--axes state,shot,time")
save("batches", pair(lambda x: x.reshape(8, 8, SAMPLES, 2)), refuses="--axes shot,sweep,time,iq")
expect("batches-pooled", "batches.h5", axes="shot,shot,time,iq")
save("two-label-sets", {"traces": shuffled, "labels": prepared, "prepared": 1 - prepared}, refuses="/labels or /prepared")
save("labels-too-few", {"traces": shuffled, "labels": prepared[:-1]}, refuses=r"\(127,\) do not fit")
save("labels-of-bits", {"traces": shuffled, "labels": np.arange(2 * SHOTS) % 4}, refuses="not prepared states")
save("ground-only", {"ground": g}, refuses="excited")
save("unequal", {"ground": g, "excited": e[:, :30]}, refuses="40 samples.*30")
save("averaged", pair(lambda x: x.mean(0, keepdims=True)), refuses="averag")
save("averaged-vectors", pair(lambda x: cplx(x).mean(0)), refuses="averag")
save("averaged-with-time", pair(lambda x: x.mean(0)) | {"time": times}, {}, refuses="averag")
save("averaged-rows", {"data": cplx(ge.mean(1))}, sequence="g,e", refuses="averag|--axes")
save("averaged-records", pair(), {"ground": {"num_averages": 1000}}, refuses="average of 1000")
save("no-shots", pair(lambda x: x[:0]), refuses="empty")
save("no-datasets", {}, refuses="no dataset")
expect("misspelt", "plain.h5", ground="grund", excited="excited", refuses="did you mean /ground")
expect("too-few-roles", "plain.h5", axes="shot,time", refuses="2 roles.*3 axes")
save("deep", {"/".join("a" * 70): g[:1]}, refuses="limit of 64")
with h5py.File("huge.h5", "w") as out:
    for name in pair():
        out.create_dataset(name, (10**6, 2**36), "i2", chunks=(1, 1024))
expect("huge", "huge.h5", refuses="limit")
