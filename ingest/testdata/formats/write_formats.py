"""Write the sample files in this folder, each with the library that labs use for it. The tests need only the output.

    write_formats.py common    needs NumPy 2.2 or later, SciPy, xarray, netCDF4, pandas, PyTables and h5py
    write_formats.py filters   needs h5py and hdf5plugin
    write_formats.py newer     needs h5py 3.16 or later, built on HDF5 2

Files named run*, filter-* and newer-* hold the same simulated traces, and points-* their first samples as integrated shots.
In types.*, element k of each array of numbers, as its writer flattens it by rows, is k + 1, and complex ones are (k + 1)(1 - i).
"""

import sys
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

HERE = Path(__file__).parent
SHOTS, SAMPLES, DT = 100, 12, 8e-9
NOISE = np.random.RandomState(1).normal(0, 20, (2, SHOTS, SAMPLES, 2)).round()
GROUND, EXCITED = ((NOISE[state, ..., 0] + 1j * NOISE[state, ..., 1] + state * (30 + 20j)).astype("c8") for state in (0, 1))
STATES = {"ground": GROUND, "excited": EXCITED}
TRACES = np.stack([GROUND, EXCITED], axis=1).reshape(-1, SAMPLES)
LABELS = np.tile([0, 1], SHOTS)
LETTERS = np.tile(["g", "e"], SHOTS)
POINTS = TRACES[:, 0]
RAMP = np.arange(1, 25).reshape(2, 3, 4)


def pairs(traces: NDArray[np.complex64], dtype: str) -> NDArray[np.generic]:
    return np.stack([traces.real, traces.imag], axis=-1).astype(dtype)


def write_numpy() -> None:
    np.savez(HERE / "run.npz", ground=GROUND, excited=EXCITED, dt=DT)
    np.savez_compressed(HERE / "run-fortran.npz", traces=np.asfortranarray(pairs(TRACES, ">i2")), prepared=LETTERS, dt="8,0 ns")
    records = np.zeros(2 * SHOTS, [("prepared", "U1"), ("I", "<i2", (SAMPLES,)), ("Q", ">i2", (SAMPLES,))])
    records["prepared"], records["I"], records["Q"] = LETTERS, TRACES.real, TRACES.imag
    np.savez_compressed(HERE / "run-records.npz", shots=records, dt=DT)
    table = np.zeros(2 * SHOTS, np.dtype([("state", "?"), ("i", "f8"), ("q", "f8")], align=True))
    table["state"], table["i"], table["q"] = LABELS, POINTS.real, POINTS.imag
    np.save(HERE / "points.npy", table)
    arrays: dict[str, NDArray[np.generic]] = {}
    for dtype in "i1 u1 <i2 >u2 >i4 <u4 <i8 >u8 <f2 >f2 <f4 >f8".split():
        arrays[dtype.replace("<", "little ").replace(">", "big ")] = RAMP.astype(dtype)
    arrays["complex"] = (RAMP * (1 - 1j)).astype(">c16")
    arrays["group/fortran"] = np.asfortranarray(RAMP)
    arrays['["D1", 0]'] = RAMP
    arrays["texts"] = np.array(["µs", "q10"])
    arrays["pickled"] = np.array([{}, []], object)
    np.savez_compressed(HERE / "types.npz", allow_pickle=True, **arrays)
    np.save(HERE / "pickled.npy", arrays["pickled"])


def write_text() -> None:
    np.savetxt(HERE / "points.dat", np.c_[POINTS.real, POINTS.imag, LABELS], "%.4e", header="I Q state")
    header = ",".join(["prepared", *(f"{channel}_{k}" for k in range(SAMPLES) for channel in "IQ")])
    cells = np.c_[LETTERS, pairs(TRACES, "i2").reshape(2 * SHOTS, -1)]
    np.savetxt(HERE / "run.csv", cells, "%s", ",", header="# dt = 8 ns\n" + header, comments="")


def cell(*items: NDArray[np.generic] | str) -> NDArray[np.object_]:
    cells = np.empty(len(items), object)
    for i, item in enumerate(items):
        cells[i] = item
    return cells


def write_matlab() -> None:
    import scipy.io

    scipy.io.savemat(HERE / "run.mat", {**STATES, "dt": DT})
    scipy.io.savemat(HERE / "run-struct.mat", {"run": {"traces": TRACES, "prepared": cell(*LETTERS), "dt": "8 ns"}}, do_compression=True)
    structs = np.array([(RAMP,), (RAMP,)], [("x", object)])
    types = {"double": RAMP * 1.0, "int16": RAMP.astype("i2"), "complex": RAMP * (1 - 1j), "structs": structs, "cells": cell(RAMP, RAMP * 1.0)}
    scipy.io.savemat(HERE / "types.mat", {**types, "texts": np.array(["µs ", "q10"]), "names": cell("µs", "q10")})
    # Version 7.3 is HDF5 after a header, with reversed axes, and with cells as references.
    with h5py.File(HERE / "run-cells-7.3.mat", "w", userblock_size=512) as out:
        contents = [out.create_dataset(f"#refs#/{letter}", data=np.array([[ord(letter)]], "u2")) for letter in "ge"]
        for content in contents:
            content.attrs["MATLAB_class"] = np.bytes_("char")
        out.create_dataset("prepared", data=[[contents[label].ref for label in LABELS]], dtype=h5py.ref_dtype)
        traces = out.create_dataset("#refs#/t", data=np.ascontiguousarray(TRACES.T).view([("real", "f4"), ("imag", "f4")]))
        out.create_dataset("traces", data=[[traces.ref]], dtype=h5py.ref_dtype)
        out["dt"] = [[DT]]
    with (HERE / "run-cells-7.3.mat").open("r+b") as header:
        header.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def write_netcdf() -> None:
    import netCDF4
    import xarray as xr

    axes = ("qubit", "shot", "time")
    variables = {f"{channel}_{name[0]}": (axes, pairs(x, "i2")[None, ..., k]) for name, x in STATES.items() for k, channel in enumerate("IQ")}
    run = xr.Dataset(variables, {"qubit": ["qA1"], "time": ("time", 8.0 * np.arange(SAMPLES), {"units": "ns"})})
    run.to_netcdf(HERE / "run-cdf1.nc", format="NETCDF3_CLASSIC", engine="scipy")
    run.transpose("shot", ...).to_netcdf(HERE / "run-cdf2-records.h5", engine="scipy", unlimited_dims=["shot"])
    run.to_netcdf(HERE / "run-characters.nc", engine="netcdf4", encoding={"qubit": {"dtype": "S1"}})
    with netCDF4.Dataset(HERE / "types.nc", "w", format="NETCDF3_64BIT_DATA") as out:
        for name, length in {"record": None, "a": 3, "b": 4, "text": 2, "letter": 3}.items():
            out.createDimension(name, length)
        for dtype in "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8":
            out.createVariable(dtype, dtype, ("record", "a", "b"))[:] = RAMP
        out.createVariable("padded", "i1", ("record", "a"))[:] = np.arange(1, 7).reshape(2, 3)
        out.createVariable("texts", "S1", ("text", "letter"))[:] = np.array(["µs".encode(), b"q10"]).view("S1").reshape(2, 3)


def write_tables() -> None:
    import pandas as pd

    frame = pd.DataFrame({"I": POINTS.real, "prepared": LABELS == 1, "Q": POINTS.imag})
    frame.to_hdf(HERE / "points-fixed.h5", key="df", mode="w")
    frame.assign(prepared=LETTERS, shot=np.arange(2 * SHOTS)).set_index(["prepared", "shot"]).to_hdf(HERE / "points-index.h5", key="df", mode="w")
    frame.assign(prepared=LETTERS).to_hdf(HERE / "points-table.h5", key="df", mode="w", format="table", index=False, complib="blosc", complevel=5)
    categories = pd.DataFrame({"iq": POINTS, "prepared": pd.Categorical(LETTERS)})
    categories.to_hdf(HERE / "points-categories.h5", key="df", mode="w", format="table", index=False, complib="zlib", complevel=5)
    frame.to_csv(HERE / "points.csv", sep=";", decimal=",")
    with h5py.File(HERE / "points-cut.ddh5", "w") as out:
        out.create_group("data").attrs["__creation_time_sec__"] = 1.7e9
        out["data/state"] = np.append(LABELS, 0)
        out.create_dataset("data/signal", data=POINTS).attrs["axes"] = ["state"]
    with h5py.File(HERE / "run-text-column.h5", "w") as out:
        rows = np.zeros(2 * SHOTS, [("prepared", h5py.string_dtype()), ("I", "i2", (SAMPLES,)), ("Q", "i2", (SAMPLES,))])
        rows["prepared"], rows["I"], rows["Q"] = LETTERS, TRACES.real, TRACES.imag
        out.create_dataset("shots", data=rows, compression="gzip").attrs["dt"] = DT


def write_filters() -> None:
    import hdf5plugin

    filters = {"zstd": hdf5plugin.Zstd(), "lz4": hdf5plugin.LZ4(), "bitshuffle": hdf5plugin.Bitshuffle(), "blosc": hdf5plugin.Blosc()}
    for name, compression in filters.items():
        with h5py.File(HERE / f"filter-{name}.h5", "w", libver=("v110", "v110")) as out:
            out.attrs["dt"] = DT
            for state, traces in STATES.items():
                out.create_dataset(state, data=pairs(traces, "i4"), chunks=(60, SAMPLES, 2), compression=compression)


def write_newer() -> None:
    for kind in "gzip", "virtual", "complex":
        with h5py.File(HERE / f"newer-{kind}.h5", "w", libver="latest") as out:
            out.attrs["dt"] = DT
            for state, traces in STATES.items():
                if kind == "gzip":
                    out.create_dataset(state, data=traces, compression="gzip")
                elif kind == "complex":
                    native = h5py.h5t.COMPLEX_IEEE_F32LE
                    data = h5py.h5d.create(out.id, state.encode(), native, h5py.h5s.create_simple(traces.shape))
                    data.write(h5py.h5s.ALL, h5py.h5s.ALL, traces, mtype=native)
                else:
                    source = h5py.VirtualSource(out.create_dataset(f"#parts/{len(out)}", data=traces))
                    layout = h5py.VirtualLayout(traces.shape, traces.dtype)
                    for first in range(0, SHOTS, 10):
                        layout[first : first + 10] = source[first : first + 10]
                    out.create_virtual_dataset(state, layout)


if __name__ == "__main__":
    common = [write_numpy, write_text, write_matlab, write_netcdf, write_tables]
    for write in {"common": common, "filters": [write_filters], "newer": [write_newer]}[sys.argv[1]]:
        write()
