"""Decides whether a route is feasible, and gives its exact score."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.routes.departure import schedule_route
from droneroute.solvers.engine.routes.loads import batteries_suffice, check_loads, count_drones
from droneroute.solvers.engine.routes.slack import update_slack
from droneroute.solvers.engine.routes.timing import time_route
from droneroute.solvers.engine.routes.transfers import misplaced_job
from droneroute.solvers.engine.routes.visits import prepare_visits
from droneroute.solvers.engine.tables.records import (
    NONE,
    Route,
    Weights,
)
from droneroute.solvers.engine.tables.work_area import WorkArea


@kernel
def evaluate_route(work: WorkArea, index: int) -> bool:
    """Bring a route's times and figures up to date. False if it breaks a limit."""
    setup, used_before = work.setup, work.plan.routes[index].used_slots
    if setup.has_transfers and misplaced_job(work, index) != NONE:
        return False
    if setup.has_visit_rules and not prepare_visits(work, index):
        return False
    if setup.leaves_late:
        feasible = schedule_route(work, index)
    else:
        feasible = time_route(work, index, work.carriers[index].start_s)
    if setup.counts_drones and not count_drones(work, index, used_before):
        return False
    if not (feasible and check_loads(work, index)):
        return False
    return not setup.one_charge or batteries_suffice(work, index)


@kernel
def refresh_route(work: WorkArea, index: int) -> None:
    """Bring the figures and slack up to date, for a route that is known to be feasible."""
    evaluate_route(work, index)
    update_slack(work, index)


@kernel
def span_score(weights: Weights, span_s: float) -> float:
    """A high power of each span stands in for the longest, so that every long route matters."""
    score = weights.span * span_s
    if weights.longest > 0:
        power = span_s / weights.longest_s
        for _ in range(weights.squarings):
            power *= power
        score += weights.longest * power
    return score + weights.overrun * max(0.0, span_s - weights.longest_s)


@kernel
def route_score(weights: Weights, route: Route) -> float:
    return (
        span_score(weights, route.span_s)
        + weights.wait * route.wait_s
        + weights.flight * route.flights_s
        + weights.cost * route.cost
        + weights.energy * route.energy_wh
        + weights.distance * route.distance_m
        + weights.lateness * route.late_cost
    )
