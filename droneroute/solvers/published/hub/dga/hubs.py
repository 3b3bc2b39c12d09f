"""Step 2 of the evaluation (section 4.2.3), as kernels: which hubs open, for which drones."""

import numpy as np

from droneroute.solvers.compiling import kernel
from droneroute.solvers.published.hub.dga.workshop import Workshop
from droneroute.solvers.published.hub.pricing import Score, tidy
from droneroute.solvers.published.hub.tables import NONE, Tables
from droneroute.solvers.records import Integers

CHOSEN, _TRIAL, _BEST_TRIAL = range(3)
"""The rows of `Workshop.hub_of`."""


@kernel
def choose_hubs(tables: Tables, shop: Workshop) -> None:
    """From no truck out, make the best change while one helps, and seat the drones.

    A change sends one truck to another hub or home, alone or together with others: a parked
    truck takes those at its hub, and an idle one takes all, as they may need to share a hub.
    """
    chosen, trial, best_trial = shop.hub_of[CHOSEN], shop.hub_of[_TRIAL], shop.hub_of[_BEST_TRIAL]
    trucks = len(chosen)
    for truck in range(trucks):
        best_trial[truck] = NONE
    best, improved = _seat_drones(tables, shop, best_trial), True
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
                    outcome = _seat_drones(tables, shop, trial)
                    if outcome < best:
                        best, improved = outcome, True
                        _copy(trial, best_trial)
    _seat_drones(tables, shop, chosen)


@kernel
def _copy(source: Integers, target: Integers) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def _park(tables: Tables, shop: Workshop, hub_of: Integers) -> float:
    """Free the parked trucks' slots. Returns what they and their hubs cost, if that is allowed."""
    cost, open_hubs = 0.0, 0
    for truck in range(len(hub_of)):
        hub = hub_of[truck]
        for kind in range(len(hub_of), len(tables.vehicles)):
            shop.free_slots[truck, kind] = 0
        if hub == NONE:
            continue
        for slot in range(tables.vehicles[truck].slots):
            shop.free_slots[truck, tables.slot_kinds[truck, slot]] += 1
        cost += shop.parking_cost[truck, hub]
        is_first = True
        for earlier in range(truck):
            is_first = is_first and hub_of[earlier] != hub
        if is_first:
            open_hubs += 1
            cost += tables.places[tables.hubs[hub]].fixed_cost
    return cost if open_hubs <= tables.rules[0].open_hubs else np.inf


@kernel
def _seat_drones(tables: Tables, shop: Workshop, hub_of: Integers) -> Score:
    """Put each loaded drone on the truck, of those with a slot free, whose hub suits it best."""
    left_out, cost, distance_m = 0.0, _park(tables, shop, hub_of), 0.0
    if cost == np.inf:
        return np.inf, np.inf, np.inf
    for index in range(len(shop.drones)):
        drone = shop.drones[index]
        drone.truck, missed, tour_m = NONE, drone.priority, np.inf
        for truck in range(len(hub_of)):
            if shop.free_slots[truck, drone.kind] == 0:
                continue
            tour, here_missed = shop.tours[index, hub_of[truck]], shop.missed[index, hub_of[truck]]
            may_fly = tour.count > 0 and (tour.pin == NONE or tour.pin == truck)
            is_better = here_missed < missed or (here_missed == missed and tour.distance_m < tour_m)
            if may_fly and is_better:
                drone.truck, missed, tour_m = truck, here_missed, tour.distance_m
        left_out += missed
        if drone.truck != NONE:
            shop.free_slots[drone.truck, drone.kind] -= 1
            cost += tables.vehicles[drone.kind].cost_per_m * tour_m
            distance_m += tour_m
    return tidy(left_out), tidy(cost), distance_m
