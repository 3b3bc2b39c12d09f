"""NumPy structured arrays, whose fields the kernels read and write as attributes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Record = Any
"""One element of such an array. Setting a field changes the array."""
Integers = NDArray[np.int64]


def record_type(*, figures: str = "", counts: str = "", flags: str = "") -> np.dtype[np.void]:
    """From the names of its real, whole and Boolean fields, with spaces between them."""
    kinds = ((figures, np.float64), (counts, np.int64), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


def fill(target: Record, **fields: Any) -> None:
    for name, value in fields.items():
        target[name] = value
