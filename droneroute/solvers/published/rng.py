"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood, 2014).

NumPy's generators can be passed to Numba, but they add seconds of compiling, and a kernel without
reference counting cannot take them.
"""

import numpy as np
from numpy.typing import NDArray

from droneroute.solvers.compiling import kernel

RngState = NDArray[np.uint64]
"""A generator's whole state, in one cell."""


def new_rng_state(seed: int) -> RngState:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@kernel
def uniform(rng_state: RngState) -> float:
    """A number from 0 up to, but not including, 1."""
    rng_state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng_state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return float(bits >> np.uint64(11)) / 9007199254740992.0


@kernel
def random_index(rng_state: RngState, count: int) -> int:
    """A whole number from 0 to count - 1."""
    return int(uniform(rng_state) * count)


@kernel
def shuffle(rng_state: RngState, items: NDArray[np.int64], count: int) -> None:
    """Put the first `count` items in a random order."""
    for i in range(count - 1, 0, -1):
        j = random_index(rng_state, i + 1)
        items[i], items[j] = items[j], items[i]
