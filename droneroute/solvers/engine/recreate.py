"""The second half of an iteration: put the pool's jobs back, each in the best place found."""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.basics import below, uniform
from droneroute.solvers.engine.hubs import near_hub, open_hub
from droneroute.solvers.engine.legality import route_is_legal
from droneroute.solvers.engine.links import add_anchor, drop_anchor, first_of_stop, touch
from droneroute.solvers.engine.placing import place_best_offer
from droneroute.solvers.engine.records import NONE, TINY, Place
from droneroute.solvers.engine.scanning import (
    begin_list,
    collect_offers,
    has_room,
    list_everything,
    list_nearby,
    list_stop,
)
from droneroute.solvers.engine.scoring import label_route, measure_route, route_score
from droneroute.solvers.engine.workspace import MAX_OFFERS, Pending, Work

# While a plan is this empty, a job's neighbours say little about where it belongs.
_SPARSE_PLAN = 300
_FROM_NEW_STOP, _BY_GROUND, _NEAR, _EVERYWHERE, _WITH_ADDED_STOP = range(5)


@kernel
def score_change(work: Work) -> float:
    """The draft's score less the kept plan's."""
    change = work.goal.cost * (work.draft.totals.hub_cost - work.kept.totals.hub_cost)
    for k in range(work.desk.touched_count):
        index = work.touched[k]
        change += route_score(work.goal, work.draft.routes[index])
        change -= route_score(work.goal, work.kept.routes[index])
    return change


@kernel
def recreate(work: Work, allowance: float, may_give_up: bool) -> bool:
    """Empty the pool. Gives up once the score has risen by more than the allowance."""
    desk, totals = work.desk, work.draft.totals
    desk.carrier_bias = work.goal.carrier_second * uniform(work)
    desk.drone_bias = work.goal.drone_second * uniform(work)
    _order_pool(work, may_give_up)
    for k in range(desk.pool_count):
        pending = work.pool[k]
        attempt = _BY_GROUND if pending.prefers_ground else _NEAR
        # One job seldom pays for a new stop, so the first is sent there regardless.
        if may_give_up and k == 0 and desk.new_stop != NONE:
            attempt = _FROM_NEW_STOP
        placed_count = work.setup.job_count - totals.unserved_count - desk.pool_count + k
        if not may_give_up and placed_count < _SPARSE_PLAN:
            attempt = _EVERYWHERE
        if not _place(work, pending.job, attempt, allowance, pending.was_unserved):
            work.draft.unserved[totals.unserved_count] = pending.job
            totals.unserved_count += 1
            totals.unserved_priority += work.places[pending.job].priority
            is_worse = totals.unserved_priority > work.kept.totals.unserved_priority + TINY
            if may_give_up and is_worse:
                return False
    return True


@kernel
def _order_pool(work: Work, is_varied: bool) -> None:
    """Sort the pool by a rule picked at random, and choose the jobs that try the carrier first.

    Left to itself, greedy insertion would always fill the drones first.
    """
    pool, count = work.pool, work.desk.pool_count
    rule, draw = below(work, 12) if is_varied else 11, uniform(work)
    keeps_roles = is_varied and draw < work.habits.ground_share
    is_short = work.kept.totals.unserved_count > 0
    makes_room = not is_varied or (is_short and uniform(work) < 0.5)
    for k in range(count):
        pending, place = pool[k], work.places[pool[k].job]
        if rule < 5:
            pending.key = uniform(work)
        elif rule < 7:
            pending.key = 1 / (1 + (place.delivery_kg + place.pickup_kg) * (1 + uniform(work)))
        elif rule < 9:
            pending.key = 1 / (2 + place.remoteness_m)
        elif rule < 10:
            pending.key = 1 - 1 / (2 + place.remoteness_m)
        elif rule < 11:
            pending.key = 1 - 1 / (2 + min(place.closes_s, 1e6 * (1 + uniform(work))))
        else:
            pending.key = 1 / (1 + place.priority * (1 + uniform(work)))
        pending.prefers_ground = keeps_roles and pending.was_flown == (uniform(work) < 0.3)
        if pending.prefers_ground or (pending.was_unserved and draw > 0.5):
            pending.key -= 1
        if makes_room:
            _make_room(pending, place, is_varied)
    _sort_pool(work)
    grounded = below(work, count) if is_varied and draw > 1 - work.habits.ground_share else 0
    for k in range(grounded):
        pool[k].prefers_ground = True


@kernel
def _make_room(pending: Pending, place: Place, spares_drones: bool) -> None:
    """Keep cargo drones, and small ones too if asked, for the jobs that no truck can serve."""
    if not (place.by_ground or place.by_small_drone):
        pending.key -= 8
    elif place.by_ground and spares_drones:
        pending.key -= 4
        pending.prefers_ground = True


@kernel
def _sort_pool(work: Work) -> None:
    pool, spare = work.pool, work.setup.job_count
    for k in range(1, work.desk.pool_count):
        pool[spare], position = pool[k], k
        while position > 0 and pool[position - 1].key > pool[spare].key:
            pool[position] = pool[position - 1]
            position -= 1
        pool[position] = pool[spare]


@kernel
def _place(work: Work, job: int, first_attempt: int, allowance: float, thorough: bool) -> bool:
    """Look near the job, then everywhere, then with a hub stop or a reload added for it."""
    desk, setup, place = work.desk, work.setup, work.places[job]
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
            if has_room(work, job, work.draft.events[desk.new_stop].route):
                list_stop(work, desk.new_stop)
        elif attempt == _EVERYWHERE and thorough:
            list_everything(work, job)
        elif attempt == _EVERYWHERE or first_attempt < attempt == _BY_GROUND:
            continue
        elif not (attempt == _NEAR and first_attempt == _BY_GROUND):
            list_nearby(work, job)
        desk.budget = allowance - score_change(work) if allowance < math.inf else allowance
        desk.offer_limit = MAX_OFFERS if attempt == _EVERYWHERE else work.habits.offers
        desk.blink = 0.0 if attempt >= _EVERYWHERE else work.habits.blink
        by_carrier = _FROM_NEW_STOP < attempt < _WITH_ADDED_STOP
        by_carrier = by_carrier and not (attempt == _NEAR and first_attempt == _BY_GROUND)
        collect_offers(work, job, by_carrier, attempt != _BY_GROUND)
        if place_best_offer(work, job):
            return True
        _drop_stops(work, first_stop, second_stop)
    return False


@kernel
def _add_stops(work: Work, job: int, attempt: int, in_order: bool) -> tuple[int, int]:
    """Add a hub stop, a last reload, or two such stops. Returns NONE for each that was not."""
    setup, events = work.setup, work.draft.events
    hub = near_hub(work, job) if setup.hub_count else NONE
    if in_order and attempt < setup.near_hub_count:
        hub = work.near_hubs[job * setup.near_hub_count + attempt]
    first = second = NONE
    if setup.reloads and (hub == NONE or (attempt >= setup.near_hub_count and attempt % 2 == 0)):
        index = below(work, setup.carrier_count)
        if work.carriers[index].slot_count and has_room(work, job, index):
            touch(work, index)
            after = events[first_of_stop(work, work.draft.routes[index].end)].previous
            first = add_anchor(work, work.carriers[index].depot, after)
            may_park = hub != NONE and work.draft.hub_stops[work.places[hub].hub] > 0
            if first != NONE and may_park and uniform(work) < 0.7:
                second = add_anchor(work, hub, first)
    else:
        first = open_hub(work, hub, job)
        if first != NONE and not setup.same_stop and uniform(work) < 0.5:
            second = open_hub(work, near_hub(work, job), job)
    for stop in (first, second):
        if stop != NONE:
            index = events[stop].route
            if not (route_is_legal(work, index) and measure_route(work, index)):
                _drop_stops(work, first, second)
                return NONE, NONE
            label_route(work, index)
    return first, second


@kernel
def _drop_stops(work: Work, first: int, second: int) -> None:
    for stop in (second, first):
        if stop != NONE:
            index = work.draft.events[stop].route
            drop_anchor(work, stop)
            measure_route(work, index)
            label_route(work, index)
