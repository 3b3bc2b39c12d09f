"""The kernels of TDRA's heuristics: best insertion of one customer, and the drone planner."""

import math

from droneroute.solvers.compiling import entry_kernel
from droneroute.solvers.published.rng import RngState, random_index
from droneroute.solvers.published.truck.instance import TruckInstance
from droneroute.solvers.published.truck.moves import LAUNCH, RECOVERY, list_spans
from droneroute.solvers.published.truck.schedule import (
    NO_CUSTOMER,
    STOP,
    Schedule,
    copy_schedule,
    insert_stop,
    last_position,
    remove_customer,
    set_flight,
)
from droneroute.solvers.published.truck.timing import STRICT, score
from droneroute.solvers.records import Integers


@entry_kernel
def insert_best(
    instance: TruckInstance, schedule: Schedule, customer: int, spans: Integers
) -> float:
    """Try a customer at every place of the truck and of each drone, and put it at the best.

    Returns the score, which is infinite if no place is feasible.
    """
    least, best_drone, best_from, best_to = math.inf, -1, 1, 1
    for position in range(1, last_position(schedule) + 1):
        insert_stop(schedule, position, customer)
        trial = score(instance, schedule, STRICT)
        remove_customer(schedule, customer)
        if trial < least:
            least, best_from = trial, position
    for drone in range(len(instance.drones)):
        for span in range(list_spans(instance, schedule, customer, drone, spans)):
            launch, recovery = spans[span, LAUNCH], spans[span, RECOVERY]
            set_flight(schedule, drone, launch, recovery, customer)
            trial = score(instance, schedule, STRICT)
            set_flight(schedule, drone, launch, recovery, NO_CUSTOMER)
            if trial < least:
                least, best_drone, best_from, best_to = trial, drone, launch, recovery
    if best_drone < 0:
        insert_stop(schedule, best_from, customer)
    else:
        set_flight(schedule, best_drone, best_from, best_to, customer)
    return least


@entry_kernel
def plan_drones(
    instance: TruckInstance,
    parts: Integers,
    best: Schedule,
    tries: int,
    spans: Integers,
    rng_state: RngState,
) -> float:
    """Algorithm 7: draw a launch and a recovery for each flight, several times, and keep the best.

    `parts` is as `to_parts` gives it. Returns the score of what was written to `best`, or infinity
    if no try was feasible.
    """
    trial, least = best.copy(), math.inf
    stops = 0
    while parts[stops] != NO_CUSTOMER:
        stops += 1
    for _ in range(tries):
        for position in range(stops + 2):
            for column in range(trial.shape[1]):
                trial[position, column] = NO_CUSTOMER
        for index in range(stops):
            trial[index + 1, STOP] = parts[index]
        trial[stops + 1, STOP] = instance.setup.end
        drone = -1
        for index in range(stops, len(parts)):
            if parts[index] == NO_CUSTOMER:
                drone += 1
                continue
            count = list_spans(instance, trial, parts[index], drone, spans)
            if count == 0:
                break
            span = random_index(rng_state, count)
            set_flight(trial, drone, spans[span, LAUNCH], spans[span, RECOVERY], parts[index])
        else:
            trial_score = score(instance, trial, STRICT)
            if trial_score < least:
                least = trial_score
                copy_schedule(trial, best)
    return least
