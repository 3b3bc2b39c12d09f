"""The genetic operators (section 4.2.5). Each works on the whole population, a row each."""

import numpy as np

from droneroute.model.problem import Matrix
from droneroute.solvers.records import Integers


def tournament_winners(scores: Matrix, group_size: int, rng: np.random.Generator) -> Integers:
    """The mating pool, in random order: the best of a random group, once for each individual."""
    best_first = np.lexsort(scores.T[::-1])
    ranks = rng.integers(len(scores), size=(len(scores), group_size))
    winners: Integers = best_first[ranks.min(axis=1)]
    return winners


def cross(parents: Integers, chance: float, rng: np.random.Generator) -> Integers:
    """Two children from each pair of rows, which swap their tails at a random point."""
    children, pairs, length = parents.copy(), len(parents) // 2, parents.shape[1]
    cuts = rng.integers(1, max(2, length), size=(pairs, 1))
    swapped = (np.arange(length) >= cuts) & (rng.random((pairs, 1)) < chance)
    first, second = parents[0 : 2 * pairs : 2], parents[1::2]
    children[0 : 2 * pairs : 2] = np.where(swapped, second, first)
    children[1::2] = np.where(swapped, first, second)
    return children


def mutate(genes: Integers, drones: int, chance: float, rng: np.random.Generator) -> None:
    """In some individuals, give one random package to a random drone."""
    mutants = np.flatnonzero(rng.random(len(genes)) < chance)
    packages = rng.integers(genes.shape[1], size=len(mutants))
    genes[mutants, packages] = rng.integers(drones, size=len(mutants))
