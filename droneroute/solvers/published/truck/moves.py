"""Kernels that both one-truck papers need: where a flight fits, and a tour for the truck alone."""

import math

import numpy as np

from droneroute.solvers.compiling import entry_kernel, kernel
from droneroute.solvers.published.rng import RngState, random_index, uniform
from droneroute.solvers.published.truck.instance import TruckInstance
from droneroute.solvers.published.truck.schedule import (
    NO_CUSTOMER,
    STOP,
    Schedule,
    last_position,
    launch_column,
    recovery_column,
)
from droneroute.solvers.published.truck.timing import STRICT, can_fly, score
from droneroute.solvers.records import Integers, Records

LAUNCH, RECOVERY = 0, 1
"""The columns of a list of spans. A span is two positions in the tour."""


def span_buffer(instance: TruckInstance) -> Integers:
    return np.empty((math.comb(len(instance.sites), 2), 2), np.int64)


@kernel
def list_spans(
    instance: TruckInstance, schedule: Schedule, customer: int, drone: int, spans: Integers
) -> int:
    """List the spans over which this drone is free and could serve the customer; returns how many.

    It assumes that the truck never waits, so `score` must still check the endurance.
    """
    site, last = instance.sites[customer], last_position(schedule)
    count, away = 0, False
    for launch in range(last if site.flyable else 0):
        away &= schedule[launch, recovery_column(drone)] == NO_CUSTOMER
        away |= schedule[launch, launch_column(drone)] != NO_CUSTOMER
        out = instance.flights[customer, schedule[launch, STOP]]
        if away or out.out_s > instance.setup.flight_limit_s:
            continue
        truck_s = 0.0
        for recovery in range(launch + 1, last + 1):
            node = schedule[recovery, STOP]
            truck_s += instance.roads[schedule[recovery - 1, STOP], node].drive_s
            meets_s = 0.0 if recovery == last and instance.setup.lands_alone else truck_s
            if meets_s <= site.longest_flight_s and can_fly(
                instance.setup, site, out, instance.flights[customer, node], meets_s
            ):
                spans[count, LAUNCH], spans[count, RECOVERY] = launch, recovery
                count += 1
            too_far = truck_s > site.longest_flight_s and not instance.setup.lands_alone
            if too_far or schedule[recovery, launch_column(drone)] != NO_CUSTOMER:
                break
            truck_s += instance.sites[node].truck_service_s
    return count


@entry_kernel
def anneal_tour(
    instance: TruckInstance,
    tour: Schedule,
    best: Schedule,
    temperature: float,
    moves: int,
    by_driving: bool,
    rng_state: RngState,
) -> None:
    """Try random 2-opt and 3-opt moves on a tour without flights, at one temperature.

    Tours are judged by their score or, with `by_driving`, by their driving time alone.
    """
    last, roads = last_position(tour), instance.roads
    best_score = _driving_s(roads, best) if by_driving else score(instance, best, STRICT)
    current = _driving_s(roads, tour) if by_driving else score(instance, tour, STRICT)
    for _ in range(moves):
        i, j = 1 + random_index(rng_state, last), 1 + random_index(rng_state, last)
        first, end = min(i, j), max(i, j)
        # With the cut at `first` the segment is reversed; otherwise its two parts change places.
        cut = first if uniform(rng_state) < 0.5 else _cut(first, end, rng_state)
        _rearrange(tour, first, cut, end)
        trial = _driving_s(roads, tour) if by_driving else score(instance, tour, STRICT)
        if trial <= current or uniform(rng_state) < math.exp((current - trial) / temperature):
            current = trial
        else:
            _rearrange(tour, first, cut if cut == first else first + end - cut, end)
        if current < best_score:
            best_score = current
            for position in range(last):
                best[position, STOP] = tour[position, STOP]


@kernel
def _driving_s(roads: Records, tour: Schedule) -> float:
    total_s = 0.0
    for position in range(last_position(tour)):
        total_s += roads[tour[position, STOP], tour[position + 1, STOP]].drive_s
    return total_s


@kernel
def _cut(first: int, end: int, rng_state: RngState) -> int:
    """A cut within three stops of either end, since moving a short segment pays more often."""
    length = min(end - first - 1, 1 + int(3 * uniform(rng_state)))
    if length < 1:
        return first
    return first + length if uniform(rng_state) < 0.5 else end - length


@kernel
def _rearrange(tour: Schedule, first: int, cut: int, end: int) -> None:
    if cut != first:
        _reverse(tour, first, cut)
        _reverse(tour, cut, end)
    _reverse(tour, first, end)


@kernel
def _reverse(tour: Schedule, first: int, end: int) -> None:
    for step in range((end - first) // 2):
        i, j = first + step, end - 1 - step
        tour[i, STOP], tour[j, STOP] = tour[j, STOP], tour[i, STOP]
