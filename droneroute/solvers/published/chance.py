"""Random draws for kernels: SplitMix64 (Steele, Lea and Flood, 2014).

NumPy's generators can be passed to Numba, but they add seconds of compiling, and a lean kernel
cannot take them.
"""

import numpy as np
from numpy.typing import NDArray

from droneroute.solvers.compiling import kernel

Dice = NDArray[np.uint64]
"""A generator's whole state, in one cell."""


def new_dice(seed: int) -> Dice:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@kernel
def uniform(dice: Dice) -> float:
    """A number from 0 up to, but not including, 1."""
    dice[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = dice[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return float(bits >> np.uint64(11)) / 9007199254740992.0


@kernel
def below(dice: Dice, count: int) -> int:
    """A whole number from 0 to count - 1."""
    return int(uniform(dice) * count)


@kernel
def shuffle(dice: Dice, items: NDArray[np.int64], count: int) -> None:
    """Put the first `count` items in a random order."""
    for i in range(count - 1, 0, -1):
        j = below(dice, i + 1)
        items[i], items[j] = items[j], items[i]
