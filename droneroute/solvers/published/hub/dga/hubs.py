"""Step 2 of the evaluation (section 4.2.3), as kernels: which hubs open, for which drones."""

import numpy as np

from droneroute.solvers.compiling import kernel
from droneroute.solvers.published.hub.costs import HubScore, rounded
from droneroute.solvers.published.hub.dga.state import GaState
from droneroute.solvers.published.hub.tables import NONE, HubTables
from droneroute.solvers.records import Integers

CHOSEN, _TRIAL, _BEST_TRIAL = range(3)
"""The rows of `GaState.hub_of`."""


@kernel
def choose_hubs(tables: HubTables, state: GaState) -> None:
    """Choose each truck's hub by steepest descent from no truck out, then assign the drones.

    A move sends one truck to another hub or home, alone or with others: a parked truck takes
    those at its hub along, and an idle one takes all, since they may need to share a hub.
    """
    chosen, trial, best_trial = (
        state.hub_of[CHOSEN],
        state.hub_of[_TRIAL],
        state.hub_of[_BEST_TRIAL],
    )
    trucks = len(chosen)
    for truck in range(trucks):
        best_trial[truck] = NONE
    best, improved = _assign_drones(tables, state, best_trial), True
    while improved:
        improved = False
        _copy(best_trial, chosen)
        for truck in range(trucks):
            at = chosen[truck]
            for hub in range(NONE, len(tables.hubs)):
                for together in (False, True):
                    for other in range(trucks):
                        follows = together and (at == NONE or at == chosen[other])
                        trial[other] = hub if other == truck or follows else chosen[other]
                    outcome = _assign_drones(tables, state, trial)
                    if outcome < best:
                        best, improved = outcome, True
                        _copy(trial, best_trial)
    _assign_drones(tables, state, chosen)


@kernel
def _copy(source: Integers, target: Integers) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def _park(tables: HubTables, state: GaState, hub_of: Integers) -> float:
    """Reset the free slots. Returns the trucks' and hubs' cost; infinite for too many hubs."""
    cost, open_hubs = 0.0, 0
    for truck in range(len(hub_of)):
        hub = hub_of[truck]
        for kind in range(len(hub_of), len(tables.vehicles)):
            state.free_slots[truck, kind] = 0
        if hub == NONE:
            continue
        for slot in range(tables.vehicles[truck].slots):
            state.free_slots[truck, tables.slot_kinds[truck, slot]] += 1
        cost += state.parking_cost[truck, hub]
        is_first = True
        for earlier in range(truck):
            is_first = is_first and hub_of[earlier] != hub
        if is_first:
            open_hubs += 1
            cost += tables.places[tables.hubs[hub]].fixed_cost
    return cost if open_hubs <= tables.rules[0].open_hubs else np.inf


@kernel
def _assign_drones(tables: HubTables, state: GaState, hub_of: Integers) -> HubScore:
    """Put each loaded drone on the truck with a free slot whose hub gives it the best tour."""
    unserved, cost, distance_m = 0.0, _park(tables, state, hub_of), 0.0
    if cost == np.inf:
        return np.inf, np.inf, np.inf
    for index in range(len(state.drones)):
        drone = state.drones[index]
        drone.truck, dropped, tour_m = NONE, drone.priority, np.inf
        for truck in range(len(hub_of)):
            if state.free_slots[truck, drone.kind] == 0:
                continue
            tour, dropped_here = (
                state.tours[index, hub_of[truck]],
                state.dropped[index, hub_of[truck]],
            )
            may_fly = tour.count > 0 and (tour.assigned_to == NONE or tour.assigned_to == truck)
            is_better = dropped_here < dropped or (
                dropped_here == dropped and tour.distance_m < tour_m
            )
            if may_fly and is_better:
                drone.truck, dropped, tour_m = truck, dropped_here, tour.distance_m
        unserved += dropped
        if drone.truck != NONE:
            state.free_slots[drone.truck, drone.kind] -= 1
            cost += tables.vehicles[drone.kind].cost_per_m * tour_m
            distance_m += tour_m
    return rounded(unserved), rounded(cost), distance_m
