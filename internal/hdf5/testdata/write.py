"""Writes the sample files in this folder with h5py. Run it here; the tests need only its output.

Unless a comment says otherwise, element k of a dataset (in row-major order) is ramp(k).
"""
import os
import shutil

import h5py
import numpy as np

SHAPE = (12, 10, 2)


def ramp(shape=SHAPE, dtype="i2"):
    return (np.arange(np.prod(shape)) % 50 * 2 + 1).reshape(shape).astype(dtype)


def creation(chunks=None):
    plist = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    if chunks:
        plist.set_chunk(chunks)
    return plist


def low_level(f, name, plist, stored=h5py.h5t.STD_I16LE):
    return h5py.Dataset(h5py.h5d.create(f.id, name.encode(), stored, h5py.h5s.create_simple(SHAPE), plist))


def storage(f):
    chunks = (5, 4, 2)
    f["contiguous"] = ramp()
    pipelines: dict[str, dict[str, str | int]] = {
        "chunked": {},
        "gzip": dict(compression="gzip"),
        "gzip-shuffle-fletcher32": dict(compression="gzip", shuffle=True, fletcher32=True),
        "lzf-shuffle": dict(compression="lzf", shuffle=True),
        "scaleoffset": dict(scaleoffset=0),
    }
    for name, options in pipelines.items():
        f.create_dataset(name, data=ramp(), chunks=chunks, **options)
    f.create_dataset("lzf", data=ramp(), chunks=SHAPE, compression="lzf")
    f.create_dataset("lzf-skipped", data=ramp(dtype="i1"), chunks=(6, 2, 2), compression="lzf")  # too short to gain
    f.create_dataset("scaleoffset-lzf", data=ramp(), chunks=SHAPE, scaleoffset=0, compression="lzf")
    f.create_dataset("float16-gzip", data=ramp(dtype="f2"), chunks=chunks, compression="gzip", shuffle=True)
    plist = creation(chunks)  # netCDF-4's order
    plist.set_fletcher32()
    plist.set_shuffle()
    plist.set_deflate(4)
    low_level(f, "fletcher32-first", plist, h5py.h5t.IEEE_F64BE)[...] = ramp()
    plist = creation()
    plist.set_layout(h5py.h5d.COMPACT)
    low_level(f, "compact", plist)[...] = ramp()
    layout = h5py.VirtualLayout(SHAPE, "f4")
    layout[::2], layout[1::2] = h5py.VirtualSource(".", "gzip", SHAPE)[::2], h5py.VirtualSource(".", "compact", SHAPE)[1::2]
    f.create_virtual_dataset("virtual", layout)


with h5py.File("storage.h5", "w", libver="latest") as f:
    storage(f)
with h5py.File("userblock.h5", "w", userblock_size=1024) as f:
    storage(f)

with h5py.File("types.h5", "w", libver="latest") as f:
    for dtype in "i1 u1 <i2 >i2 <u2 >u2 <i4 >i4 <u4 >u4 <i8 >i8 <u8 >u8 <f2 >f2 <f4 >f4 <f8 >f8 g".split():
        f[dtype] = ramp((4, 3), dtype)
    twelve = h5py.h5t.STD_I16LE.copy()
    twelve.set_precision(12)
    twelve.set_offset(4)
    h5py.Dataset(h5py.h5d.create(f.id, b"12 bits", twelve, h5py.h5s.create_simple((4, 3))))[...] = ramp((4, 3))
    pairs = ramp((4, 3, 2), "f8")  # the two fields take turns
    for dtype in "<c8", ">c16":
        f[dtype] = pairs.view("c16")[..., 0].astype(dtype)
    for name, fields in {"padded": np.dtype([("I", "i1"), ("Q", ">f4")], align=True), "halves": np.dtype([("I", "f2"), ("Q", "f2")])}.items():
        table = np.zeros((4, 3), fields)
        table["I"], table["Q"] = pairs[..., 0], pairs[..., 1]
        f[name] = table
    f.create_dataset("array", (4, 3), np.dtype(("i2", (2,))))[...] = pairs.astype("i2")

with h5py.File("gaps.h5", "w", libver="latest") as f:  # only the first five rows are written
    f.create_dataset("fill", SHAPE, "i2", chunks=(5, 4, 2), fillvalue=-7, compression="gzip")[:5] = ramp()[:5]
    f.create_dataset("zero", SHAPE, "i2", chunks=(5, 4, 2))[:5] = ramp()[:5]
    plist = creation((5, 4, 2))
    plist.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
    low_level(f, "never", plist)[:5] = ramp()[:5]
    layout = h5py.VirtualLayout(SHAPE, "i2")
    layout[:5] = h5py.VirtualSource(".", "zero", SHAPE)[:5]
    f.create_virtual_dataset("virtual fill", layout, fillvalue=-7)
    f.create_dataset("unwritten", SHAPE, "i2")
    f.create_dataset("unwritten chunks", SHAPE, "i2", chunks=(5, 4, 2))
    f.create_dataset("vast", (10**6, 2**20), "i2", chunks=(1, 16), maxshape=(None, None))[0, 0] = 1
    f.create_dataset("vast chunk", (1,), "i2", maxshape=(None,), chunks=(2**30,), compression="gzip")
    for name, number in {"zstd": 32015, "unknown": 499}.items():
        data = f.create_dataset(name, (4,), "i2", chunks=(4,), compression=number, allow_unknown_filter=True)
        data.id.write_direct_chunk((0,), b"packed")

with h5py.File("values.h5", "w", libver="latest") as f:
    f.attrs.update({"dt": 2e-9, "Count": np.array([3], ">u2"), "unit": "µs", "fixed": np.bytes_("volts"), "flag": True})
    f.attrs.update({"names": ["I", "Q"], "nothing": h5py.Empty("f4"), "complex": 1j})
    f["scalar"] = 2.5
    f["null"] = h5py.Empty("f4")
    f["words"] = ["g", "e"]
    f["states"] = np.array([1, 0, 1], h5py.enum_dtype({"ground": 0, "excited": 1}, ">i2"))
    f["table"] = np.array([("drive", 1.5), ("probe", 2.5)], [("name", h5py.string_dtype()), ("gain", "f4")])
    f["time"], f["trace"] = np.arange(3.0), np.zeros((2, 3))
    f["time"].make_scale()
    f["trace"].dims[1].attach_scale(f["time"])
    f["references"] = np.array([f["time"].ref], h5py.ref_dtype)

os.makedirs("run", exist_ok=True)
for name in "outside", "run/beside":
    with h5py.File(name + ".h5", "w", libver="latest") as f:
        f["data"] = ramp()
        f.create_dataset("lzf", data=ramp(), chunks=SHAPE, compression="lzf")
        f["back"] = h5py.ExternalLink("links.h5", "/round trip")
    ramp().tofile(name + ".raw")


def virtual(f, name, file, source):
    layout = h5py.VirtualLayout(SHAPE, "i2")
    layout[...] = h5py.VirtualSource(file, source, SHAPE)
    f.create_virtual_dataset(name, layout)


with h5py.File("run/links.h5", "w", libver="latest") as f:
    f["group/data"] = ramp()
    f["hard"], f["group/parent"] = f["group/data"], f["/"]
    for name, target in {"soft": "/group/data", "group/relative": "data", "soft group": "group", "dangling": "/gone",
                         "ping": "/pong", "pong": "/ping"}.items():
        f[name] = h5py.SoftLink(target)
    f["round trip"] = h5py.ExternalLink("beside.h5", "/back")
    f["link moved"] = h5py.ExternalLink("/no/such/folder/beside.h5", "/data")
    for place, stem in {"beside": "beside", "outside": "../outside", "missing": "gone"}.items():
        f["link " + place] = h5py.ExternalLink(stem + ".h5", "/data")
        f.create_dataset("raw " + place, SHAPE, "i2", external=[(stem + ".raw", 0, h5py.h5f.UNLIMITED)])
        virtual(f, "virtual " + place, stem + ".h5", "data")
    f["soft outside"] = h5py.SoftLink("/link outside")
    virtual(f, "virtual lzf", "beside.h5", "lzf")
    virtual(f, "virtual here", ".", "soft")
    virtual(f, "virtual by link", ".", "link outside")
    virtual(f, "virtual dangling", "beside.h5", "gone")
    virtual(f, "virtual cycle", ".", "virtual cycle")
    virtual(f, "virtual unfinished", "open.h5", "data")
    virtual(f, "virtual raw", ".", "raw beside")
    virtual(f, "virtual nested", ".", "virtual beside")
    f["short"] = ramp()[:11]
    virtual(f, "virtual short", ".", "short")
    layout = h5py.VirtualLayout(SHAPE, "f4")
    layout[:] = h5py.VirtualSource(".", "short", (13, 10, 2))[:12]
    f.create_virtual_dataset("virtual short slice", layout)
    layout = h5py.VirtualLayout(SHAPE, "i2", maxshape=(None, 10, 2))
    layout[:h5py.h5s.UNLIMITED] = h5py.VirtualSource("open.h5", "data", SHAPE, maxshape=(None, 10, 2))[:h5py.h5s.UNLIMITED]
    f.create_virtual_dataset("virtual unlimited", layout)

# Copies taken while the writer has the file open, so they bear its marks.
for name, swmr in ("run/open.h5", False), ("run/swmr.h5", True):
    with h5py.File("writing.h5", "w", libver="latest") as f:
        f.create_dataset("data", data=ramp(), chunks=(5, 10, 2), maxshape=(None, 10, 2))
        f["contiguous"] = ramp()
        if swmr:
            f.swmr_mode = True
        f.flush()
        shutil.copy("writing.h5", name)
    os.remove("writing.h5")

# A run that qreplay can analyse, in the oldest format, whose structures have no checksums.
with h5py.File("shots.h5", "w") as f:
    f.attrs.update({"dt": 1e-7, "note": "two states"})
    noise = np.random.default_rng(1).normal(0, 40, (2, 150, 4, 2))
    f["ground"] = noise[0].astype("i2")
    f.create_dataset("excited", data=(noise[1] + 60).astype("i2"), chunks=(40, 4, 2), compression="lzf", shuffle=True)
    f["ground"].attrs["units"] = f["excited"].attrs["units"] = "mV"
