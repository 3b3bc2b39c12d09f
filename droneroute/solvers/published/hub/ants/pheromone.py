"""The two pheromone schemes (section 4.1.2).

`arcs` flags the arcs of a plan, and `first_wh` is the energy of the first plan. `weights` gives the
pheromone's factor in each arc's weight.
"""

import numpy as np

from droneroute.model.problem import Matrix
from droneroute.solvers.published.hub.ants.construction import Flags
from droneroute.solvers.published.parameters import Settings


class ColonySystemTrails:
    """Equations 30 to 33: ants move their arcs towards the first level; the best plan deposits."""

    def __init__(self, shape: tuple[int, int], first_wh: float, settings: Settings) -> None:
        self.greedy_chance = settings["q0"]
        self._evaporation = settings["rho"]
        self._first_level = 1 / (shape[1] * first_wh)
        self.levels = np.full(shape, self._first_level)

    def weights(self) -> Matrix:
        return self.levels

    def after_ant(self, arcs: Flags) -> None:
        self.levels[arcs] += self._evaporation * (self._first_level - self.levels[arcs])

    def after_iteration(self, best_arcs: Flags, best_wh: float) -> None:
        self.levels[best_arcs] = (1 - self._evaporation) * self.levels[best_arcs] + 1 / best_wh


class MaxMinTrails:
    """Equations 34 to 37: all arcs evaporate and the best plan deposits, within bounds."""

    def __init__(self, shape: tuple[int, int], first_wh: float, settings: Settings) -> None:
        self.greedy_chance = 0.0
        self._evaporation = settings["rho"]
        self._exponent = settings["alpha"]
        self._ceiling = 1 / (self._evaporation * first_wh)
        self._floor = self._ceiling / settings["trail_ratio"]
        self.levels = np.full(shape, self._ceiling)

    def weights(self) -> Matrix:
        weights: Matrix = (self.levels / self._ceiling) ** self._exponent
        return weights

    def after_ant(self, arcs: Flags) -> None:
        """This scheme has no local update."""

    def after_iteration(self, best_arcs: Flags, best_wh: float) -> None:
        self.levels *= 1 - self._evaporation
        self.levels[best_arcs] += 1 / best_wh
        np.clip(self.levels, self._floor, self._ceiling, out=self.levels)


Trails = ColonySystemTrails | MaxMinTrails
