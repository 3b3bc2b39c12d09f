"""The eight neighbourhood operators of section 4.2, as kernels.

An operator takes each customer in turn and makes the first move that saves energy.
"""

import numpy as np

from droneroute.solvers.compiling import entry_kernel, kernel
from droneroute.solvers.load_vectors import KG, sum_fits
from droneroute.solvers.published.hub.costs import HubScore, evaluate_sortie, evaluate_trip, score
from droneroute.solvers.published.hub.edits import (
    commit_drafts,
    copy_sortie,
    insert_visit,
    join_any_sortie,
    remove_visit,
    reverse_segment,
    start_any_sortie,
)
from droneroute.solvers.published.hub.routes import DRAFT, FIRST_ROW, OTHER_DRAFT, HubPlan
from droneroute.solvers.published.hub.tables import NONE, HubTables
from droneroute.solvers.records import Integers, Record, Records

EXCHANGE, RELOCATE, TWO_OPT = range(3)
SAME_SORTIE, SAME_DRONE, SAME_EV, OTHER_EV = range(4)

OPERATORS = (
    (EXCHANGE, SAME_SORTIE),
    (EXCHANGE, SAME_DRONE),
    (RELOCATE, SAME_DRONE),
    (EXCHANGE, SAME_EV),
    (RELOCATE, SAME_EV),
    (EXCHANGE, OTHER_EV),
    (RELOCATE, OTHER_EV),
    (TWO_OPT, SAME_EV),
)
"""Each operator's move and scope, in the paper's order."""

_LEAST_SAVING_WH = 1e-7


@entry_kernel
def apply_operator(tables: HubTables, routes: HubPlan, move: int, scope: int) -> HubScore:
    """Apply one operator throughout the plan."""
    if move == TWO_OPT:
        for carrier in range(len(routes.trips)):
            _reverse_hubs(tables, routes, carrier)
        return score(tables, routes)
    for customer in tables.customers:
        if routes.row_of[customer] == NONE:
            if move == RELOCATE and not join_any_sortie(tables, routes, customer):
                start_any_sortie(tables, routes, customer, _free_row(routes.sorties), NONE)
        elif move == EXCHANGE:
            _exchange(tables, routes, customer, scope)
        else:
            _relocate(tables, routes, customer, scope)
    return score(tables, routes)


@kernel
def _scope(sortie: Record, other: Record) -> int:
    if sortie.carrier != other.carrier:
        return OTHER_EV
    if sortie.slot != other.slot:
        return SAME_EV
    return SAME_SORTIE if sortie.row == other.row else SAME_DRONE


@kernel
def _position(visits: Integers, customer: int) -> int:
    position = 0
    while visits[position] != customer:
        position += 1
    return position


@kernel
def _free_row(sorties: Records) -> int:
    row = FIRST_ROW
    while sorties[row].count:
        row += 1
    return row


@kernel
def _increase_wh(sorties: Records, stops: Records, draft: Record) -> float:
    """The energy that a draft adds: the drone's, plus the EV's for carrying its parcels."""
    old = sorties[draft.row]
    energy_wh, delivery_kg = (old.energy_wh, old.delivery[KG]) if old.count else (0.0, 0.0)
    haul_wh = stops[draft.carrier, draft.hub].haul_wh_per_kg * (draft.delivery[KG] - delivery_kg)
    increase_wh: float = draft.energy_wh - energy_wh + haul_wh
    return increase_wh


@kernel
def _exchange(tables: HubTables, routes: HubPlan, customer: int, scope: int) -> None:
    """Swap a customer with one in the same or a later row."""
    sorties, visits, row = routes.sorties, routes.visits, routes.row_of[customer]
    position = _position(visits[row], customer)
    last_draft = DRAFT if scope == SAME_SORTIE else OTHER_DRAFT
    for other_row in range(row, len(sorties)):
        if sorties[other_row].count == 0 or _scope(sorties[row], sorties[other_row]) != scope:
            continue
        for other_position in range(sorties[other_row].count):
            copy_sortie(sorties, visits, row, DRAFT)
            copy_sortie(sorties, visits, other_row, last_draft)
            visits[DRAFT, position] = visits[other_row, other_position]
            visits[last_draft, other_position] = customer
            increase_wh = 0.0
            for draft in range(last_draft + 1):
                evaluate_sortie(tables, sorties[draft], visits[draft])
                increase_wh += _increase_wh(sorties, routes.stops, sorties[draft])
            if increase_wh < -_LEAST_SAVING_WH and commit_drafts(
                tables, routes, last_draft, -_LEAST_SAVING_WH
            ):
                return


@kernel
def _relocate(tables: HubTables, routes: HubPlan, customer: int, scope: int) -> None:
    """Move a customer to another sortie, or to a new one from a hub where an EV parks."""
    sorties, visits, row = routes.sorties, routes.visits, routes.row_of[customer]
    source, target = sorties[DRAFT], sorties[OTHER_DRAFT]
    copy_sortie(sorties, visits, row, DRAFT)
    remove_visit(source, visits[DRAFT], _position(visits[row], customer))
    evaluate_sortie(tables, source, visits[DRAFT])
    saving_wh = -_increase_wh(sorties, routes.stops, source)
    if source.count == 0 and routes.stops[source.carrier, source.hub].sorties == 1:
        saving_wh = np.inf  # The EV drops a stop, which only evaluating its trip shows.
    for other_row in range(FIRST_ROW, len(sorties)):
        if sorties[other_row].count and _scope(source, sorties[other_row]) == scope:
            copy_sortie(sorties, visits, other_row, OTHER_DRAFT)
            if _insert_for_less(tables, routes, customer, saving_wh):
                return
    target.row, target.count = _free_row(sorties), 0
    for carrier in range(len(routes.trips)):
        for slot in range(tables.vehicles[carrier].slots):
            target.carrier, target.slot = carrier, slot
            target.kind = tables.slot_kinds[carrier, slot]
            if _scope(source, target) != scope:
                continue
            for hub in range(len(tables.hubs)):
                target.hub, parks = hub, routes.stops[carrier, hub].sorties > 0
                if parks and _insert_for_less(tables, routes, customer, saving_wh):
                    return


@kernel
def _insert_for_less(tables: HubTables, routes: HubPlan, customer: int, saving_wh: float) -> bool:
    """Insert the customer in the second draft, and commit both if that saves energy."""
    target, visits = routes.sorties[OTHER_DRAFT], routes.visits[OTHER_DRAFT]
    if target.carrier != routes.sorties[DRAFT].carrier:
        loaded, capacity = (
            routes.trips[target.carrier].delivery,
            tables.vehicles[target.carrier].capacity,
        )
        if not sum_fits(loaded, tables.places[customer].delivery, capacity):
            return False
    for position in range(target.count + 1):
        insert_visit(target, visits, position, customer)
        evaluate_sortie(tables, target, visits)
        saves = _increase_wh(routes.sorties, routes.stops, target) < saving_wh - _LEAST_SAVING_WH
        if saves and commit_drafts(tables, routes, OTHER_DRAFT, -_LEAST_SAVING_WH):
            return True
        remove_visit(target, visits, position)
    return False


@kernel
def _reverse_hubs(tables: HubTables, routes: HubPlan, carrier: int) -> None:
    """2-opt on an EV's route."""
    order, stops, trip = routes.hub_order[carrier], routes.stops[carrier], routes.trips[carrier]
    for first in range(len(order)):
        for last in range(first + 1, len(order)):
            if stops[order[first]].sorties == 0 or stops[order[last]].sorties == 0:
                continue
            before_wh = trip.value
            for _ in range(2):  # The second reversal undoes a first that saved nothing.
                reverse_segment(order, first, last)
                evaluate_trip(tables, routes, carrier)
                if trip.value < before_wh - _LEAST_SAVING_WH:
                    break
