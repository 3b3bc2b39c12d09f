"""Kernels that walk one ant through a whole plan (section 4.1.1), and find the arcs it used.

A table of arcs has a row for each node, then one for each EV as it leaves its depot.
"""

import numpy as np
from numpy.typing import NDArray

from droneroute.model.problem import Matrix
from droneroute.solvers.compiling import entry_kernel, kernel
from droneroute.solvers.published.chance import Dice, uniform
from droneroute.solvers.published.hub.changes import (
    ANY_VALUE,
    adopt,
    copy_sortie,
    insert_visit,
    launch_draft,
)
from droneroute.solvers.published.hub.pricing import Score, clear, price_sortie, score
from droneroute.solvers.published.hub.routes import DRAFT, FIRST_ROW, Routes
from droneroute.solvers.published.hub.tables import NONE, Tables

Flags = NDArray[np.bool_]


@entry_kernel
def build_ant(
    tables: Tables, routes: Routes, appeal: Matrix, greed: float, dice: Dice, offered: Flags
) -> Score:
    """Replace the plan. `appeal` is each arc's weight, and `offered` is working space by node."""
    clear(routes)
    row, last_carrier = FIRST_ROW, len(routes.trips) - 1
    while tables.vehicles[last_carrier].slots == 0:
        last_carrier -= 1
    for carrier in range(last_carrier + 1):
        if tables.vehicles[carrier].slots == 0:
            continue
        order, depot = routes.hub_order[carrier], tables.vehicles[carrier].depot
        _offer_hubs(tables, routes, carrier, 0, offered)
        node = choose(appeal[len(tables.places) + carrier], offered, greed, dice)
        for parked in range(len(order)):
            if node in (NONE, depot):
                break
            for later in range(parked, len(order)):
                if tables.hubs[order[later]] == node:
                    order[parked], order[later] = order[later], order[parked]
            _offer_hubs(tables, routes, carrier, parked + 1, offered)
            offered[depot] = carrier != last_carrier
            node, row = _serve_from_hub(
                tables, routes, carrier, order[parked], row, appeal, greed, dice, offered
            )
    return score(tables, routes)


@kernel
def choose(appeal: Matrix, offered: Flags, greed: float, dice: Dice) -> int:
    """The transition rule (equations 27 to 29): the best offer with chance `greed`, else a draw."""
    best, most, total = NONE, -1.0, 0.0
    for node in range(len(offered)):
        if offered[node]:
            total += appeal[node]
            if appeal[node] > most:
                best, most = node, appeal[node]
    if uniform(dice) >= greed:
        left = uniform(dice) * total
        for node in range(len(offered)):
            if offered[node]:
                left -= appeal[node]
                if left < 0:
                    return node
    return best


@kernel
def _offer_hubs(tables: Tables, routes: Routes, carrier: int, passed: int, offered: Flags) -> None:
    """Offer only the hubs that the carrier has not been to, if it may park again."""
    for node in range(len(offered)):
        offered[node] = False
    if routes.trips[carrier].hubs + min(passed, 1) + 1 <= tables.rules[0].hubs_per_carrier:
        for hub in routes.hub_order[carrier, passed:]:
            offered[tables.hubs[hub]] = True


@kernel
def _serve_from_hub(
    tables: Tables,
    routes: Routes,
    carrier: int,
    hub: int,
    row: int,
    appeal: Matrix,
    greed: float,
    dice: Dice,
    offered: Flags,
) -> tuple[int, int]:
    """Fly sorties until the ant drives on. Returns where to, and the next free row."""
    draft, visits = routes.sorties[DRAFT], routes.visits[DRAFT]
    for customer in tables.customers:
        offered[customer] = routes.row_of[customer] == NONE
    while True:
        node = choose(appeal[tables.hubs[hub]], offered, greed, dice)
        if node == NONE or not tables.places[node].is_customer:
            return node, row
        offered[node] = False
        draft.row, draft.carrier, draft.hub, draft.count, visits[0] = row, carrier, hub, 1, node
        if not launch_draft(tables, routes, NONE):
            continue
        while True:
            # No customer's row has any appeal for a hub or a depot.
            node = choose(appeal[node], offered, greed, dice)
            if node == NONE or not tables.places[node].is_customer:
                break
            copy_sortie(routes.sorties, routes.visits, row, DRAFT)
            insert_visit(draft, visits, draft.count, node)
            price_sortie(tables, draft, visits)
            if not adopt(tables, routes, DRAFT, ANY_VALUE):
                break
            offered[node] = False
        row += 1


@entry_kernel
def mark_arcs(tables: Tables, routes: Routes, used: Flags) -> None:
    """Set the flag of each arc that an ant would choose on its way through this plan."""
    for carrier in range(len(routes.trips)):
        here = len(tables.places) + carrier
        for hub in routes.hub_order[carrier]:
            if routes.stops[carrier, hub].sorties:
                used[here, tables.hubs[hub]] = True
                here = tables.hubs[hub]
        used[here, tables.vehicles[carrier].depot] = True
    for row in range(FIRST_ROW, len(routes.sorties)):
        here = tables.hubs[routes.sorties[row].hub]
        for position in range(routes.sorties[row].count):
            used[here, routes.visits[row, position]] = True
            here = routes.visits[row, position]
