"""Write the sample files of weights, in the current folder."""

import numpy as np

weights = np.array([1 - 2j, 3, 2 + 1j, 5 + 4j])
np.save("complex.npy", weights.astype(np.complex64))
np.savez("several.npz", rows=[weights.real, weights.imag], column=weights.real[:, None], square=np.eye(4))
np.savez("stated.npz", weights=weights, dt=4e-9, threshold=7, version=3)
fields = [("format", "i8"), ("dt_s", "f8"), ("threshold", "f8"), ("i", "f8", 4), ("q", "f8", 4)]
np.save("record.npy", np.array((1, 4e-9, 7, weights.real, weights.imag), dtype=fields))
