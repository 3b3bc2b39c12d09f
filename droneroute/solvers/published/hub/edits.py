"""Kernels that change a hub plan. A change is drafted, and kept only if it breaks no limit."""

import numpy as np

from droneroute.solvers.compiling import kernel
from droneroute.solvers.published.hub.costs import evaluate_sortie, evaluate_trip, fleet_allows
from droneroute.solvers.published.hub.routes import DRAFT, FIRST_ROW, SPARE_ROW, HubPlan
from droneroute.solvers.published.hub.tables import NONE, HubTables
from droneroute.solvers.records import Integers, Record, Records

ANY_VALUE = np.inf
"""Pass as `max_increase` to keep a change whatever it costs."""


@kernel
def copy_sortie(sorties: Records, visits: Integers, source: int, target: int) -> None:
    sorties[target] = sorties[source]
    for position in range(sorties[source].count):
        visits[target, position] = visits[source, position]


@kernel
def insert_visit(sortie: Record, visits: Integers, position: int, customer: int) -> None:
    for later in range(sortie.count, position, -1):
        visits[later] = visits[later - 1]
    visits[position] = customer
    sortie.count += 1


@kernel
def remove_visit(sortie: Record, visits: Integers, position: int) -> int:
    """Returns the customer."""
    customer: int = visits[position]
    sortie.count -= 1
    for later in range(position, sortie.count):
        visits[later] = visits[later + 1]
    return customer


@kernel
def reverse_segment(items: Integers, first: int, last: int) -> None:
    for i in range((last - first + 1) // 2):
        items[first + i], items[last - i] = items[last - i], items[first + i]


@kernel
def commit_drafts(tables: HubTables, routes: HubPlan, last_draft: int, max_increase: float) -> bool:
    """Move the evaluated drafts, up to `last_draft`, into the plan if every limit then holds.

    The value of the trips that they touch must also rise by less than `max_increase`.
    """
    first, last = routes.sorties[DRAFT], routes.sorties[last_draft]
    if first.excess > 0 or last.excess > 0:
        return False
    kind = last.kind
    trip, other_trip = routes.trips[first.carrier], routes.trips[last.carrier]
    before = trip.value + other_trip.value
    carrier, other_carrier = first.carrier, last.carrier
    for undoing in (False, True):
        _swap_with_drafts(routes.sorties, routes.visits, routes.row_of, last_draft)
        evaluate_trip(tables, routes, carrier)
        if other_carrier != carrier:
            evaluate_trip(tables, routes, other_carrier)
        increase = trip.value + other_trip.value - before
        if not undoing and increase < max_increase and fleet_allows(tables, routes, kind):
            return True
    return False


@kernel
def _swap_with_drafts(
    sorties: Records, visits: Integers, row_of: Integers, last_draft: int
) -> None:
    for draft in range(last_draft + 1):
        row = sorties[draft].row
        for position in range(sorties[row].count):
            row_of[visits[row, position]] = NONE
    for draft in range(last_draft + 1):
        row = sorties[draft].row
        copy_sortie(sorties, visits, row, SPARE_ROW)
        copy_sortie(sorties, visits, draft, row)
        copy_sortie(sorties, visits, SPARE_ROW, draft)
        for position in range(sorties[row].count):
            row_of[visits[row, position]] = row


@kernel
def launch_draft(tables: HubTables, routes: HubPlan, kind: int) -> bool:
    """Give the draft, whose row, carrier, hub and visits are set, to a drone that can fly it.

    The carrier's drones take turns. With NONE as the kind, any of them will do.
    """
    draft, rules = routes.sorties[DRAFT], tables.rules[0]
    carrier = draft.carrier
    trip, slots = routes.trips[carrier], tables.vehicles[carrier].slots
    if routes.stops[carrier, draft.hub].sorties == 0 and trip.hubs + 1 > rules.hubs_per_carrier:
        return False
    for turn in range(slots):
        draft.slot = (trip.sorties + turn) % slots
        draft.kind = tables.slot_kinds[carrier, draft.slot]
        is_free = routes.drones[carrier, draft.slot].sorties < rules.sorties_per_drone
        if is_free and (kind == NONE or kind == draft.kind):
            evaluate_sortie(tables, draft, routes.visits[DRAFT])
            if commit_drafts(tables, routes, DRAFT, ANY_VALUE):
                return True
    return False


@kernel
def join_any_sortie(tables: HubTables, routes: HubPlan, customer: int) -> bool:
    """Add a customer to the first sortie that can take it, where that lengthens it least."""
    draft, visits = routes.sorties[DRAFT], routes.visits[DRAFT]
    for row in range(FIRST_ROW, len(routes.sorties)):
        if routes.sorties[row].count == 0:
            continue
        copy_sortie(routes.sorties, routes.visits, row, DRAFT)
        best_position, least_m = NONE, np.inf
        for position in range(draft.count + 1):
            insert_visit(draft, visits, position, customer)
            evaluate_sortie(tables, draft, visits)
            if draft.excess == 0 and draft.distance_m < least_m:
                best_position, least_m = position, draft.distance_m
            remove_visit(draft, visits, position)
        if best_position != NONE:
            insert_visit(draft, visits, best_position, customer)
            evaluate_sortie(tables, draft, visits)
            if commit_drafts(tables, routes, DRAFT, ANY_VALUE):
                return True
    return False


@kernel
def start_any_sortie(
    tables: HubTables, routes: HubPlan, customer: int, row: int, kind: int
) -> bool:
    """Fly to a customer alone, in a free row, from the first carrier and hub that can."""
    draft = routes.sorties[DRAFT]
    for carrier in range(len(routes.trips)):
        for hub in routes.hub_order[carrier]:
            draft.row, draft.carrier, draft.hub, draft.count = row, carrier, hub, 1
            routes.visits[DRAFT, 0] = customer
            if launch_draft(tables, routes, kind):
                return True
    return False
