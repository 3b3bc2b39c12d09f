"""Kernels that time and price a one-truck schedule, under the problem's own rules.

Both papers leave the order of a driver's tasks open. Unless the rules fix it, the driver recovers
the drones that are there, launches those aboard, serves the customer, then waits for the rest.
No launch is held back to shorten a hover.
"""

import math

from droneroute.solvers.compiling import entry_kernel, kernel
from droneroute.solvers.published.truck.instance import NO_FLIGHT_S, Instance
from droneroute.solvers.published.truck.schedule import (
    NOBODY,
    STOP,
    Schedule,
    launch_column,
    recovery_column,
)
from droneroute.solvers.records import Integers, Record

STRICT = math.inf
"""The penalty under which no flight may exceed the drone's endurance."""

_OVERRUN_PRICE = 1e10
"""Above any objective, so that keeping to the problem's other limits comes first."""
_ROUNDING = 1e-9


@entry_kernel
def score(instance: Instance, schedule: Schedule, penalty: float) -> float:
    """What the methods minimise. The parts are left in `instance.day`.

    That is the objective, plus `penalty` for each second by which flights exceed the endurance,
    plus a prohibitive price for breaking limits that the papers do not have, such as a shift.
    """
    day = instance.day
    _start_day(instance)
    here = schedule[0, STOP]
    for position in range(len(schedule)):
        node = schedule[position, STOP]
        if not instance.sites[node].on_road:
            # The tour only holds this customer's place until a drone takes it.
            _overrun(day, node, instance.sites[node].priority)
            continue
        road = instance.roads[here, node]
        day.clock_s += road.drive_s
        day.driven_m += road.drive_m
        if road.blocked:
            _overrun(day, here if node == instance.terms.end else node, 0.0)
        instance.log[node].arrive_s = day.clock_s
        flight_tasks = _flight_tasks(schedule, position)
        if flight_tasks:
            _work_at_stop(instance, schedule[position], flight_tasks)
        elif 0 < node < instance.terms.end:
            _serve(day, instance.sites[node], node)
        if node == instance.terms.end:
            break
        here = node
    _end_day(day, instance.terms, here)
    total: float = day.value + _OVERRUN_PRICE * day.overrun
    if day.flight_excess_s > 0:
        total += penalty * day.flight_excess_s
    return total


@kernel
def flight_s(site: Record, out: Record, back: Record) -> float:
    """From the end of launch until the drone could land, if it never has to wait."""
    return float(out.out_s + site.drone_service_s + back.back_s)


@kernel
def excess_s(terms: Record, aloft_s: float, used_wh: float) -> float:
    """How far a flight is beyond its time limit or its battery, or 0."""
    excess: float = max(aloft_s - terms.flight_limit_s, (used_wh - terms.drone_wh) * terms.s_per_wh)
    return excess if excess > _ROUNDING else 0.0


@kernel
def can_fly(terms: Record, site: Record, out: Record, back: Record, truck_s: float) -> bool:
    """Whether the endurance covers this flight, when the truck needs `truck_s` to meet it."""
    unbroken_s = flight_s(site, out, back)
    hover_s = max(0.0, truck_s - unbroken_s) if terms.hover else 0.0
    used_wh = out.out_wh + back.back_wh + hover_s * site.back_hover_wh_per_s
    return excess_s(terms, unbroken_s + hover_s, used_wh) == 0


@kernel
def _start_day(instance: Instance) -> None:
    day = instance.day
    day.clock_s = day.finish_s = day.last_delivery_s = day.driven_m = day.hauled_kg_m = 0.0
    day.collected_kg = day.flown_wh = day.value = day.flight_excess_s = day.overrun = 0.0
    day.turn = day.culprit = NOBODY
    for slot in range(len(instance.drones)):
        instance.drones[slot].customer = NOBODY
        instance.drones[slot].used = False


@kernel
def _flight_tasks(schedule: Schedule, position: int) -> int:
    count = 0
    for column in range(STOP + 1, schedule.shape[1]):
        count += schedule[position, column] != NOBODY
    return count


@kernel
def _work_at_stop(instance: Instance, row: Integers, flight_tasks: int) -> None:
    """Do the tasks of a stop with launches or recoveries. `row` is the stop's, in the schedule."""
    day, terms, node = instance.day, instance.terms, row[STOP]
    to_serve = 0 < node < terms.end
    for _ in range(flight_tasks + to_serve):
        inbound, lands_s, ready = -1, math.inf, -1
        for slot in range(len(instance.drones)):
            drone = instance.drones[slot]
            if drone.customer == NOBODY:
                if ready < 0 and row[launch_column(slot)] != NOBODY:
                    ready = slot
            elif drone.customer == row[recovery_column(slot)]:
                arrives_s = drone.leaves_s + instance.flights[drone.customer, node].back_s
                if arrives_s < lands_s:
                    inbound, lands_s = slot, arrives_s
        recover_now = inbound >= 0 and (terms.fixed_order or lands_s <= day.clock_s)
        serve_next = not recover_now and (terms.serve_before_launch or ready < 0)
        day.turn += 1
        if to_serve and (terms.serve_first or serve_next):
            to_serve = False
            instance.log[node].serve_turn = day.turn
            _serve(day, instance.sites[node], node)
        elif recover_now or ready < 0:
            drone = instance.drones[inbound]
            flown = drone.customer
            instance.log[flown].recover_turn = day.turn
            out, back = instance.flights[flown, drone.origin], instance.flights[flown, node]
            _recover(day, terms, drone, instance.sites[flown], out, back, node)
        else:
            drone, flown = instance.drones[ready], row[launch_column(ready)]
            instance.log[flown].launch_turn = day.turn
            drone.customer, drone.origin = flown, node
            _launch(day, terms, drone, instance.sites[flown], instance.flights[flown, node])


@kernel
def _serve(day: Record, site: Record, customer: int) -> None:
    day.clock_s = _hand_over(day, site, customer, day.clock_s) + site.truck_service_s
    _collect(day, site)


@kernel
def _launch(day: Record, terms: Record, drone: Record, site: Record, out: Record) -> None:
    day.clock_s += terms.launch_s
    arrives_s = day.clock_s + out.out_s
    starts_s = _hand_over(day, site, drone.customer, arrives_s)
    drone.early_s, drone.leaves_s = starts_s - arrives_s, starts_s + site.drone_service_s
    if not drone.used:
        drone.used = True
        day.value += terms.per_drone


@kernel
def _recover(
    day: Record, terms: Record, drone: Record, site: Record, out: Record, back: Record, node: int
) -> None:
    lands_s, late_s = drone.leaves_s + back.back_s, 0.0
    if node == terms.end and terms.lands_alone:
        day.finish_s = max(day.finish_s, lands_s + terms.recovery_s)
    else:
        late_s = max(0.0, day.clock_s - lands_s)
        day.clock_s = max(day.clock_s, lands_s) + terms.recovery_s
    aloft_s, used_wh = flight_s(site, out, back), out.out_wh + back.back_wh
    if terms.hover:
        aloft_s += drone.early_s + late_s
        used_wh += drone.early_s * site.out_hover_wh_per_s + late_s * site.back_hover_wh_per_s
    if drone.origin == 0 and node == terms.end and not terms.depot_to_depot:
        aloft_s = NO_FLIGHT_S
    excess = excess_s(terms, aloft_s, used_wh)
    day.flight_excess_s += excess
    if excess > 0 and day.culprit == NOBODY:
        day.culprit = drone.customer
    day.flown_wh += used_wh
    day.value += terms.per_drone_m * (out.out_m + back.back_m)
    _collect(day, site)
    drone.customer = NOBODY


@kernel
def _hand_over(day: Record, site: Record, customer: int, arrives_s: float) -> float:
    """Account for a parcel that leaves the truck here; returns when its service starts."""
    starts_s: float = max(arrives_s, site.opens_s)
    if starts_s > site.closes_s + _ROUNDING:
        _overrun(day, customer, site.priority + 1 - site.closes_s / starts_s)
    day.value += site.per_wait_s * starts_s
    day.last_delivery_s = max(day.last_delivery_s, starts_s)
    day.hauled_kg_m += site.delivery_kg * day.driven_m
    return starts_s


@kernel
def _collect(day: Record, site: Record) -> None:
    """`_end_day` charges a pickup for the whole tour, so the part before it is taken off."""
    day.collected_kg += site.pickup_kg
    day.hauled_kg_m -= site.pickup_kg * day.driven_m


@kernel
def _overrun(day: Record, customer: int, severity: float) -> None:
    day.overrun += 1 + severity
    if day.culprit == NOBODY:
        day.culprit = customer


@kernel
def _end_day(day: Record, terms: Record, last_stop: int) -> None:
    day.finish_s = max(day.finish_s, day.clock_s)
    day.hauled_kg_m += day.collected_kg * day.driven_m
    truck_wh = terms.truck_wh_per_m * day.driven_m + terms.truck_wh_per_kg_m * day.hauled_kg_m
    for used, limit in (
        (day.finish_s, terms.back_by_s),
        (day.driven_m, terms.range_m),
        (truck_wh, terms.truck_wh),
    ):
        if used > limit + _ROUNDING:
            _overrun(day, last_stop, 1 - limit / used)
    day.value += (
        terms.fixed
        + terms.per_finish_s * day.finish_s
        + terms.per_last_delivery_s * day.last_delivery_s
        + terms.per_truck_m * day.driven_m
        + terms.per_wh * (truck_wh + day.flown_wh)
    )
