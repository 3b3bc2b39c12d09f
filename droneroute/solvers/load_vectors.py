"""A `Load` in the exact and published kernels: a record field with one number for each unit."""

import numpy as np
from numpy.typing import NDArray

from droneroute.model.load import Load
from droneroute.solvers.compiling import kernel
from droneroute.solvers.records import record_type

LoadVector = NDArray[np.float64]
UNITS = len(Load._fields)
KG = Load._fields.index("kg")


def record_with_loads(*, loads: str, **scalars: str) -> np.dtype[np.void]:
    """A `record_type` that also has the load fields named in `loads`."""
    plain = record_type(**scalars)
    vectors = [(name, np.float64, (UNITS,)) for name in loads.split()]
    return np.dtype([*vectors, *((name, plain[name]) for name in plain.names or ())], align=True)


@kernel
def clear_load(load: LoadVector) -> None:
    for unit in range(UNITS):
        load[unit] = 0.0


@kernel
def copy_load(target: LoadVector, source: LoadVector) -> None:
    for unit in range(UNITS):
        target[unit] = source[unit]


@kernel
def add_load(total: LoadVector, load: LoadVector) -> None:
    for unit in range(UNITS):
        total[unit] += load[unit]


@kernel
def raise_peak(peak: LoadVector, load: LoadVector) -> None:
    for unit in range(UNITS):
        peak[unit] = max(peak[unit], load[unit])


@kernel
def load_fits(load: LoadVector, capacity: LoadVector) -> bool:
    fits = True
    for unit in range(UNITS):
        fits &= load[unit] <= capacity[unit]
    return fits


@kernel
def sum_fits(load: LoadVector, more: LoadVector, capacity: LoadVector) -> bool:
    fits = True
    for unit in range(UNITS):
        fits &= load[unit] + more[unit] <= capacity[unit]
    return fits
