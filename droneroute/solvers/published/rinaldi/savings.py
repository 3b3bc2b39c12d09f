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

from droneroute.solvers.compiling import entry_kernel, lean_kernel
from droneroute.solvers.published.truck_instance import Instance, Integers, Records
from droneroute.solvers.published.truck_method import PAUSE
from droneroute.solvers.published.truck_moves import LAUNCH, RECOVERY, list_spans, room_for_spans
from droneroute.solvers.published.truck_schedule import (
    STOP,
    Schedule,
    copy_schedule,
    insert_stop,
    is_rendezvous,
    last_position,
    remove_customer,
    set_flight,
)
from droneroute.solvers.published.truck_timing import flight_s, score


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
    best, without, trial = schedule.copy(), schedule.copy(), schedule.copy()
    best_score = start_score = score(instance, schedule, penalty)
    for customer in range(1, instance.terms.end):
        if is_rendezvous(schedule, customer):
            continue
        copy_schedule(schedule, without)
        remove_customer(without, customer)
        score(instance, without, penalty)
        times = instance.log.copy()
        count = list_spans(instance, without, customer, drone, spans)
        # The places are this drone's spans, then the legs of the tour.
        least_cost_s = math.inf
        for place in range(count + last_position(without)):
            position = place - count + 1
            if place == count:
                least_cost_s = math.inf
            if place < count:
                cost_s = _flight_cost_s(instance, without, times, customer, spans[place])
            else:
                cost_s = detour_s(instance.roads, without, position, customer)
            if cost_s >= least_cost_s:
                continue
            copy_schedule(without, trial)
            if place < count:
                set_flight(trial, drone, spans[place, LAUNCH], spans[place, RECOVERY], customer)
            else:
                insert_stop(trial, position, customer)
            trial_score = score(instance, trial, penalty)
            if instance.day.culprit == 0 or trial_score <= start_score:
                least_cost_s = cost_s
            if trial_score < best_score:
                best_score = trial_score
                copy_schedule(trial, best)
    copy_schedule(best, schedule)
    return best_score < start_score


@lean_kernel
def detour_s(roads: Records, schedule: Schedule, position: int, customer: int) -> float:
    """The driving that a stop at this position would add (Algorithms 3, 12 and 20)."""
    before, after = schedule[position - 1, STOP], schedule[position, STOP]
    around_s = roads[before, customer].drive_s + roads[customer, after].drive_s
    return float(around_s - roads[before, after].drive_s)


@lean_kernel
def _flight_cost_s(
    instance: Instance, schedule: Schedule, times: Records, customer: int, span: Integers
) -> float:
    """How long the truck would wait for the drone (Algorithm 4)."""
    origin, end = schedule[span[LAUNCH], STOP], schedule[span[RECOVERY], STOP]
    out, back = instance.flights[customer, origin], instance.flights[customer, end]
    truck_s: float = times[end].arrive_s - times[origin].arrive_s
    return wait_cost_s(flight_s(instance.sites[customer], out, back) - truck_s)


@lean_kernel
def wait_cost_s(wait_s: float) -> float:
    """The truck's wait. A hover is a negative wait, and costs less than any; a short one least."""
    return wait_s if wait_s > 0 else -1 / (1 - wait_s)
