"""Write filters.h5 with h5py and hdf5plugin.

Element k of each flattened dataset is k % 50 * 2 + 1, but those in the group "noise" hold what its member "plain" does.
"""

import math
from pathlib import Path

import h5py
import hdf5plugin
import numpy as np
from h5py._hl.filters import FilterRefBase
from numpy.typing import NDArray

HERE = Path(__file__).parent
SHAPE = (31, 53, 2)


def ramp(dtype: str, shape: tuple[int, ...] = SHAPE) -> NDArray[np.generic]:
    return (np.arange(math.prod(shape)) % 50 * 2 + 1).reshape(shape).astype(dtype)


def filters() -> dict[str, FilterRefBase]:
    found = {
        "zstd": hdf5plugin.Zstd(),
        "bzip2": hdf5plugin.BZip2(),
        "lz4": hdf5plugin.LZ4(),
        "lz4 blocks": hdf5plugin.LZ4(nbytes=1000),
        "bitshuffle blocks": hdf5plugin.Bitshuffle(nelems=264),
    }
    for codec in ("none", "lz4", "zstd"):
        found[f"bitshuffle {codec}"] = hdf5plugin.Bitshuffle(cname=codec)
    for codec in ("blosclz", "lz4", "lz4hc", "snappy", "zlib", "zstd"):
        found[f"blosc {codec}"] = hdf5plugin.Blosc(cname=codec)
    found["blosc bits"] = hdf5plugin.Blosc(shuffle=hdf5plugin.Blosc.BITSHUFFLE)
    found["blosc unshuffled"] = hdf5plugin.Blosc(cname="blosclz", shuffle=hdf5plugin.Blosc.NOSHUFFLE)
    return found


def write_filters() -> None:
    # A stretch of noise comes back after more than 8191 bytes, which takes BloscLZ's long form of a distance.
    stretch = np.random.default_rng(1).integers(-90, 90, 300)
    noise = np.concatenate([stretch, np.zeros(4200), stretch, stretch[:7]]).astype("i2")
    with h5py.File(HERE / "filters.h5", "w", libver=("v110", "v110")) as out:
        out["noise/plain"] = noise
        for name, compression in filters().items():
            out.create_dataset(f"int16/{name}", data=ramp("i2"), chunks=(19, 53, 2), compression=compression)
            out.create_dataset(f"float64/{name}", data=ramp("f8"), chunks=(28, 53, 2), compression=compression)
            out.create_dataset(f"noise/{name}", data=noise, chunks=noise.shape, compression=compression)
        out.create_dataset("int16/shuffle zstd fletcher32", data=ramp("i2"), shuffle=True, fletcher32=True, compression=hdf5plugin.Zstd())
        out.create_dataset("int16/scaleoffset lz4", data=ramp("i2"), scaleoffset=0, compression=hdf5plugin.LZ4())
        out.create_dataset("float64/many blosc blocks", data=ramp("f8", (1500, 53, 2)), chunks=(1500, 53, 2), compression=hdf5plugin.Blosc(clevel=1))
        # The filter is optional and no library has it, so every chunk skips it.
        out.create_dataset("int16/unused filter", data=ramp("i2"), chunks=(19, 53, 2), compression=499, allow_unknown_filter=True)


if __name__ == "__main__":
    write_filters()
