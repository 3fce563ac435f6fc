"""Results as a table."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._results import Estimate, Result

if TYPE_CHECKING:
    import pandas

Table: TypeAlias = "pandas.DataFrame | NDArray[np.void]"
Row: TypeAlias = dict[str, str | float | bool]


def row(result: Result, cells: Row, estimates: Mapping[str, Estimate | None]) -> Row:
    """What a result is of, then the cells, then three columns for each estimate."""
    cells = dict(cells)
    for name, estimate in estimates.items():
        if estimate is not None:
            cells |= {name: estimate.value, f"{name}_low": estimate.low, f"{name}_high": estimate.high}
    place: Row = {"file": result.file, "qubit": result.qubit}
    for name, value in result.sweep.items():
        place[f"sweep_{name}" if name in cells or name in place else name] = value
    return place | cells


def table(rows: Sequence[Row]) -> Table:
    names = list(dict.fromkeys(name for cells in rows for name in cells))
    columns = {name: np.array([cells.get(name, math.nan) for cells in rows]) for name in names}
    try:
        import pandas
    except ImportError:
        return np.rec.fromarrays(list(columns.values()), names=names)
    return pandas.DataFrame(columns)
