"""Ruin and recreate under simulated annealing: the kernel that a search thread runs."""

import math

from droneroute.solvers.compiling import entry_kernel, kernel
from droneroute.solvers.engine.basics import below, uniform
from droneroute.solvers.engine.copying import copy_touched
from droneroute.solvers.engine.focus import any_job, pick_seed
from droneroute.solvers.engine.legality import route_is_legal
from droneroute.solvers.engine.links import previous_stop, touch
from droneroute.solvers.engine.memory import by_reference
from droneroute.solvers.engine.records import LAUNCH, NONE, TINY, Totals
from droneroute.solvers.engine.recreate import recreate, score_change
from droneroute.solvers.engine.removal import (
    add_to_pool,
    prune_idle_stops,
    remove_sortie,
    remove_stop,
)
from droneroute.solvers.engine.ruin import HUBS, MOVE_KINDS, NEW_TRIP, ruin
from droneroute.solvers.engine.scoring import label_route, measure_route
from droneroute.solvers.engine.workspace import Work

_UNSERVED_SHARE = 0.3


@entry_kernel
def anneal(bundle: Work, iterations: int, hot: float, cold: float, completes: bool) -> None:
    """Run iterations, cooling from one temperature to the other.

    With `completes`, the one iteration mends the draft and tries every unserved job everywhere.
    """
    work: Work = by_reference(bundle)
    temperature, cooling = hot, (cold / hot) ** (1 / max(1, iterations))
    for _ in range(iterations):
        threshold = -temperature * math.log(1 - uniform(work))
        temperature *= cooling
        move = _pick_move(work)
        allowance = _gather_unserved(work) if completes else _shake(work, move, threshold)
        is_whole = allowance > -math.inf and recreate(work, allowance, not completes)
        is_whole = is_whole and _tidy(work)
        if is_whole and (completes or _is_accepted(work, threshold)):
            _keep(work)
        else:
            copy_touched(work, work.kept, work.draft)
            _forget_touched(work)


@kernel
def _pick_move(work: Work) -> int:
    draw = uniform(work)
    for move in range(MOVE_KINDS):
        draw -= work.move_shares[move]
        if draw < 0:
            return move
    return 0


@kernel
def _shake(work: Work, move: int, threshold: float) -> float:
    """Ruin the draft. Returns how far its score may rise, or minus infinity if it is broken."""
    setup, totals = work.setup, work.draft.totals
    work.desk.pool_count, work.desk.new_stop = 0, NONE
    seed, allowance = pick_seed(work), threshold
    if totals.unserved_count and uniform(work) < _UNSERVED_SHARE:
        for _ in range(1 + below(work, min(3, totals.unserved_count))):
            seed = _retry_unserved(work, below(work, totals.unserved_count))
        allowance = math.inf
        if uniform(work) < 0.4:
            seed = any_job(work)  # What is in the way may be far off.
    if setup.use_every_vehicle and totals.idle_carriers:
        allowance = math.inf
    if not ruin(work, seed, move):
        return -math.inf
    keeps_idle_stops = move == HUBS or move == NEW_TRIP or uniform(work) < 0.5
    for k in range(work.desk.touched_count):
        index = work.touched[k]
        has_anchors = setup.reloads or work.draft.routes[index].hub_stops
        if has_anchors and prune_idle_stops(work, index, keeps_idle_stops) and keeps_idle_stops:
            allowance = math.inf  # Pruning them later lowers the score again.
        if not (route_is_legal(work, index) and measure_route(work, index)):
            return -math.inf
        label_route(work, index)
    if work.desk.new_stop != NONE and work.draft.events[work.desk.new_stop].route == NONE:
        work.desk.new_stop = NONE
    return allowance


@kernel
def _retry_unserved(work: Work, position: int) -> int:
    unserved, totals = work.draft.unserved, work.draft.totals
    job = unserved[position]
    totals.unserved_count -= 1
    unserved[position] = unserved[totals.unserved_count]
    totals.unserved_priority -= work.places[job].priority
    add_to_pool(work, job, False)
    work.pool[work.desk.pool_count - 1].was_unserved = True
    return job


@kernel
def _gather_unserved(work: Work) -> float:
    """Cut each route back until it keeps its limits, and pool every job that has no place."""
    draft = work.draft
    for index in range(work.setup.carrier_count):
        if not work.carriers[index].locked:
            touch(work, index)
            while not measure_route(work, index) and _shorten(work, index):
                work.desk.pool_count = 0
            label_route(work, index)
    work.desk.pool_count = draft.totals.unserved_count = 0
    draft.totals.unserved_priority = 0.0
    for k in range(work.setup.job_count):
        if draft.visits[work.jobs[k]].route == NONE:
            add_to_pool(work, work.jobs[k], False)
            work.pool[work.desk.pool_count - 1].was_unserved = True
    return math.inf


@kernel
def _shorten(work: Work, index: int) -> bool:
    """Remove a route's last sortie, or else its last stop. False if there is nothing left."""
    events, route = work.draft.events, work.draft.routes[index]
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
def _tidy(work: Work) -> bool:
    for k in range(work.desk.touched_count):
        index = work.touched[k]
        has_anchors = work.setup.reloads or work.draft.routes[index].hub_stops
        if has_anchors and prune_idle_stops(work, index, False):
            if not (route_is_legal(work, index) and measure_route(work, index)):
                return False
            label_route(work, index)
    return True


@kernel
def _coverage_change(work: Work, new: Totals, old: Totals) -> float:
    """Below zero if more priority is served, or as much with fewer idle vehicles."""
    if abs(new.unserved_priority - old.unserved_priority) > TINY:
        return new.unserved_priority - old.unserved_priority
    return new.idle_carriers - old.idle_carriers if work.setup.use_every_vehicle else 0.0


@kernel
def _is_accepted(work: Work, threshold: float) -> bool:
    change = _coverage_change(work, work.draft.totals, work.kept.totals)
    if change != 0:
        return change < 0
    # Leaving out the hardest job gives the lowest score, and would trap the search there.
    if work.draft.totals.unserved_count and uniform(work) < work.goal.rotation:
        for k in range(work.desk.pool_count):
            pending = work.pool[k]
            if pending.was_unserved and work.draft.visits[pending.job].route != NONE:
                return True
    return score_change(work) <= threshold


@kernel
def _keep(work: Work) -> None:
    """Accept the draft, and save it if it is the best yet."""
    _add_up(work)
    copy_touched(work, work.draft, work.kept)
    for k in range(work.desk.touched_count):
        work.marks[work.touched[k]].unsaved = True
    _forget_touched(work)
    if _beats(work, work.draft.totals, work.best.totals):
        for index in range(work.setup.carrier_count):
            if work.marks[index].unsaved:
                work.marks[index].unsaved = False
                touch(work, index)
        copy_touched(work, work.draft, work.best)
        _forget_touched(work)


@kernel
def _add_up(work: Work) -> None:
    """The true objective, as opposed to the smooth goal that steers the search."""
    objective, totals = work.objective, work.draft.totals
    totals.value, totals.energy_wh, longest_s = objective.cost * totals.hub_cost, 0.0, 0.0
    totals.spans_s = 0.0
    for index in range(work.setup.carrier_count):
        route = work.draft.routes[index]
        totals.spans_s += route.span_s
        totals.value += objective.span * route.span_s + objective.wait * route.wait_s
        totals.value += objective.cost * route.cost + objective.energy * route.energy_wh
        totals.energy_wh += route.energy_wh
        longest_s = max(longest_s, route.span_s)
    totals.value += objective.peak * longest_s


@kernel
def _beats(work: Work, new: Totals, old: Totals) -> bool:
    """By the order of merit; and of two equal plans, the one whose vehicles are done sooner."""
    change = _coverage_change(work, new, old)
    if change != 0:
        return change < 0
    if abs(new.value - old.value) > 1e-10 * (1 + old.value):
        return new.value < old.value
    if abs(new.energy_wh - old.energy_wh) > TINY:
        return new.energy_wh < old.energy_wh
    return new.spans_s < old.spans_s - TINY


@kernel
def _forget_touched(work: Work) -> None:
    for k in range(work.desk.touched_count):
        work.marks[work.touched[k]].touched = False
    work.desk.touched_count = 0
