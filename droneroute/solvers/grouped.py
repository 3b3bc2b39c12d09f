"""For the exact and published methods: a smaller problem, with each site's shipments grouped."""

from collections.abc import Callable

from droneroute.limits import MAX_HUB_METHOD_STOPS
from droneroute.model.grouping import Grouping, group_nodes
from droneroute.model.problem import Problem
from droneroute.model.single_stop.check import SingleStopCheck


def servable_grouping(problem: Problem) -> Grouping:
    """Only groups for which a route was found, since these methods cannot take one apart."""
    # None of these methods takes more places than the hub methods, so grouping could not help.
    if not problem.shares_places or _site_count(problem) > MAX_HUB_METHOD_STOPS:
        return Grouping(problem, [])
    check = SingleStopCheck(problem, carrier_detours=False, drone_detours=False)
    node_at: dict[int | None, int] = {problem.places[node]: node for node in problem.customers}
    groups = group_nodes(problem, lambda node: check.finds_route(node_at[node.place], node))
    return Grouping(problem, groups)


def why_unsupported_even_grouped(
    problem: Problem, why_unsupported: Callable[[Problem], str | None]
) -> str | None:
    if not (reason := why_unsupported(problem)):
        return None
    grouped = servable_grouping(problem).problem
    return reason if grouped is problem else why_unsupported(grouped)


def _site_count(problem: Problem) -> int:
    return len({problem.places[node] for node in problem.customers})


def customer_count(problem: Problem, most: int) -> str:
    """Completes "it takes up to 9 customers, and there are ..."."""
    sites = _site_count(problem)
    apart = ", but some count more than once, as their shipments cannot travel together"
    return f"{sites:,}" + apart * (sites <= most)
