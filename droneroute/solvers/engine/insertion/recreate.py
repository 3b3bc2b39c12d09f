"""Inserts the pool of removed jobs again, each at the best position found."""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.insertion.apply import apply_best_insertion
from droneroute.solvers.engine.insertion.pool import order_pool
from droneroute.solvers.engine.insertion.positions import (
    begin_list,
    collect_insertions,
    has_room,
    list_everything,
    list_nearby,
    list_stop,
)
from droneroute.solvers.engine.insertion.transfers import consider_transfers
from droneroute.solvers.engine.moves.hubs import near_hub, open_hub
from droneroute.solvers.engine.moves.removal import remove_job
from droneroute.solvers.engine.primitives import nearby_hub, random_index, uniform
from droneroute.solvers.engine.routes.links import (
    add_extra_stop,
    drop_stop,
    first_of_stop,
    mark_changed,
)
from droneroute.solvers.engine.routes.rules import reload_depot_for, route_is_legal
from droneroute.solvers.engine.routes.scoring import evaluate_route, refresh_route, route_score
from droneroute.solvers.engine.routes.slack import update_slack
from droneroute.solvers.engine.tables.records import NONE
from droneroute.solvers.engine.tables.work_area import MAX_INSERTIONS, RemovedJob, WorkArea

# While a plan is this empty, a job's neighbours say little about where it belongs.
_SPARSE_PLAN = 300
_FROM_NEW_STOP, _BY_CARRIER, _NEAR, _EVERYWHERE, _WITH_ADDED_STOP = range(5)


@kernel
def score_change(work: WorkArea) -> float:
    """The score of the plan being changed, minus that of the accepted plan."""
    change = work.weights.cost * (work.plan.totals.hub_cost - work.accepted.totals.hub_cost)
    for k in range(work.state.changed_count):
        index = work.changed[k]
        change += route_score(work.weights, work.plan.routes[index])
        change -= route_score(work.weights, work.accepted.routes[index])
    return change


@kernel
def recreate(work: WorkArea, allowance: float, may_give_up: bool) -> bool:
    """Insert the pool's jobs. False if it gave up, as more priority is now unserved."""
    state, totals = work.state, work.plan.totals
    state.carrier_bias = work.weights.carrier_second * uniform(work)
    state.drone_bias = work.weights.drone_second * uniform(work)
    order_pool(work, may_give_up)
    for k in range(state.pool_count):
        removed = work.pool[k]
        attempt = _BY_CARRIER if removed.carrier_first else _NEAR
        # One job seldom pays for a new stop, so the first is sent there regardless.
        if may_give_up and k == 0 and state.new_stop != NONE:
            attempt = _FROM_NEW_STOP
        placed_count = work.setup.job_count - totals.unserved_count - state.pool_count + k
        if not may_give_up and placed_count < _SPARSE_PLAN:
            attempt = _EVERYWHERE
        if work.places[removed.job].partner == NONE:
            is_placed = _place(work, removed.job, attempt, allowance, removed.was_unserved)
        else:
            is_placed = _place_transfer(work, removed, attempt, allowance)
        if not is_placed:
            leave_unserved(work, removed.job)
            lost = totals.unserved_priority - work.accepted.totals.unserved_priority
            if may_give_up and not state.least_idle and lost > work.setup.priority_tolerance:
                return False
    return True


@kernel
def leave_unserved(work: WorkArea, job: int) -> None:
    totals = work.plan.totals
    work.plan.unserved[totals.unserved_count] = job
    totals.unserved_count += 1
    totals.unserved_priority += work.places[job].priority


@kernel
def _place(work: WorkArea, job: int, first_attempt: int, allowance: float, thorough: bool) -> bool:
    """Look near the job, then everywhere, then with a hub stop or a reload added for it."""
    state, setup, place = work.state, work.setup, work.places[job]
    added_stops = 0
    if place.by_small_drone and (setup.hub_count or setup.reloads):
        added_stops = 2 * setup.near_hub_count + 4 if thorough else int(not place.by_ground)
    for attempt in range(first_attempt, _WITH_ADDED_STOP + added_stops):
        first_stop = second_stop = NONE
        if attempt >= _WITH_ADDED_STOP:
            first_stop, second_stop = _add_stops(work, job, attempt - _WITH_ADDED_STOP, thorough)
            if first_stop == NONE:
                continue
        if attempt == _FROM_NEW_STOP:
            begin_list(work)
            if has_room(work, job, work.plan.events[state.new_stop].route):
                list_stop(work, state.new_stop)
        elif attempt == _EVERYWHERE and thorough:
            list_everything(work, job)
        elif attempt == _EVERYWHERE or first_attempt < attempt == _BY_CARRIER:
            continue
        elif not (attempt == _NEAR and first_attempt == _BY_CARRIER):
            list_nearby(work, job)
        _begin_attempt(work, attempt, allowance)
        by_carrier = _FROM_NEW_STOP < attempt < _WITH_ADDED_STOP
        by_carrier = by_carrier and not (attempt == _NEAR and first_attempt == _BY_CARRIER)
        collect_insertions(work, job, by_carrier, attempt != _BY_CARRIER)
        if apply_best_insertion(work, job):
            return True
        _drop_stops(work, first_stop, second_stop)
    return False


@kernel
def _begin_attempt(work: WorkArea, attempt: int, allowance: float) -> None:
    state = work.state
    state.budget = allowance - score_change(work) if allowance < math.inf else allowance
    is_wide = attempt == _EVERYWHERE or state.is_lenient
    state.insertion_limit = MAX_INSERTIONS if is_wide else work.settings.insertions
    state.blink = 0.0 if attempt >= _EVERYWHERE else work.settings.blink
    state.insertion_count, state.cutoff = 0, math.inf


@kernel
def _place_transfer(work: WorkArea, removed: RemovedJob, attempt: int, allowance: float) -> bool:
    """Place a delivery and its collection: as two stops at once, or one after the other."""
    place, thorough = work.places[removed.job], removed.was_unserved
    may_fly = place.by_small_drone or work.places[place.partner].by_small_drone
    tries_in_turn = may_fly or (thorough and work.setup.reloads)
    as_stops_first = removed.carrier_first or not may_fly or uniform(work) < 0.5
    for as_stops in (as_stops_first, not as_stops_first):
        if as_stops:
            _begin_attempt(work, _EVERYWHERE if thorough else _NEAR, allowance)
            if thorough:
                list_everything(work, place.partner)
            else:
                list_nearby(work, place.partner)
            consider_transfers(work, removed.job)
            if apply_best_insertion(work, removed.job):
                return True
        elif tries_in_turn and _place_in_turn(work, removed.job, attempt, allowance, thorough):
            return True
    return False


@kernel
def _place_in_turn(
    work: WorkArea, delivery: int, attempt: int, allowance: float, thorough: bool
) -> bool:
    state, collection = work.state, work.places[delivery].partner
    # Each end tries the carrier first now and then, so that every mix of the two is found.
    if attempt == _NEAR and uniform(work) < 0.3:
        attempt = _BY_CARRIER
    state.open_collection = collection
    is_placed = _place(work, collection, attempt, allowance, thorough)
    attempt = _BY_CARRIER if uniform(work) < 0.3 else _NEAR
    if is_placed and not _place(work, delivery, attempt, allowance, True):
        index, pool_count = work.plan.visits[collection].route, state.pool_count
        remove_job(work, collection)
        state.pool_count, is_placed = pool_count, False
        refresh_route(work, index)
    state.open_collection = NONE
    return is_placed


@kernel
def _add_stops(work: WorkArea, job: int, attempt: int, in_order: bool) -> tuple[int, int]:
    """Add a hub stop, a last reload, or two such stops. Returns NONE for each that was not."""
    setup, events = work.setup, work.plan.events
    hub = near_hub(work, job) if setup.hub_count else NONE
    if in_order and attempt < setup.near_hub_count:
        hub = nearby_hub(work, job, attempt)
    first = second = NONE
    if setup.reloads and (hub == NONE or (attempt >= setup.near_hub_count and attempt % 2 == 0)):
        index = random_index(work, setup.carrier_count)
        depot = reload_depot_for(work, index, work.places[job].stock_depot)
        if depot != NONE and work.carriers[index].slot_count and has_room(work, job, index):
            mark_changed(work, index)
            after = events[first_of_stop(work, work.plan.routes[index].end)].previous
            first = add_extra_stop(work, depot, after)
            may_park = hub != NONE and work.plan.hub_stops[work.places[hub].hub] > 0
            if first != NONE and may_park and uniform(work) < 0.7:
                second = add_extra_stop(work, hub, first)
    else:
        first = open_hub(work, hub, job)
        if first != NONE and not setup.same_stop and uniform(work) < 0.5:
            second = open_hub(work, near_hub(work, job), job)
    for stop in (first, second):
        if stop != NONE:
            index = events[stop].route
            if not (route_is_legal(work, index) and evaluate_route(work, index)):
                _drop_stops(work, first, second)
                return NONE, NONE
            update_slack(work, index)
    return first, second


@kernel
def _drop_stops(work: WorkArea, first: int, second: int) -> None:
    for stop in (second, first):
        if stop != NONE:
            index = work.plan.events[stop].route
            drop_stop(work, stop)
            refresh_route(work, index)
