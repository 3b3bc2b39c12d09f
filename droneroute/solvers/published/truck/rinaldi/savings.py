"""The savings-based local search of Rinaldi et al. (2023), Algorithms 1 to 6.

Where the paper is unclear:

- Its savings and costs look at one drone at a time. We use its cost formulas to choose a place
  for each customer, and take the saving from the whole schedule, timed. So the other drones, the
  driver's queue of tasks and the problem's objective all count.
- Algorithm 4 has `- t'[k] - t[i]` for `- (t'[k] - t[i])`, and "k is after j" for "after i".
- Algorithm 5 takes only launch and recovery stops off the list of candidates, so a customer who
  is flown to may move again.
- Algorithm 1 tries the truck only where the drone is away, and the text swaps any nodes of the
  tour. We follow the text, and let truck-only customers move too.
- Algorithm 4 rates all flights that keep the truck from waiting alike. We prefer a short hover.
- Algorithm 1 can be read as ending at the first drone with no saving. We end when no drone has one.
"""

import math
from collections.abc import Iterator

from droneroute.solvers.compiling import entry_kernel, kernel
from droneroute.solvers.published.truck.instance import Instance
from droneroute.solvers.published.truck.method import PAUSE
from droneroute.solvers.published.truck.moves import LAUNCH, RECOVERY, list_spans, room_for_spans
from droneroute.solvers.published.truck.schedule import (
    NOBODY,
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


def descend(instance: Instance, schedule: Schedule, penalty: float) -> Iterator[bool]:
    """Improve a schedule in place, the drones taking turns. Pauses after each move."""
    drones, spans = len(instance.drones), room_for_spans(instance)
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
    instance: Instance, schedule: Schedule, drone: int, penalty: float, spans: Integers
) -> bool:
    """Move the customer who saves most, to this drone or within the tour. False if none saves."""
    best, trial, times = schedule.copy(), schedule.copy(), instance.log.copy()
    best_score = start_score = score(instance, schedule, penalty)
    for customer in range(1, instance.terms.end):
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
    instance: Instance,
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
            set_flight(trial, drone, spans[span, LAUNCH], spans[span, RECOVERY], NOBODY)
            if _breaks_nothing(instance.day, penalty):
                least_cost_s = cost_s
    return best_score


@kernel
def _try_truck(
    instance: Instance,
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
            if _breaks_nothing(instance.day, penalty):
                least_cost_s = cost_s
    return best_score


@kernel
def _keep_if_best(trial_score: float, trial: Schedule, best: Schedule, best_score: float) -> float:
    if trial_score < best_score:
        copy_schedule(trial, best)
    return min(trial_score, best_score)


@kernel
def _breaks_nothing(day: Record, penalty: float) -> bool:
    """Only a place that can be taken may rule out the costlier ones."""
    return bool(day.overrun == 0 and (day.flight_excess_s == 0 or penalty < STRICT))


@kernel
def detour_s(roads: Records, schedule: Schedule, position: int, customer: int) -> float:
    """The driving that a stop at this position would add (Algorithms 3, 12 and 20)."""
    before, after = schedule[position - 1, STOP], schedule[position, STOP]
    around_s = roads[before, customer].drive_s + roads[customer, after].drive_s
    return float(around_s - roads[before, after].drive_s)


@kernel
def _flight_cost_s(
    instance: Instance, schedule: Schedule, times: Records, customer: int, span: Integers
) -> float:
    """How long the truck would wait for the drone (Algorithm 4)."""
    origin, end = schedule[span[LAUNCH], STOP], schedule[span[RECOVERY], STOP]
    out, back = instance.flights[customer, origin], instance.flights[customer, end]
    truck_s: float = times[end].arrive_s - times[origin].arrive_s
    return wait_cost_s(flight_s(instance.sites[customer], out, back) - truck_s)


@kernel
def wait_cost_s(wait_s: float) -> float:
    """The truck's wait. A hover is a negative wait, and costs less than any; a short one least."""
    return wait_s if wait_s > 0 else -1 / (1 - wait_s)
