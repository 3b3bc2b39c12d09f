"""Sharing customers between truck and drones: Rinaldi et al. (2023), Algorithms 10 to 13, 20."""

import math

import numpy as np

from droneroute.solvers.compiling import entry_kernel, kernel
from droneroute.solvers.published.truck.instance import NO_FLIGHT_S, TruckInstance
from droneroute.solvers.published.truck.rinaldi.savings import detour_s, wait_cost_s
from droneroute.solvers.published.truck.schedule import (
    NO_CUSTOMER,
    STOP,
    Schedule,
    insert_stop,
    last_position,
    launch_column,
    set_flight,
)
from droneroute.solvers.published.truck.timing import STRICT, can_fly, flight_s, score
from droneroute.solvers.records import Integers


def lower_truck_limit(instance: TruckInstance) -> int:
    """The fewest customers that the truck must serve: (c - v) / (v + 1), rounded up."""
    customers, drones = len(instance.sites) - 2, len(instance.drones)
    return max(0, math.ceil((customers - drones) / (drones + 1)))


def with_flights(
    instance: TruckInstance, tour: Schedule, flown: list[int], *, strict: bool
) -> Schedule:
    """The tour, with flights to these customers. Those who get none join the tour instead.

    Unless `strict`, a flight may exceed the drone's endurance.
    """
    tour, waiting = tour.copy(), np.array(flown, np.int64)
    while True:
        schedule, left = tour.copy(), waiting.copy()
        assign_flights(instance, schedule, left, strict)
        if not left.any():
            return schedule
        waiting = waiting[left == NO_CUSTOMER]
        insert_cheapest(instance, tour, left, len(left))


@entry_kernel
def insert_cheapest(instance: TruckInstance, tour: Schedule, waiting: Integers, count: int) -> None:
    """Move up to `count` waiting customers into the tour, the one with the least detour first."""
    for _ in range(count):
        least_s, chosen, place = math.inf, -1, 0
        last = last_position(tour)
        for index in range(len(waiting)):
            for position in range(1, last + 1 if waiting[index] != NO_CUSTOMER else 0):
                cost_s = detour_s(instance.roads, tour, position, waiting[index])
                if cost_s < least_s:
                    least_s, chosen, place = cost_s, index, position
        if chosen < 0:
            return
        insert_stop(tour, place, waiting[chosen])
        waiting[chosen] = NO_CUSTOMER


@entry_kernel
def assign_flights(
    instance: TruckInstance, schedule: Schedule, waiting: Integers, strict: bool
) -> None:
    """Fly to waiting customers between neighbouring stops, those with the fewest options first.

    Each customer who gets a flight is replaced by NO_CUSTOMER in `waiting`.
    """
    last, options = last_position(schedule), waiting.copy()
    for index in range(len(waiting)):
        options[index] = 0
        for launch in range(last if instance.sites[waiting[index]].on_road else 0):
            options[index] += _wait_s(instance, schedule, launch, waiting[index], strict) < math.inf
    for fewest in range(last + 1):
        for index in range(len(waiting)):
            if options[index] == fewest and _fly(instance, schedule, waiting[index], strict):
                waiting[index] = NO_CUSTOMER


@kernel
def _fly(instance: TruckInstance, schedule: Schedule, customer: int, strict: bool) -> bool:
    least_s, best_launch, best_drone = math.inf, -1, -1
    for launch in range(last_position(schedule)):
        cost_s = wait_cost_s(_wait_s(instance, schedule, launch, customer, strict))
        for drone in range(len(instance.drones) if cost_s < least_s else 0):
            if schedule[launch, launch_column(drone)] == NO_CUSTOMER:
                set_flight(schedule, drone, launch, launch + 1, customer)
                if not strict or score(instance, schedule, STRICT) < math.inf:
                    least_s, best_launch, best_drone = cost_s, launch, drone
                set_flight(schedule, drone, launch, launch + 1, NO_CUSTOMER)
                break
    if best_launch >= 0:
        set_flight(schedule, best_drone, best_launch, best_launch + 1, customer)
    return best_launch >= 0


@kernel
def _wait_s(
    instance: TruckInstance, schedule: Schedule, launch: int, customer: int, strict: bool
) -> float:
    """The flight's time less the truck's, on the leg from `launch`; infinite if it cannot be."""
    setup, site = instance.setup, instance.sites[customer]
    origin, end = schedule[launch, STOP], schedule[launch + 1, STOP]
    out, back = instance.flights[customer, origin], instance.flights[customer, end]
    truck_s: float = instance.roads[origin, end].drive_s
    meets_s = 0.0 if end == setup.end and setup.lands_alone else truck_s
    unbroken_s = flight_s(site, out, back)
    if unbroken_s >= NO_FLIGHT_S or (strict and not can_fly(setup, site, out, back, meets_s)):
        return math.inf
    return unbroken_s - truck_s
