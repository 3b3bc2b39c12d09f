"""Step 1 of the evaluation (section 4.2.3), as kernels: a drone's tour from one hub."""

import numpy as np

from droneroute.solvers.compiling import kernel
from droneroute.solvers.published.hub.costs import evaluate_sortie
from droneroute.solvers.published.hub.edits import insert_visit, remove_visit, reverse_segment
from droneroute.solvers.published.hub.tables import HubTables
from droneroute.solvers.records import Integers, Record, Records

_SHORT_TOUR = 12
"""A tour up to this long that breaks a limit tries every move, since a longer tour may be
feasible. Any other tour tries only the moves that shorten it."""


@kernel
def plan_tour(tables: HubTables, tour: Record, visits: Integers, customers: Integers) -> float:
    """Insert the customers in turn, improve the tour, and drop some until it is feasible.

    Returns the priority that was dropped.
    """
    legs, home = tables.legs[tables.vehicles[tour.kind].network], tables.hubs[tour.hub]
    tour.count = 0
    for customer in customers:
        best_position, least_m = 0, np.inf
        for position in range(tour.count + 1):
            detour_m = _detour_m(legs, tour, visits, home, position - 1, customer, position)
            if detour_m < least_m:
                best_position, least_m = position, detour_m
        insert_visit(tour, visits, best_position, customer)
    dropped = 0.0
    while True:
        _improve(tables, tour, visits)
        if tour.excess == 0:
            return dropped
        while tour.excess > 0:
            dropped += _drop_one(tables, tour, visits)


@kernel
def _node(tour: Record, visits: Integers, home: int, position: int) -> int:
    return visits[position] if 0 <= position < tour.count else home


@kernel
def _detour_m(
    legs: Records, tour: Record, visits: Integers, home: int, before: int, customer: int, after: int
) -> float:
    """What it adds to visit a customer on the way between two positions."""
    origin, end = _node(tour, visits, home, before), _node(tour, visits, home, after)
    via_m: float = legs[origin, customer].distance_m + legs[customer, end].distance_m
    direct_m: float = legs[origin, end].distance_m
    return via_m - direct_m


@kernel
def _improve(tables: HubTables, tour: Record, visits: Integers) -> None:
    """Move single visits and reverse segments, for less excess and then less distance."""
    legs, home = tables.legs[tables.vehicles[tour.kind].network], tables.hubs[tour.hub]
    evaluate_sortie(tables, tour, visits)
    excess, distance_m, improved = tour.excess, tour.distance_m, True
    while improved:
        improved = False
        for source in range(tour.count):
            for target in range(tour.count):
                for reverses in (False, True):
                    if target == source or (reverses and target < source + 2):
                        continue
                    shortens = _shortens(legs, tour, visits, home, source, target, reverses)
                    if not (shortens or (excess > 0 and tour.count <= _SHORT_TOUR)):
                        continue
                    _move(tour, visits, source, target, reverses)
                    evaluate_sortie(tables, tour, visits)
                    is_shorter = tour.excess == excess and tour.distance_m < distance_m
                    if is_shorter or tour.excess < excess:
                        excess, distance_m, improved = tour.excess, tour.distance_m, True
                    else:
                        _move(tour, visits, target, source, reverses)
    evaluate_sortie(tables, tour, visits)


@kernel
def _shortens(
    legs: Records,
    tour: Record,
    visits: Integers,
    home: int,
    source: int,
    target: int,
    reverses: bool,
) -> bool:
    """Whether a move looks shorter, by the legs that it removes and adds."""
    moved = visits[source]
    if reverses:
        origin, end = _node(tour, visits, home, source - 1), _node(tour, visits, home, target + 1)
        old_m = legs[origin, moved].distance_m + legs[visits[target], end].distance_m
        new_m = legs[origin, visits[target]].distance_m + legs[moved, end].distance_m
    else:
        before = target if target > source else target - 1
        old_m = _detour_m(legs, tour, visits, home, source - 1, moved, source + 1)
        new_m = _detour_m(legs, tour, visits, home, before, moved, before + 1)
    return bool(new_m < old_m)


@kernel
def _move(tour: Record, visits: Integers, source: int, target: int, reverses: bool) -> None:
    """Reverse the segment between two positions, or move a visit from one to the other."""
    if reverses:
        reverse_segment(visits, min(source, target), max(source, target))
    else:
        insert_visit(tour, visits, target, remove_visit(tour, visits, source))


@kernel
def _drop_one(tables: HubTables, tour: Record, visits: Integers) -> float:
    """Drop the visit that removes the most excess for its priority. Returns that priority."""
    legs, home = tables.legs[tables.vehicles[tour.kind].network], tables.hubs[tour.hub]
    excess, best_position, best = tour.excess, 0, (-np.inf, -np.inf)
    for position in range(tour.count):
        customer = visits[position]
        detour_m = _detour_m(legs, tour, visits, home, position - 1, customer, position + 1)
        relief = detour_m
        if tour.count <= _SHORT_TOUR:
            remove_visit(tour, visits, position)
            evaluate_sortie(tables, tour, visits)
            relief = excess - tour.excess
            insert_visit(tour, visits, position, customer)
        gain = (relief / max(tables.places[customer].priority, 1e-9), detour_m)
        if gain > best:
            best_position, best = position, gain
    priority: float = tables.places[remove_visit(tour, visits, best_position)].priority
    evaluate_sortie(tables, tour, visits)
    return priority
