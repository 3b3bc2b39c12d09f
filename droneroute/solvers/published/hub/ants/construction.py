"""Kernels that walk one ant through a whole plan (section 4.1.1), and find the arcs it used.

A table of arcs has a row for each node, then one for each EV as it leaves its depot.
"""

import numpy as np
from numpy.typing import NDArray

from droneroute.model.problem import Matrix
from droneroute.solvers.compiling import entry_kernel, kernel
from droneroute.solvers.published.hub.costs import HubScore, clear, evaluate_sortie, score
from droneroute.solvers.published.hub.edits import (
    ANY_VALUE,
    commit_drafts,
    copy_sortie,
    insert_visit,
    launch_draft,
)
from droneroute.solvers.published.hub.routes import DRAFT, FIRST_ROW, HubPlan
from droneroute.solvers.published.hub.tables import NONE, HubTables
from droneroute.solvers.published.rng import RngState, uniform

Flags = NDArray[np.bool_]


@entry_kernel
def build_ant(
    tables: HubTables,
    routes: HubPlan,
    arc_weights: Matrix,
    greedy_chance: float,
    rng_state: RngState,
    candidates: Flags,
) -> HubScore:
    """Build a new plan in `routes`. `candidates` is scratch space, with a flag for each node."""
    clear(routes)
    row, last_carrier = FIRST_ROW, len(routes.trips) - 1
    while tables.vehicles[last_carrier].slots == 0:
        last_carrier -= 1
    for carrier in range(last_carrier + 1):
        if tables.vehicles[carrier].slots == 0:
            continue
        order, depot = routes.hub_order[carrier], tables.vehicles[carrier].depot
        _list_hubs(tables, routes, carrier, 0, candidates)
        node = choose(
            arc_weights[len(tables.places) + carrier], candidates, greedy_chance, rng_state
        )
        for parked in range(len(order)):
            if node in (NONE, depot):
                break
            for later in range(parked, len(order)):
                if tables.hubs[order[later]] == node:
                    order[parked], order[later] = order[later], order[parked]
            _list_hubs(tables, routes, carrier, parked + 1, candidates)
            candidates[depot] = carrier != last_carrier
            node, row = _serve_from_hub(
                tables,
                routes,
                carrier,
                order[parked],
                row,
                arc_weights,
                greedy_chance,
                rng_state,
                candidates,
            )
    return score(tables, routes)


@kernel
def choose(
    arc_weights: Matrix, candidates: Flags, greedy_chance: float, rng_state: RngState
) -> int:
    """The transition rule (equations 27 to 29): the best candidate, or a weighted random one."""
    best, most, total = NONE, -1.0, 0.0
    for node in range(len(candidates)):
        if candidates[node]:
            total += arc_weights[node]
            if arc_weights[node] > most:
                best, most = node, arc_weights[node]
    if uniform(rng_state) >= greedy_chance:
        left = uniform(rng_state) * total
        for node in range(len(candidates)):
            if candidates[node]:
                left -= arc_weights[node]
                if left < 0:
                    return node
    return best


@kernel
def _list_hubs(
    tables: HubTables, routes: HubPlan, carrier: int, passed: int, candidates: Flags
) -> None:
    """Make the unvisited hubs the only candidates, or none if the carrier may not park again."""
    for node in range(len(candidates)):
        candidates[node] = False
    if routes.trips[carrier].hubs + min(passed, 1) + 1 <= tables.rules[0].hubs_per_carrier:
        for hub in routes.hub_order[carrier, passed:]:
            candidates[tables.hubs[hub]] = True


@kernel
def _serve_from_hub(
    tables: HubTables,
    routes: HubPlan,
    carrier: int,
    hub: int,
    row: int,
    arc_weights: Matrix,
    greedy_chance: float,
    rng_state: RngState,
    candidates: Flags,
) -> tuple[int, int]:
    """Fly sorties until the ant drives on. Returns where to, and the next free row."""
    draft, visits = routes.sorties[DRAFT], routes.visits[DRAFT]
    for customer in tables.customers:
        candidates[customer] = routes.row_of[customer] == NONE
    while True:
        node = choose(arc_weights[tables.hubs[hub]], candidates, greedy_chance, rng_state)
        if node == NONE or not tables.places[node].is_customer:
            return node, row
        candidates[node] = False
        draft.row, draft.carrier, draft.hub, draft.count, visits[0] = row, carrier, hub, 1, node
        if not launch_draft(tables, routes, NONE):
            continue
        while True:
            # Arcs from a customer to a hub or a depot have no weight.
            node = choose(arc_weights[node], candidates, greedy_chance, rng_state)
            if node == NONE or not tables.places[node].is_customer:
                break
            copy_sortie(routes.sorties, routes.visits, row, DRAFT)
            insert_visit(draft, visits, draft.count, node)
            evaluate_sortie(tables, draft, visits)
            if not commit_drafts(tables, routes, DRAFT, ANY_VALUE):
                break
            candidates[node] = False
        row += 1


@entry_kernel
def mark_arcs(tables: HubTables, routes: HubPlan, used: Flags) -> None:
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
