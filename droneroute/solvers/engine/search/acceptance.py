"""Decides whether a changed plan is kept, and saves the best one."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.insertion.recreate import score_change
from droneroute.solvers.engine.primitives import uniform
from droneroute.solvers.engine.routes.copying import copy_changed
from droneroute.solvers.engine.routes.links import mark_changed
from droneroute.solvers.engine.search.fewer_vehicles import (
    absences_of,
)
from droneroute.solvers.engine.tables.records import NONE, TINY, Totals
from droneroute.solvers.engine.tables.work_area import WorkArea


@kernel
def _coverage_change(work: WorkArea, new: Totals, old: Totals) -> float:
    """Below zero if more priority is served, or as much with fewer idle vehicles."""
    if abs(new.unserved_priority - old.unserved_priority) > work.setup.priority_tolerance:
        return new.unserved_priority - old.unserved_priority
    return new.idle_carriers - old.idle_carriers if work.setup.use_every_vehicle else 0.0


@kernel
def is_accepted(work: WorkArea, threshold: float) -> bool:
    new, old = work.plan.totals, work.accepted.totals
    change = _coverage_change(work, new, old)
    if work.state.least_idle:
        if new.idle_carriers < work.state.least_idle:
            return False
        if old.idle_carriers < work.state.least_idle or new.unserved_count < old.unserved_count:
            return True
        change = absences_of(work, work.plan) - absences_of(work, work.accepted)
    if change != 0:
        return change < 0
    # Leaving out the hardest job gives the lowest score, and would trap the search there.
    if work.plan.totals.unserved_count and uniform(work) < work.weights.swap_unserved:
        for k in range(work.state.pool_count):
            removed = work.pool[k]
            if removed.was_unserved and work.plan.visits[removed.job].route != NONE:
                return True
    return score_change(work) <= threshold


@kernel
def accept(work: WorkArea) -> None:
    """Accept the changed plan, and save it if it is the best so far."""
    _update_totals(work)
    copy_changed(work, work.plan, work.accepted)
    for k in range(work.state.changed_count):
        work.route_flags[work.changed[k]].unsaved = True
    clear_changed(work)
    if _beats(work, work.plan.totals, work.best.totals):
        for index in range(work.setup.carrier_count):
            if work.route_flags[index].unsaved:
                work.route_flags[index].unsaved = False
                mark_changed(work, index)
        copy_changed(work, work.plan, work.best)
        clear_changed(work)


@kernel
def _update_totals(work: WorkArea) -> None:
    """Compute the true objective, as opposed to the weighted score that steers the search."""
    objective, totals = work.objective, work.plan.totals
    totals.value, totals.energy_wh, longest_s = objective.cost * totals.hub_cost, 0.0, 0.0
    totals.spans_s = totals.distance_m = late_cost = 0.0
    for index in range(work.setup.carrier_count):
        route = work.plan.routes[index]
        totals.spans_s += route.span_s
        totals.value += objective.span * route.span_s + objective.wait * route.wait_s
        totals.value += objective.cost * route.cost + objective.energy * route.energy_wh
        totals.energy_wh += route.energy_wh
        totals.distance_m += route.distance_m
        late_cost += route.late_cost
        longest_s = max(longest_s, route.span_s)
    totals.value += objective.longest * longest_s + objective.cost * late_cost
    totals.late_cost = 0.0 if objective.cost else late_cost


@kernel
def _beats(work: WorkArea, new: Totals, old: Totals) -> bool:
    """By unserved priority, idle vehicles, lateness, objective, energy, distance and spans."""
    change = _coverage_change(work, new, old)
    if change != 0:
        return change < 0
    if abs(new.late_cost - old.late_cost) > 1e-9 * (1 + old.late_cost):
        return new.late_cost < old.late_cost
    if abs(new.value - old.value) > 1e-10 * (1 + old.value):
        return new.value < old.value
    if abs(new.energy_wh - old.energy_wh) > TINY:
        return new.energy_wh < old.energy_wh
    if abs(new.distance_m - old.distance_m) > 1e-10 * (1 + old.distance_m):
        return new.distance_m < old.distance_m
    return new.spans_s < old.spans_s - TINY


@kernel
def clear_changed(work: WorkArea) -> None:
    for k in range(work.state.changed_count):
        work.route_flags[work.changed[k]].changed = False
    work.state.changed_count = 0
