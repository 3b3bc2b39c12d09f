"""Lower bounds on the rest of a route, by dynamic programming over the customers left.

The relaxation has no windows, loads or batteries, and each drone is back aboard by the next stop.
A customer that is both left and the present node is waiting to be served there. A site's service
time is paid with the last of its nodes.
"""

import math
from typing import NamedTuple

import numpy as np

from droneroute.model.problem import Matrix
from droneroute.solvers.exact.branching.records import CUSTOMER, RouteTables
from droneroute.solvers.exact.vehicles import shortest_paths


class _Launch(NamedTuple):
    """The best that any drone can do for one set of customers. Arrays are by launch node."""

    members: int
    launch_s: float
    recovery_s: float
    price: Matrix
    floor: Matrix
    """A lower bound on the rest of the route, however quickly the carrier finishes."""


def remaining_bounds(tables: RouteTables) -> tuple[Matrix, Matrix]:
    """The least time and the least value still to come, as `RouteTables` holds them."""
    setup, travel_s = tables.setup[0], tables.legs["travel_s"]
    rate = np.ones_like(tables.rate)
    free, launches = np.zeros_like(travel_s), _launches(tables, of_time=True)
    # A recovery can be done while a later flight is out, so the two are bounded apart.
    by_flights = [launch._replace(recovery_s=0.0) for launch in launches]
    remaining_s = _solve(tables, rate, free, by_flights)
    if any(launch.recovery_s for launch in launches):
        by_work = [launch._replace(floor=np.zeros_like(launch.floor)) for launch in launches]
        remaining_s = np.maximum(remaining_s, _solve(tables, rate, free, by_work))
    if setup["counts_finish"]:
        return remaining_s, remaining_s
    return remaining_s, _solve(
        tables, tables.rate, tables.legs["price"], _launches(tables, of_time=False)
    )


def _launches(tables: RouteTables, *, of_time: bool) -> list[_Launch]:
    setup, tours, ends, slots = tables.setup[0], tables.tours, tables.ends, tables.slots
    if not len(tours):
        return []
    launch_s = slots["launch_s"].min()
    recovery_s = 0.0 if setup["lands_alone"] else slots["recovery_s"].min()
    closed, out_s = np.isinf(ends["out_s"]), np.nan_to_num(ends["out_s"], posinf=0.0)
    price, floor = np.zeros((2, *out_s.shape))
    if of_time:
        floor = launch_s + out_s + tours["flight_s"][:, None] + ends["home_s"]
    elif setup["counts_last_delivery"]:
        floor = launch_s + out_s + tables.visits["offset_s"].max(axis=1, keepdims=True)
    else:
        weight, offset_s = tables.visits["weight"], tables.visits["offset_s"]
        waits = out_s * weight.sum(axis=1)[:, None] + (weight * offset_s).sum(axis=1)[:, None]
        price = ends["out_price"] + waits
    price, floor = np.where(closed, math.inf, price), np.where(closed, math.inf, floor)
    sets = {int(members): tours["members"] == members for members in np.unique(tours["members"])}
    return [
        _Launch(members, launch_s, recovery_s, price[rows].min(axis=0), floor[rows].min(axis=0))
        for members, rows in sets.items()
    ]


def _solve(tables: RouteTables, rate: Matrix, leg_price: Matrix, launches: list[_Launch]) -> Matrix:
    """By the set left, the node and the launches made there. `rate[0]` is the cost of time."""
    setup, places, bits = tables.setup[0], tables.places, tables.bits
    closed = np.isinf(tables.legs["travel_s"])
    travel_s = np.where(closed, 0.0, tables.legs["travel_s"])
    leg_price = np.where(closed, math.inf, leg_price)
    shortest_s = np.nan_to_num(shortest_paths(tables.legs["travel_s"]), posinf=0.0)
    least_price = shortest_paths(leg_price)
    parking = np.flatnonzero(places["may_stop"] & (places["kind"] != CUSTOMER))
    per_stop = 1 if setup["one_flight_per_stop"] else len(tables.slots)
    # Where a drone can come back to the same stop, launches are not counted.
    is_counted = setup["one_flight_per_stop"] or not setup["same_stop"]
    rest = np.full((len(rate), len(places), per_stop + 1 if is_counted else 1), math.inf)
    rest[0] = (rate[0] * shortest_s + least_price)[:, setup["depot"], None]

    every_set = np.arange(len(rate))
    for size in range(1, len(rate).bit_length()):
        sets = every_set[np.bitwise_count(every_set) == size]
        for launch in launches:
            able = sets[sets & launch.members == launch.members]
            then = rest[able ^ launch.members, :, 1:] if is_counted else rest[able ^ launch.members]
            spent = rate[able, None] * launch.launch_s + rate[0] * launch.recovery_s + launch.price
            least = np.maximum(then + spent[:, :, None], launch.floor[:, None])
            rest[able, :, : least.shape[2]] = np.minimum(rest[able, :, : least.shape[2]], least)
        arriving = np.full((len(sets), len(places)), math.inf)
        for node in np.flatnonzero(places["may_stop"] & (bits > 0)):
            is_left = sets & bits[node] > 0
            owing = sets[is_left]
            is_last_there = owing & places["at_site"][node] == bits[node]
            serving = (rate[owing ^ bits[node]] * places["service_s"][node] * is_last_there)[
                :, None
            ]
            rest[owing, node] = np.minimum(
                rest[owing, node], serving + rest[owing ^ bits[node], node]
            )
            arriving[is_left, node] = rest[owing, node, 0]
        is_free = sets[:, None] & bits == 0
        per_second = rate[sets, None, None]
        onward = (per_second * travel_s + leg_price + arriving[:, None]).min(axis=2)
        if len(parking):
            parked = np.minimum(rest[sets, :, 0], onward)[:, None, parking]
            by_parking = per_second * shortest_s[:, parking] + least_price[:, parking] + parked
            onward = np.minimum(onward, by_parking.min(axis=2))
        rest[sets] = np.minimum(rest[sets], np.where(is_free, onward, math.inf)[:, :, None])
    return rest
