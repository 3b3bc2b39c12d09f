"""Lower bounds on the time, distance and energy of getting to a node and back."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from droneroute.model.energy import SECONDS_PER_HOUR
from droneroute.model.problem import Matrix, Network, Vehicle

Vector = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class Reach:
    """The least time and the least distance between one node and each of the others."""

    travel_s: Vector
    distance_m: Vector

    def energy_wh(self, vehicle: Vehicle, load_kg: float) -> Vector:
        """With at least this load aboard."""
        can_go = np.isfinite(self.travel_s + self.distance_m)
        travel_s = np.where(can_go, self.travel_s, 0.0)
        distance_m = np.where(can_go, self.distance_m, 0.0)
        if vehicle.energy is None:
            return np.where(can_go, 0.0, math.inf)
        # A fast quadcopter's body gives lift, so a heavier load can take less power.
        most_kg = vehicle.capacity.kg if math.isfinite(vehicle.capacity.kg) else load_kg
        least_wh = np.full(len(travel_s), math.inf)
        for payload_kg in np.linspace(load_kg, max(load_kg, most_kg), 9):
            rates = vehicle.energy.rates(float(payload_kg))
            cruise_wh = rates.cruise_w * (travel_s - rates.vertical_s) / SECONDS_PER_HOUR
            leg_wh = rates.wh_per_m * distance_m + cruise_wh + rates.climb_wh + rates.descent_wh
            least_wh = np.minimum(least_wh, leg_wh)
        least_wh[(travel_s == 0) & (distance_m == 0)] = 0.0
        return np.where(can_go, least_wh, math.inf)


def reach_from(network: Network, node: int, *, detours: bool) -> Reach:
    """With `detours`, a way by other nodes counts if it is shorter, as given matrices allow."""
    return _reach(network.travel_s, network.distance_m, node, detours)


def reach_to(network: Network, node: int, *, detours: bool) -> Reach:
    return _reach(network.travel_s.T, network.distance_m.T, node, detours)


def _reach(travel_s: Matrix, distance_m: Matrix, node: int, detours: bool) -> Reach:
    if detours:
        return Reach(_shortest(travel_s, node), _shortest(distance_m, node))
    return Reach(travel_s[node], distance_m[node])


def _shortest(legs: Matrix, source: int) -> Vector:
    """Dijkstra in place: SciPy's would copy the matrix, and read a leg of 0 as no leg."""
    best = np.full(len(legs), math.inf)
    best[source] = 0.0
    settled = np.zeros(len(legs))
    for _ in range(len(legs)):
        nearest = int(np.argmin(best + settled))
        settled[nearest] = math.inf
        np.minimum(best, best[nearest] + legs[nearest], out=best)
    return best
