"""Kernels that time and cost a one-truck schedule, under the problem's own rules.

Both papers leave the order of a driver's tasks open. Unless the rules fix it, the driver recovers
the drones that are there, launches those aboard, serves the customer, then waits for the rest.
No launch is held back to shorten a hover.
"""

import math

from droneroute.solvers.compiling import entry_kernel, kernel
from droneroute.solvers.published.truck.instance import NO_FLIGHT_S, TruckInstance
from droneroute.solvers.published.truck.schedule import (
    NO_CUSTOMER,
    STOP,
    Schedule,
    launch_column,
    recovery_column,
)
from droneroute.solvers.records import Integers, Record

STRICT = math.inf
"""The penalty under which no flight may exceed the drone's endurance."""

_VIOLATION_PENALTY = 1e10
"""Above any objective, so that keeping to the problem's other limits comes first."""
_ROUNDING = 1e-9


@entry_kernel
def score(instance: TruckInstance, schedule: Schedule, penalty: float) -> float:
    """What the methods minimise. The parts are left in `instance.totals`.

    That is the objective, plus `penalty` for each second by which flights exceed the endurance,
    plus a prohibitive penalty for breaking limits that the papers do not have, such as a shift.
    """
    totals = instance.totals
    _reset_totals(instance)
    here = schedule[0, STOP]
    for position in range(len(schedule)):
        node = schedule[position, STOP]
        if not instance.sites[node].on_road:
            # The truck cannot get there, so this customer needs a flight.
            _add_violation(totals, node, instance.sites[node].priority)
            continue
        road = instance.roads[here, node]
        totals.clock_s += road.drive_s
        totals.driven_m += road.drive_m
        if road.blocked:
            _add_violation(totals, here if node == instance.setup.end else node, 0.0)
        instance.log[node].arrive_s = totals.clock_s
        flight_tasks = _flight_tasks(schedule, position)
        if flight_tasks:
            _work_at_stop(instance, schedule[position], flight_tasks)
        elif 0 < node < instance.setup.end:
            _serve(totals, instance.sites[node], node)
        if node == instance.setup.end:
            break
        here = node
    _finish_totals(totals, instance.setup, here)
    total: float = totals.value + _VIOLATION_PENALTY * totals.violation
    if totals.flight_excess_s > 0:
        total += penalty * totals.flight_excess_s
    return total


@kernel
def flight_s(site: Record, out: Record, back: Record) -> float:
    """From the end of launch until the drone could land, if it never has to wait."""
    return float(out.out_s + site.drone_service_s + back.back_s)


@kernel
def excess_s(setup: Record, aloft_s: float, used_wh: float) -> float:
    """How far a flight is beyond its time limit or its battery, or 0."""
    excess: float = max(aloft_s - setup.flight_limit_s, (used_wh - setup.drone_wh) * setup.s_per_wh)
    return excess if excess > _ROUNDING else 0.0


@kernel
def can_fly(setup: Record, site: Record, out: Record, back: Record, truck_s: float) -> bool:
    """Whether the endurance covers this flight, when the truck needs `truck_s` to meet it."""
    unbroken_s = flight_s(site, out, back)
    hover_s = max(0.0, truck_s - unbroken_s) if setup.hover else 0.0
    used_wh = out.out_wh + back.back_wh + hover_s * site.back_hover_wh_per_s
    return excess_s(setup, unbroken_s + hover_s, used_wh) == 0


@kernel
def _reset_totals(instance: TruckInstance) -> None:
    totals = instance.totals
    totals.clock_s = totals.finish_s = totals.last_delivery_s = totals.driven_m = (
        totals.hauled_kg_m
    ) = 0.0
    totals.collected_kg = totals.flown_wh = totals.value = totals.flight_excess_s = (
        totals.violation
    ) = 0.0
    totals.turn = totals.first_violator = NO_CUSTOMER
    for slot in range(len(instance.drones)):
        instance.drones[slot].customer = NO_CUSTOMER
        instance.drones[slot].used = False


@kernel
def _flight_tasks(schedule: Schedule, position: int) -> int:
    count = 0
    for column in range(STOP + 1, schedule.shape[1]):
        count += schedule[position, column] != NO_CUSTOMER
    return count


@kernel
def _work_at_stop(instance: TruckInstance, row: Integers, flight_tasks: int) -> None:
    """Do the tasks of a stop with launches or recoveries. `row` is the stop's, in the schedule."""
    totals, setup, node = instance.totals, instance.setup, row[STOP]
    to_serve = 0 < node < setup.end
    for _ in range(flight_tasks + to_serve):
        inbound, lands_s, ready = -1, math.inf, -1
        for slot in range(len(instance.drones)):
            drone = instance.drones[slot]
            if drone.customer == NO_CUSTOMER:
                if ready < 0 and row[launch_column(slot)] != NO_CUSTOMER:
                    ready = slot
            elif drone.customer == row[recovery_column(slot)]:
                arrives_s = drone.leaves_s + instance.flights[drone.customer, node].back_s
                if arrives_s < lands_s:
                    inbound, lands_s = slot, arrives_s
        recover_now = inbound >= 0 and (setup.fixed_order or lands_s <= totals.clock_s)
        serve_next = not recover_now and (setup.serve_before_launch or ready < 0)
        totals.turn += 1
        if to_serve and (setup.serve_first or serve_next):
            to_serve = False
            instance.log[node].serve_turn = totals.turn
            _serve(totals, instance.sites[node], node)
        elif inbound < 0 and ready < 0:
            # The flight's other end is a stop off the road, which the truck has skipped.
            totals.flight_excess_s += NO_FLIGHT_S
        elif recover_now or ready < 0:
            drone = instance.drones[inbound]
            flown = drone.customer
            instance.log[flown].recover_turn = totals.turn
            out, back = instance.flights[flown, drone.origin], instance.flights[flown, node]
            _recover(totals, setup, drone, instance.sites[flown], out, back, node)
        else:
            drone, flown = instance.drones[ready], row[launch_column(ready)]
            instance.log[flown].launch_turn = totals.turn
            drone.customer, drone.origin = flown, node
            _launch(totals, setup, drone, instance.sites[flown], instance.flights[flown, node])


@kernel
def _serve(totals: Record, site: Record, customer: int) -> None:
    totals.clock_s = _deliver(totals, site, customer, totals.clock_s) + site.truck_service_s
    _collect(totals, site)


@kernel
def _launch(totals: Record, setup: Record, drone: Record, site: Record, out: Record) -> None:
    totals.clock_s += setup.launch_s
    arrives_s = totals.clock_s + out.out_s
    starts_s = _deliver(totals, site, drone.customer, arrives_s)
    drone.early_s, drone.leaves_s = starts_s - arrives_s, starts_s + site.drone_service_s
    if not drone.used:
        drone.used = True
        totals.value += setup.per_drone


@kernel
def _recover(
    totals: Record, setup: Record, drone: Record, site: Record, out: Record, back: Record, node: int
) -> None:
    lands_s, late_s = drone.leaves_s + back.back_s, 0.0
    if node == setup.end and setup.lands_alone:
        totals.finish_s = max(totals.finish_s, lands_s + setup.recovery_s)
    else:
        late_s = max(0.0, totals.clock_s - lands_s)
        totals.clock_s = max(totals.clock_s, lands_s) + setup.recovery_s
    aloft_s, used_wh = flight_s(site, out, back), out.out_wh + back.back_wh
    if setup.hover:
        aloft_s += drone.early_s + late_s
        used_wh += drone.early_s * site.out_hover_wh_per_s + late_s * site.back_hover_wh_per_s
    if drone.origin == 0 and node == setup.end and not setup.depot_to_depot:
        aloft_s = NO_FLIGHT_S
    excess = excess_s(setup, aloft_s, used_wh)
    totals.flight_excess_s += excess
    if excess > 0 and totals.first_violator == NO_CUSTOMER:
        totals.first_violator = drone.customer
    totals.flown_wh += used_wh
    totals.value += setup.per_drone_m * (out.out_m + back.back_m)
    _collect(totals, site)
    drone.customer = NO_CUSTOMER


@kernel
def _deliver(totals: Record, site: Record, customer: int, arrives_s: float) -> float:
    """Account for a parcel that leaves the truck here; returns when its service starts."""
    starts_s: float = max(arrives_s, site.opens_s)
    if starts_s > site.closes_s + _ROUNDING:
        _add_violation(totals, customer, site.priority + 1 - site.closes_s / starts_s)
    totals.value += site.per_wait_s * starts_s
    totals.last_delivery_s = max(totals.last_delivery_s, starts_s)
    totals.hauled_kg_m += site.delivery_kg * totals.driven_m
    return starts_s


@kernel
def _collect(totals: Record, site: Record) -> None:
    """`_finish_totals` charges a pickup for the whole tour, so the part before it is taken off."""
    totals.collected_kg += site.pickup_kg
    totals.hauled_kg_m -= site.pickup_kg * totals.driven_m


@kernel
def _add_violation(totals: Record, customer: int, severity: float) -> None:
    totals.violation += 1 + severity
    if totals.first_violator == NO_CUSTOMER:
        totals.first_violator = customer


@kernel
def _finish_totals(totals: Record, setup: Record, last_stop: int) -> None:
    totals.finish_s = max(totals.finish_s, totals.clock_s)
    totals.hauled_kg_m += totals.collected_kg * totals.driven_m
    truck_wh = setup.truck_wh_per_m * totals.driven_m + setup.truck_wh_per_kg_m * totals.hauled_kg_m
    for used, limit in (
        (totals.finish_s, setup.back_by_s),
        (totals.driven_m, setup.range_m),
        (truck_wh, setup.truck_wh),
    ):
        if used > limit + _ROUNDING:
            _add_violation(totals, last_stop, 1 - limit / used)
    totals.value += (
        setup.fixed
        + setup.per_finish_s * totals.finish_s
        + setup.per_last_delivery_s * totals.last_delivery_s
        + setup.per_truck_m * totals.driven_m
        + setup.per_wh * (truck_wh + totals.flown_wh)
    )
