"""Lower bounds on legs, for timing a route under the best conditions that any plan could have."""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from droneroute.model.energy import EnergyModel, Rates
from droneroute.model.problem import Matrix, Network, Problem
from droneroute.model.vehicle_log import Conditions, Leg, VehicleLog

Vector = NDArray[np.float64]

_PAYLOAD_SAMPLES = 9
_CACHED_PATHS = 64


class LegBound(NamedTuple):
    travel_s: float
    distance_m: float | None = None
    """None if only the time is certain. The leg then uses neither range nor energy."""
    powered_s: float | None = None
    """The time that is certain to be on the same battery. None: all of it."""


Legs = dict[tuple[int | None, int, int], LegBound]
"""By drone slot (None for the carrier), origin and destination."""


@dataclass(frozen=True)
class BestCase(Conditions):
    """Each leg takes the least time, distance and energy that it could."""

    legs: Legs = field(default_factory=dict)
    shared_places: frozenset[int] = frozenset()
    counts_load: bool = True
    """If not, the load uses no energy, since it may be aboard for none of a leg."""

    def service_s(self, log: VehicleLog) -> float:
        """Another shipment of the visit may pay the site's time before this one's window opens."""
        node = log.problem.nodes[log.node]
        may_wait = node.opens_s > 0 or bool(node.gaps)
        if may_wait and log.problem.places[log.node] in self.shared_places:
            return node.handling_s
        return super().service_s(log)

    def leg(self, log: VehicleLog, destination: int) -> Leg:
        travel_s, distance_m, powered_s = self.legs[log.slot, log.node, destination]
        powered_s = travel_s if powered_s is None else powered_s
        if distance_m is None or log.vehicle.energy is None or not powered_s + distance_m:
            return Leg(travel_s, distance_m or 0.0, {})
        load_kg, full_kg = max(0.0, log.load.kg) * self.counts_load, log.vehicle.capacity.kg
        most_kg = full_kg if load_kg < full_kg < math.inf else max(load_kg, log.load.kg)
        energies = (
            rates.leg_wh(powered_s, distance_m, flies=log.flies)
            for rates in _lowest_rates(log.vehicle.energy, load_kg, most_kg)
        )
        return Leg(travel_s, distance_m, min(energies, key=lambda wh: sum(wh.values())))


@lru_cache(maxsize=256)
def _lowest_rates(model: EnergyModel, least_kg: float, most_kg: float) -> list[Rates]:
    """The rates at `least_kg`, and at any heavier load that cruises on less power.

    A fast quadcopter's body gives lift, so carrying another customer's parcel can save energy.
    """
    own, *heavier = map(model.rates, np.linspace(least_kg, most_kg, _PAYLOAD_SAMPLES).tolist())
    return [own, *(rates for rates in heavier if rates.cruise_w < own.cruise_w)]


class ShortestLegs(NamedTuple):
    """The least time and the least distance between one node and each of the others."""

    travel_s: Vector
    distance_m: Vector

    def at(self, node: int) -> LegBound:
        return LegBound(float(self.travel_s[node]), float(self.distance_m[node]))


class ShortestPaths:
    """With `detours`, a path through other places counts where it beats the direct leg."""

    def __init__(self, problem: Problem, *, detours: bool) -> None:
        self._places, self._detours = np.array(problem.places), detours
        self._shortest = lru_cache(_CACHED_PATHS)(self._search)

    def starting(self, network: Network, node: int) -> ShortestLegs:
        return self._shortest(network, int(self._places[node]), False)

    def ending(self, network: Network, node: int) -> ShortestLegs:
        return self._shortest(network, int(self._places[node]), True)

    def _search(self, network: Network, place: int, backwards: bool) -> ShortestLegs:
        matrices = (m.T if backwards else m for m in (network.travel_s, network.distance_m))
        rows = (_dijkstra(legs, place) if self._detours else legs[place] for legs in matrices)
        return ShortestLegs(*(row[self._places] for row in rows))


def _dijkstra(legs: Matrix, source: int) -> Vector:
    """SciPy's would copy the matrix, and would read a leg of 0 as a missing leg."""
    best = np.full(len(legs), math.inf)
    best[source] = 0.0
    settled = np.zeros(len(legs))
    for _ in range(len(legs)):
        nearest = int(np.argmin(best + settled))
        settled[nearest] = math.inf
        np.minimum(best, best[nearest] + legs[nearest], out=best)
    return best
