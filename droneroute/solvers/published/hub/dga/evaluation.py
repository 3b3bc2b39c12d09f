"""The kernel that repairs and scores individuals. Drone d flies the sortie in row FIRST_ROW + d."""

from droneroute.model.problem import Matrix
from droneroute.solvers.compiling import entry_kernel, kernel
from droneroute.solvers.published.hub.costs import HubScore, clear, score
from droneroute.solvers.published.hub.dga.hubs import CHOSEN, choose_hubs
from droneroute.solvers.published.hub.dga.loads import repair_loads
from droneroute.solvers.published.hub.dga.state import GaState
from droneroute.solvers.published.hub.dga.tours import plan_tour
from droneroute.solvers.published.hub.edits import join_any_sortie, launch_draft, start_any_sortie
from droneroute.solvers.published.hub.routes import DRAFT, FIRST_ROW, HubPlan
from droneroute.solvers.published.hub.tables import NONE, HubTables
from droneroute.solvers.published.rng import RngState
from droneroute.solvers.records import Integers


@entry_kernel
def evaluate_individuals(
    tables: HubTables,
    state: GaState,
    routes: HubPlan,
    genes: Integers,
    scores: Matrix,
    individuals: Integers,
    best_score: HubScore,
    rng_state: RngState,
) -> int:
    """Score these individuals, and return how many were done.

    It stops after one that beats `best_score`, whose plan is then in `routes`.
    """
    for done in range(len(individuals)):
        individual = individuals[done]
        repair_loads(tables, state, genes[individual], rng_state)
        for drone in range(len(state.drones)):
            customers = state.cargo[drone, : state.drones[drone].count]
            for hub in range(len(tables.hubs)):
                tour, visits = state.tours[drone, hub], state.tour_visits[drone, hub]
                state.dropped[drone, hub] = plan_tour(tables, tour, visits, customers)
        choose_hubs(tables, state)
        _build_plan(tables, state, routes)
        _insert_unserved(tables, state, routes, genes[individual])
        outcome = score(tables, routes)
        scores[individual, 0], scores[individual, 1], scores[individual, 2] = outcome
        if outcome < best_score:
            return done + 1
    return len(individuals)


@kernel
def _build_plan(tables: HubTables, state: GaState, routes: HubPlan) -> None:
    """Build a plan from the chosen tours, skipping any that its truck has no room or time for."""
    clear(routes)
    draft = routes.sorties[DRAFT]
    for index in range(len(state.drones)):
        drone = state.drones[index]
        if drone.truck != NONE:
            hub = state.hub_of[CHOSEN, drone.truck]
            draft.row, draft.carrier, draft.hub = FIRST_ROW + index, drone.truck, hub
            draft.count = state.tours[index, hub].count
            for position in range(draft.count):
                routes.visits[DRAFT, position] = state.tour_visits[index, hub, position]
            launch_draft(tables, routes, drone.kind)


@kernel
def _insert_unserved(tables: HubTables, state: GaState, routes: HubPlan, genes: Integers) -> None:
    """Try unserved customers on the other drones, and write the result back into the genes."""
    for package in state.package_order:
        for index in range(state.package_starts[package], state.package_starts[package + 1]):
            customer = tables.customers[index]
            if routes.row_of[customer] == NONE and not join_any_sortie(tables, routes, customer):
                tried_kind = NONE
                for drone in range(len(state.drones)):
                    row, kind = FIRST_ROW + drone, state.drones[drone].kind
                    if routes.sorties[row].count == 0 and kind != tried_kind:
                        tried_kind = kind
                        if start_any_sortie(tables, routes, customer, row, kind):
                            break
            if routes.row_of[customer] != NONE:
                genes[package] = routes.row_of[customer] - FIRST_ROW
