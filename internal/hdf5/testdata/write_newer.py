"""Write the files in newer/, which need HDF5 2. It takes h5py 3.16 or later, built on that.

Element k of each flattened dataset is k % 50 * 2 + 1, where a complex number counts as two elements.
"""

from pathlib import Path

import h5py
import numpy as np

HERE = Path(__file__).parent


def write_newer() -> None:
    (HERE / "newer").mkdir(exist_ok=True)
    shape = (12, 10, 2)
    ramp = (np.arange(240) % 50 * 2 + 1).reshape(shape)
    with h5py.File(HERE / "newer/gzip.h5", "w", libver="latest") as out:
        out.create_dataset("data", data=ramp.astype("i2"), chunks=(5, 10, 2), compression="gzip")
    with h5py.File(HERE / "newer/virtual.h5", "w", libver="latest") as out:
        layout = h5py.VirtualLayout(shape, "i2")
        source = h5py.VirtualSource(out.create_dataset("a source of the virtual dataset", data=ramp.astype("i2")))
        for shot in range(shape[0]):
            layout[shot] = source[shot]
        out.create_virtual_dataset("data", layout)
    for name, native, dtype in (("complex", h5py.h5t.COMPLEX_IEEE_F32LE, "f4"), ("complex-half", h5py.h5t.COMPLEX_IEEE_F16LE, "f2")):
        with h5py.File(HERE / f"newer/{name}.h5", "w") as out:
            data = h5py.h5d.create(out.id, b"data", native, h5py.h5s.create_simple(shape[:2]))
            data.write(h5py.h5s.ALL, h5py.h5s.ALL, ramp.astype(dtype), mtype=native)


if __name__ == "__main__":
    write_newer()
