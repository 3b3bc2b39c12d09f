"""The savings-based local search of Rinaldi et al. (2023), Algorithms 1 to 6.

The paper's cost formulas choose a position for each customer. The saving is then taken from the
whole schedule, so that the other drones, the driver's tasks and the objective all count.
"""

import math
from collections.abc import Iterator

from droneroute.solvers.compiling import entry_kernel, kernel
from droneroute.solvers.published.truck.instance import TruckInstance
from droneroute.solvers.published.truck.method import PAUSE
from droneroute.solvers.published.truck.moves import LAUNCH, RECOVERY, list_spans, span_buffer
from droneroute.solvers.published.truck.schedule import (
    NO_CUSTOMER,
    STOP,
    Schedule,
    copy_schedule,
    insert_stop,
    is_rendezvous,
    last_position,
    remove_customer,
    set_flight,
)
from droneroute.solvers.published.truck.timing import STRICT, flight_s, score
from droneroute.solvers.records import Integers, Record, Records


def descend(instance: TruckInstance, schedule: Schedule, penalty: float) -> Iterator[bool]:
    """Improve a schedule in place, the drones taking turns. Pauses after each move."""
    drones, spans = len(instance.drones), span_buffer(instance)
    drone = turns_without_saving = 0
    while turns_without_saving < drones:
        if make_best_move(instance, schedule, drone, penalty, spans):
            turns_without_saving = 0
            yield PAUSE
        else:
            turns_without_saving += 1
        drone = (drone + 1) % drones


@entry_kernel
def make_best_move(
    instance: TruckInstance, schedule: Schedule, drone: int, penalty: float, spans: Integers
) -> bool:
    """Make the move with the largest saving, to this drone or in the tour. False if none saves."""
    best, trial, times = schedule.copy(), schedule.copy(), instance.log.copy()
    best_score = start_score = score(instance, schedule, penalty)
    for customer in range(1, instance.setup.end):
        if is_rendezvous(schedule, customer):
            continue
        copy_schedule(schedule, trial)
        remove_customer(trial, customer)
        score(instance, trial, penalty)
        for node in range(len(times)):
            times[node].arrive_s = instance.log[node].arrive_s
        count = list_spans(instance, trial, customer, drone, spans)
        best_score = _try_drone(
            instance, trial, customer, drone, spans[:count], times, penalty, best, best_score
        )
        best_score = _try_truck(instance, trial, customer, penalty, best, best_score)
    copy_schedule(best, schedule)
    return best_score < start_score


@kernel
def _try_drone(
    instance: TruckInstance,
    trial: Schedule,
    customer: int,
    drone: int,
    spans: Integers,
    times: Records,
    penalty: float,
    best: Schedule,
    best_score: float,
) -> float:
    """Algorithm 4. Times each flight that costs less than those before; returns the best score."""
    least_cost_s = math.inf
    for span in range(len(spans)):
        cost_s = _flight_cost_s(instance, trial, times, customer, spans[span])
        if cost_s < least_cost_s:
            set_flight(trial, drone, spans[span, LAUNCH], spans[span, RECOVERY], customer)
            best_score = _keep_if_best(score(instance, trial, penalty), trial, best, best_score)
            set_flight(trial, drone, spans[span, LAUNCH], spans[span, RECOVERY], NO_CUSTOMER)
            if _is_feasible(instance.totals, penalty):
                least_cost_s = cost_s
    return best_score


@kernel
def _try_truck(
    instance: TruckInstance,
    trial: Schedule,
    customer: int,
    penalty: float,
    best: Schedule,
    best_score: float,
) -> float:
    """Algorithm 3. Times each stop that costs less than those before; returns the best score."""
    least_cost_s = math.inf
    for position in range(1, last_position(trial) + 1):
        cost_s = detour_s(instance.roads, trial, position, customer)
        if cost_s < least_cost_s:
            insert_stop(trial, position, customer)
            best_score = _keep_if_best(score(instance, trial, penalty), trial, best, best_score)
            remove_customer(trial, customer)
            if _is_feasible(instance.totals, penalty):
                least_cost_s = cost_s
    return best_score


@kernel
def _keep_if_best(trial_score: float, trial: Schedule, best: Schedule, best_score: float) -> float:
    if trial_score < best_score:
        copy_schedule(trial, best)
    return min(trial_score, best_score)


@kernel
def _is_feasible(totals: Record, penalty: float) -> bool:
    """Only a feasible position may rule out the costlier ones."""
    return bool(totals.violation == 0 and (totals.flight_excess_s == 0 or penalty < STRICT))


@kernel
def detour_s(roads: Records, schedule: Schedule, position: int, customer: int) -> float:
    """The driving that a stop at this position would add (Algorithms 3, 12 and 20)."""
    before, after = schedule[position - 1, STOP], schedule[position, STOP]
    around_s = roads[before, customer].drive_s + roads[customer, after].drive_s
    return float(around_s - roads[before, after].drive_s)


@kernel
def _flight_cost_s(
    instance: TruckInstance, schedule: Schedule, times: Records, customer: int, span: Integers
) -> float:
    """How long the truck would wait for the drone (Algorithm 4)."""
    origin, end = schedule[span[LAUNCH], STOP], schedule[span[RECOVERY], STOP]
    out, back = instance.flights[customer, origin], instance.flights[customer, end]
    truck_s: float = times[end].arrive_s - times[origin].arrive_s
    return wait_cost_s(flight_s(instance.sites[customer], out, back) - truck_s)


@kernel
def wait_cost_s(wait_s: float) -> float:
    """Ranks flights: by the truck's wait, or if negative, first and by shortest hover."""
    return wait_s if wait_s > 0 else -1 / (1 - wait_s)
