"""Ruin and recreate under simulated annealing: the kernel that a search thread runs."""

import math

from droneroute.solvers.compiling import entry_kernel, kernel
from droneroute.solvers.engine.insertion.recreate import leave_unserved, recreate
from droneroute.solvers.engine.moves.removal import (
    add_to_pool,
    prune_idle_stops,
    remove_broken_transfers,
    remove_sortie,
    remove_stop,
)
from droneroute.solvers.engine.moves.ruin import HUBS, MOVE_KINDS, NEW_TRIP, VEHICLE, ruin
from droneroute.solvers.engine.moves.vehicles import use_cheapest_vehicles
from droneroute.solvers.engine.primitives import random_index, uniform
from droneroute.solvers.engine.routes.copying import copy_changed
from droneroute.solvers.engine.routes.links import mark_changed, previous_stop
from droneroute.solvers.engine.routes.rules import route_is_legal
from droneroute.solvers.engine.routes.scoring import evaluate_route
from droneroute.solvers.engine.routes.slack import update_slack
from droneroute.solvers.engine.search.acceptance import accept, clear_changed, is_accepted
from droneroute.solvers.engine.search.fewer_vehicles import (
    count_absences,
    empty_a_route,
)
from droneroute.solvers.engine.search.seed import any_job, pick_seed
from droneroute.solvers.engine.tables.pointers import by_reference
from droneroute.solvers.engine.tables.records import LAUNCH, NONE
from droneroute.solvers.engine.tables.work_area import WorkArea

IMPROVE, REPAIR, REDUCE_FLEET = range(3)

_UNSERVED_SHARE = 0.3
_MOST_RETRIED = 10


@entry_kernel
def anneal(area: WorkArea, iterations: int, hot: float, cold: float, mode: int) -> None:
    """Run iterations, cooling from one temperature to the other.

    To REPAIR, an iteration makes the plan feasible and tries every unserved job everywhere.
    """
    work: WorkArea = by_reference(area)
    repairs = mode == REPAIR
    temperature, cooling = hot, (cold / hot) ** (1 / max(1, iterations))
    for _ in range(iterations):
        threshold = -temperature * math.log(1 - uniform(work))
        temperature *= cooling
        move = _pick_move(work)
        _vary_insertion(work, repairs)
        allowance = _prepare_repair(work) if repairs else _ruin_plan(work, move, threshold, mode)
        is_feasible = allowance > -math.inf and recreate(work, allowance, not repairs)
        is_feasible = is_feasible and _remove_idle_stops(work)
        if is_feasible and work.setup.has_priced_types:
            use_cheapest_vehicles(work)
        if repairs and not is_feasible:
            _prepare_repair(work)  # A stop that seemed idle was needed after all.
            for k in range(work.state.pool_count):
                leave_unserved(work, work.pool[k].job)
        if repairs or (is_feasible and is_accepted(work, threshold)):
            accept(work)
        else:
            copy_changed(work, work.accepted, work.plan)
            clear_changed(work)


@kernel
def _pick_move(work: WorkArea) -> int:
    draw = uniform(work)
    for move in range(MOVE_KINDS):
        draw -= work.move_shares[move]
        if draw < 0:
            return move
    return 0


@kernel
def _vary_insertion(work: WorkArea, repairs: bool) -> None:
    """Now and then, let an iteration doubt the estimates, or open a vehicle that looks dear."""
    setup, state = work.setup, work.state
    if setup.has_rough_estimates:
        state.is_lenient = not repairs and uniform(work) < work.settings.lenient_share
        state.leeway_s = setup.leeway_s * uniform(work) if state.is_lenient else 0.0
    if setup.has_priced_types:
        offers = not repairs and uniform(work) < work.settings.offer_share
        state.offered_type = random_index(work, setup.type_count) if offers else NONE


@kernel
def _ruin_plan(work: WorkArea, move: int, threshold: float, mode: int) -> float:
    """Apply a move. Returns how far the score may rise, or minus infinity if it is infeasible."""
    setup, totals = work.setup, work.plan.totals
    work.state.pool_count, work.state.new_stop = 0, NONE
    seed, allowance = pick_seed(work), threshold
    if mode == REDUCE_FLEET:
        allowance = math.inf
        if not (totals.unserved_count or empty_a_route(work)):
            return -math.inf
        count_absences(work)
        for _ in range(min(_MOST_RETRIED, totals.unserved_count)):
            absent = _retry_unserved(work, random_index(work, totals.unserved_count), False)
            seed = absent if uniform(work) < 0.3 else seed
    elif totals.unserved_count and uniform(work) < _UNSERVED_SHARE:
        for _ in range(1 + random_index(work, min(3, totals.unserved_count))):
            seed = _retry_unserved(work, random_index(work, totals.unserved_count), True)
        allowance = math.inf
        if uniform(work) < 0.4:
            seed = any_job(work)  # The job that blocks it may be far away.
    if work.state.is_lenient or (setup.use_every_vehicle and totals.idle_carriers):
        allowance = math.inf
    if move == VEHICLE or work.state.offered_type != NONE:
        allowance = math.inf  # A cheaper vehicle may take the route over afterwards.
    if not ruin(work, seed, move):
        return -math.inf
    if setup.has_transfers:
        remove_broken_transfers(work)
    keeps_idle_stops = move == HUBS or move == NEW_TRIP or uniform(work) < 0.5
    for k in range(work.state.changed_count):
        index = work.changed[k]
        has_extra_stops = setup.reloads or work.plan.routes[index].hub_stops
        if has_extra_stops and prune_idle_stops(work, index, keeps_idle_stops) and keeps_idle_stops:
            allowance = math.inf  # Pruning them later lowers the score again.
        if not _is_feasible(work, index):
            return -math.inf
        update_slack(work, index)
    if work.state.new_stop != NONE and work.plan.events[work.state.new_stop].route == NONE:
        work.state.new_stop = NONE
    return allowance


@kernel
def _is_feasible(work: WorkArea, index: int) -> bool:
    return route_is_legal(work, index) and evaluate_route(work, index)


@kernel
def _retry_unserved(work: WorkArea, position: int, thorough: bool) -> int:
    unserved, totals = work.plan.unserved, work.plan.totals
    job = unserved[position]
    totals.unserved_count -= 1
    unserved[position] = unserved[totals.unserved_count]
    totals.unserved_priority -= work.places[job].priority
    add_to_pool(work, job, False)
    work.pool[work.state.pool_count - 1].was_unserved = thorough
    return job


@kernel
def _prepare_repair(work: WorkArea) -> float:
    """Shorten each route until it is feasible, and put every unplaced job in the pool."""
    plan = work.plan
    for index in range(work.setup.carrier_count):
        if not work.carriers[index].locked:
            mark_changed(work, index)
            work.state.pool_count = 0
            while not _is_feasible(work, index) and _shorten(work, index):
                if work.setup.has_transfers:
                    remove_broken_transfers(work)
                work.state.pool_count = 0
            update_slack(work, index)
    work.state.pool_count = plan.totals.unserved_count = 0
    plan.totals.unserved_priority = 0.0
    for k in range(work.setup.job_count):
        if plan.visits[work.jobs[k]].route == NONE and not work.places[work.jobs[k]].is_collection:
            add_to_pool(work, work.jobs[k], False)
            work.pool[work.state.pool_count - 1].was_unserved = True
    return math.inf


@kernel
def _shorten(work: WorkArea, index: int) -> bool:
    """Remove a route's last sortie, or else its last stop. False if there is nothing left."""
    events, route = work.plan.events, work.plan.routes[index]
    at = route.end
    while at != NONE and events[at].kind != LAUNCH:
        at = events[at].previous
    if at != NONE:
        remove_sortie(work, events[at].job)
        return True
    stop = previous_stop(work, route.end)
    if stop != route.start:
        remove_stop(work, stop)
    return stop != route.start


@kernel
def _remove_idle_stops(work: WorkArea) -> bool:
    for k in range(work.state.changed_count):
        index = work.changed[k]
        has_extra_stops = work.setup.reloads or work.plan.routes[index].hub_stops
        if has_extra_stops and prune_idle_stops(work, index, False):
            if not _is_feasible(work, index):
                return False
            update_slack(work, index)
    return True
