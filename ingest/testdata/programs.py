"""Files as lab programs write them, from descriptions of their formats."""
import warnings

import h5netcdf

from common import *

warnings.filterwarnings("ignore", "You are writing invalid netcdf")  # complex numbers, as QCoDeS writes them

z = cplx(alternating)
amplitudes = [0.1, 0.2, 0.4]
swept = np.stack([shifted(ge, point=k) for k in range(3)], axis=1)  # state, point, shot, time, iq


def netcdf(name, variables, attrs=None, **outcome):
    """variables maps a name to its dimensions, its values and perhaps its attributes."""
    with h5netcdf.File(name, "w", invalid_netcdf=True) as out:
        out.attrs.update(attrs or {})
        for variable, (dimensions, values, *own) in variables.items():
            values, dimensions = np.asarray(values), tuple(dimensions.split())
            for dimension, length in zip(dimensions, values.shape):
                if dimension not in out.dimensions:
                    out.dimensions[dimension] = length
            text = values.dtype.kind == "U"
            packing = {"compression": "gzip", "shuffle": True} if values.nbytes > 12000 else {}
            made = out.create_variable(variable, dimensions, TEXT if text else values.dtype, **packing)
            made[...] = values.astype(object) if text else values
            made.attrs.update(*own or [{}])
    expect(name.split(".")[0], name, **outcome)


netcdf("xarray.nc", {"I": ("shot state time", ge.swapaxes(0, 1)[..., 0]), "Q": ("shot state time", ge.swapaxes(0, 1)[..., 1]),
                     "state": ("state", [0, 1]), "time": ("time", times * 1e6, {"units": "us"})})
netcdf("xarray-reordered.nc", {"signal": ("tau quadrature prep run", ge[::-1, ..., ::-1].transpose(2, 3, 0, 1)), "prep": ("prep", ["e", "g"]),
                               "quadrature": ("quadrature", ["Q", "I"]), "tau": ("tau", times * 1e9, {"units": "nanoseconds"})})
netcdf("xarray-label-coordinate.nc", {"s21": ("dim_0 dim_1", z, {"coordinates": "prepared"}), "prepared": ("dim_0", labels)}, {"dt": DT})
netcdf("xarray-time-misnamed.nc", {name: ("shot record", x) for name, x in pair(cplx).items()}, refuses="may be time")
netcdf("xarray-averaged.nc", {"I": ("state time", ge.mean(1)[..., 0]), "time": ("time", times)}, refuses="averag")
netcdf("xarray-qubit-datasets.nc", {
    key: value for q, name in enumerate(("q06", "q07")) for key, value in {
        f"y{name}": (f"qubit_states{name} ro_frequencies{name} loops ReIm", shifted(last(swept), q).astype("f8"), {"qubit": name, "units": "NA"}),
        f"qubit_states{name}": (f"qubit_states{name}", [0, 1]), f"ro_frequencies{name}": (f"ro_frequencies{name}", amplitudes)}.items()
}, {"tuid": "20250521-100809-071"}, integrated=True, qubits=["q06", "q07"], sweep={"ro_frequencies": amplitudes}, acquired="2025-05-21T10:08:09Z")

blobs = np.stack([last(ge), shifted(last(ge), 1)], axis=1).astype("f8")
netcdf("ds_raw.h5", {c + state: ("qubit n_runs", blobs[s, ..., i]) for s, state in enumerate("ge") for i, c in enumerate("IQ")}
       | {"qubit": ("qubit", ["qA1", "qA2"]), "n_runs": ("n_runs", np.arange(1.0, SHOTS + 1))}, integrated=True, qubits=["qA1", "qA2"])
netcdf("qualibrate-time-of-flight.h5", {name: ("qubit readout_time", ge.mean(1)[..., 0]) for name in ("adcI", "adcQ", "adc_single_runI", "adc_single_runQ")}
       | {"qubit": ("qubit", ["q1", "q2"]), "readout_time": ("readout_time", np.arange(SAMPLES), {"units": "ns"})}, refuses="averag")

run = {"guid": "aaaaaaaa-0000", "run_id": 7, "run_timestamp": "2024-03-01 12:00:00"}
netcdf("qcodes.nc", {"alazar_signal": ("awg_pi_amplitude alazar_records alazar_time_axis", cplx(ge)), "awg_pi_amplitude": ("awg_pi_amplitude", [0, 0.42]),
                     "alazar_records": ("alazar_records", np.arange(SHOTS)), "alazar_time_axis": ("alazar_time_axis", times, {"unit": "s"})},
       run, acquired="2024-03-01T12:00:00Z")
netcdf("qcodes-gathered.nc", {"signal": ("multi_index", cplx(last(alternating))), "multi_index": ("multi_index", np.arange(2 * SHOTS), {"compress": "shot state"}),
                              "shot": ("shot", np.arange(SHOTS)), "state": ("state", [0, 1])}, run, integrated=True)


def quantify(name, setpoints, values, **outcome):
    netcdf(name, {f"{letter}{i}": ("dim_0", column, {"name": title, "units": unit}) for letter, columns in (("x", setpoints), ("y", values))
                  for i, (title, unit, column) in enumerate(columns)}, {"tuid": "20230509-135911-755-9471f2"}, integrated=True, **outcome)


point = last(alternating).astype("f8")
flat = last(swept).transpose(1, 2, 0, 3).reshape(-1, 2).astype("f8")
quantify("quantify.hdf5", [("Prepared state", "", labels)], [("I", "V", point[:, 0]), ("Q", "V", point[:, 1])], unit="V")
quantify("quantify-polar.hdf5", [('"x"', '""', labels)], [('"S21"', '"V"', abs(cplx(point))), ('"arg"', '"deg"', np.angle(cplx(point), deg=True))], unit="V")
quantify("quantify-sweep.hdf5", [("state", "", np.tile(labels, 3)), ("pulse_amp", "V", np.repeat(amplitudes, 2 * SHOTS))],
         [("I", "", flat[:, 0]), ("Q", "", flat[:, 1])], sweep={"pulse_amp": amplitudes})
quantify("quantify-qubits.hdf5", [("state", "", labels)], [(c, "", shifted(point, q)[:, i]) for q in range(2) for i, c in enumerate("IQ")], qubits=["q0", "q1"])


def pycqed(name, setpoints, values, **outcome):
    names = {f"{kind}_{key}": np.array([column[i] for column in columns], "S") for kind, columns in (("sweep_parameter", setpoints), ("value", values))
             for i, key in enumerate(("names", "units"))}
    save(name, {"Experimental Data/Data": np.stack([column[2] for column in setpoints + values], axis=1).astype("f8")},
         {"Experimental Data": names}, integrated=True, **outcome)


def counter(rows):
    return [("Transient time", "s", np.arange(len(rows)))], [("raw w0", "", rows[:, 0]), ("raw w1", "", rows[:, 1])]


pycqed("pycqed.hdf5", *counter(point))
pycqed("pycqed-heralded.hdf5", *counter(np.tile(last(np.stack([g, g, g, e], axis=1)).reshape(-1, 2), (8, 1))), refuses="h,g,h,e")
pycqed("pycqed-sweep.hdf5", [("Shot", "#", np.tile(np.arange(2 * SHOTS), 3)), ("RO power", "dBm", np.repeat(amplitudes, 2 * SHOTS))], counter(flat)[1], sweep={"RO power": amplitudes})
pycqed("pycqed-transient.hdf5", [("Transient time", "s", times)], counter(g.mean(0))[1], refuses="averag")


def labber_log(steps, traces=None, scalars=None, log=""):
    """steps maps a name to its values, the innermost first."""
    grids = [grid.ravel() for grid in np.meshgrid(*list(steps.values())[::-1], indexing="ij")[::-1]]
    names = [(name, "") for name in steps] + ([("Digitizer - Value", "Real"), ("Digitizer - Value", "Imaginary")] if scalars is not None else [])
    columns = np.array(grids + ([] if scalars is None else list(scalars.T)), "f8")
    inner = len(next(iter(steps.values())))
    datasets: dict[str, object] = {"Data/Channel names": np.array(names, [("name", TEXT), ("info", TEXT)]), "Data/Data": columns.reshape(len(names), -1, inner).transpose(2, 0, 1)}
    for name, values in (traces or {}).items():
        datasets |= {f"Traces/{name}": values.transpose(1, 2, 0).astype("f4"), f"Traces/{name}_N": [values.shape[1]], f"Traces/{name}_t0dt": [[0, DT]]}
    return {log + path: values for path, values in datasets.items()}


def labber(name, datasets, settings=None, **outcome):
    traces = [path for path, values in datasets.items() if "Traces/" in path and np.ndim(values) == 3]
    logged = [(path.split("/")[-1],) for path in traces] or [("Digitizer - Value",)]
    save(name, datasets | {"Log list": np.array(logged, [("channel_name", TEXT)])},
         {path: {"complex": datasets[path].shape[1] == 2, "x, name": "Time", "x, unit": "s"} for path in traces}
         | {"Instrument config/Alazar - Other: 1, Digitizer at localhost": settings or {}}, **outcome)


channel, pulse, repeat = "Digitizer - Ch1 - Data", {"Pi pulse": [0, 1]}, {"Repeat": np.arange(SHOTS)}
labber("labber.hdf5", labber_log(pulse | repeat, {channel: alternating}))
expect("labber-sequence", "labber.hdf5", sequence="g,e")
labber("labber-amplitude.hdf5", labber_log({"AWG - Amplitude": [0, 0.3], "Knob": np.arange(SHOTS) * 0.5}, {channel: alternating}), labels="AWG - Amplitude")
expect("labber-amplitude-sequence", "labber-amplitude.hdf5", sequence="g,e")
expect("labber-amplitude-offered", "labber-amplitude.hdf5", refuses="--labels '/Data/Data/AWG - Amplitude'")
joined = ge.reshape(2, -1, 2)
labber("labber-records.hdf5", labber_log(pulse, {channel: joined[..., :1], channel.replace("1", "2"): joined[..., 1:]}), {"Number of records": float(SHOTS)})
labber("labber-record-length.hdf5", labber_log(pulse, {channel: joined}), recordLength=SAMPLES)
expect("labber-records-unsaid", "labber-record-length.hdf5", refuses="--record-length")
half = {"Repeat": np.arange(SHOTS // 2)}
labber("labber-appended.hdf5", labber_log(pulse | half, {channel: alternating[:SHOTS]}) | labber_log(pulse | half, {channel: alternating[SHOTS:]}, log="Log_2/"))
labber("labber-aborted.hdf5", labber_log(pulse | {"Repeat": np.r_[np.arange(SHOTS), [np.nan] * 9]}, {channel: alternating}))
labber("labber-sweep.hdf5", labber_log(repeat | pulse | {"RO - Power": amplitudes}, {channel: swept.swapaxes(0, 1).reshape(-1, SAMPLES, 2)}), sweep={"RO - Power": amplitudes})
labber("labber-scalars.hdf5", labber_log(pulse | repeat | {"RO - Power": amplitudes}, scalars=flat), integrated=True, sweep={"RO - Power": amplitudes})
labber("labber-averaged.hdf5", labber_log(pulse | repeat, {channel: alternating}), {"Number of averages": 500.0}, refuses="average of 500")


def matlab(name, datasets, **outcome):
    classes = {path: {"MATLAB_class": np.bytes_("char" if values.dtype == "u2" else "double")} for path, values in datasets.items()}
    write(name, {path: np.ascontiguousarray(values.T) for path, values in datasets.items()}, classes, userblock_size=512)
    with open(name, "r+b") as out:
        out.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    expect(name.split(".")[0], name, **outcome)


def matlab_complex(x):
    return x.astype("f8").view([("real", "f8"), ("imag", "f8")])[..., 0]


matlab("matlab.mat", pair(matlab_complex) | {"dt": np.array([[DT]]), "comment": np.array([[ord(c) for c in "a cold run"]], "u2")})
matlab("matlab-columns.mat", {"s/traces": alternating.swapaxes(0, 1), "s/labels": labels[None] + 1.0, "s/Fs": np.array([[1 / DT]])})
matlab("matlab-vectors.mat", pair(lambda x: matlab_complex(last(x))[None]), integrated=True)
expect("matlab-axes", "matlab.mat", axes="time,shot")


def keysight(name, sources, **outcome):
    segments = {f"Waveforms/{source}/{source} Seg{k}Data": shot for source, shots in sources.items() for k, shot in enumerate(shots, 1)}
    save(name, segments | {"FileType/KeysightH5FileType": np.array(b"Keysight Waveform", "S40")},
         {f"Waveforms/{source}": {"XInc": DT, "YInc": 1e-3, "YOrg": 0.25, "XUnits": np.bytes_("Second"), "YUnits": np.bytes_("Volt")} for source in sources},
         sequence="g,e", unit="V", **outcome)


keysight("keysight", {"Channel 1": alternating[..., 0]}, channels=1, gain=1e-3, offset=0.25)
keysight("keysight-floats", {"Channel 1": alternating[..., 0].astype("f4"), "Channel 3": alternating[..., 1].astype("f4")}, traces="Channel 1,Channel 3")
expect("keysight-sources", "keysight-floats.h5", sequence="g,e", refuses="Channel 1.*Channel 3")

config = {"/": {"config": '{"expt": {"reps": 64, "rounds": 1}}'}}
save("qick", {"iq_list": ge.swapaxes(0, 1).astype("f4")}, config, sequence="g,e", dtFlag=DT)
save("slab", {c + state: last(x)[:, i] for state, x in pair(names="ge").items() for i, c in enumerate("IQ")} | {"If": last(f)[:, 0], "Qf": last(f)[:, 1], "fids": [0.9, 0.8, 0.7]},
     config, integrated=True, states=3)


def plottr(name, signal, setpoints, **outcome):
    save(name, {f"data/{key}": values for key, values in ({"signal": signal} | setpoints).items()},
         {"data": {"__creation_time_sec__": 1.7e9}, "data/signal": {"axes": np.array(list(setpoints), TEXT)}, "data/time": {"unit": "ns"}}, **outcome)


plottr("plottr.ddh5", z, {"repetition": np.arange(2 * SHOTS) // 2, "state": labels, "time": np.tile(times * 1e9, (2 * SHOTS, 1))}, acquired="2023-11-14T22:13:20Z")
plottr("plottr-flat.ddh5", z.ravel(), {"state": np.repeat(labels, SAMPLES), "time": np.tile(times * 1e9, 2 * SHOTS)})
plottr("plottr-nested.ddh5", cplx(ge), dict(zip(("state", "rep", "time"), np.meshgrid([0, 1], np.arange(SHOTS), times * 1e9, indexing="ij"))))

axes = {"x_ds_url": "/entry/data0/pi_pulse", "y_ds_url": "/entry/data0/iteration", "z_ds_url": "/entry/data0/recorded_timepoint", "ds_type": 3}
save("qkit", {"entry/data0/i_timetrace": ge[..., 0].astype("f4"), "entry/data0/q_timetrace": ge[..., 1].astype("f4"), "entry/data0/pi_pulse": np.array([0, 1], "f4"),
              "entry/data0/iteration": np.arange(SHOTS, dtype="f4"), "entry/data0/recorded_timepoint": times.astype("f4")},
     {"/": {"qkit": "1.0"}, "entry/data0/i_timetrace": axes, "entry/data0/q_timetrace": axes, "entry/data0/recorded_timepoint": {"ds_type": 0, "unit": "s"}})

save("presto", {"store_arr": z[:, None], "t_arr": times}, {"/": {"num_averages": 1}})
averaged = {"store_arr": cplx(ge.mean(1))[:, None], "t_arr": times, "ref_g": cplx(g.mean(0)), "ref_e": cplx(e.mean(0))}
save("presto-matches", averaged | {"match_g_arr": point[:, 0], "match_e_arr": point[:, 1]}, {"/": {"num_averages": SHOTS}}, integrated=True)
save("presto-averaged", averaged, {"/": {"num_averages": SHOTS}}, refuses="averag")

for name, expanded in (("auspex", False), ("auspex-expanded", True)):
    axes = {"round_robins": np.arange(SHOTS), "segment": np.arange(2), "time": times}
    columns: dict[str, np.ndarray] = dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij"))) if expanded else {}
    save(name, {"main/data/Data": z.ravel()} | {f"main/{key}": values for key, values in axes.items()} | {f"main/data/{key}": grid.ravel() for key, grid in columns.items()},
         {"main/data/Data": {"is_data": True}, "main/time": {"unit": "s"}} | {f"main/data/{key}": {"is_data": False} for key in columns})
    with h5py.File(f"{name}.h5", "a") as out:
        out["main/descriptor"] = np.array([out[f"main/{key}"].ref for key in (reversed(axes) if expanded else axes)], h5py.ref_dtype)
