"""The kernel that repairs and scores individuals. Drone d flies the sortie in row FIRST_ROW + d."""

from droneroute.model.problem import Matrix
from droneroute.solvers.compiling import entry_kernel, kernel
from droneroute.solvers.published.chance import Dice
from droneroute.solvers.published.hub.changes import join_any_sortie, launch_draft, start_any_sortie
from droneroute.solvers.published.hub.dga.hubs import CHOSEN, choose_hubs
from droneroute.solvers.published.hub.dga.loads import repair_loads
from droneroute.solvers.published.hub.dga.tours import plan_tour
from droneroute.solvers.published.hub.dga.workshop import Workshop
from droneroute.solvers.published.hub.pricing import Score, clear, score
from droneroute.solvers.published.hub.routes import DRAFT, FIRST_ROW, Routes
from droneroute.solvers.published.hub.tables import NONE, Tables
from droneroute.solvers.records import Integers


@entry_kernel
def evaluate_individuals(
    tables: Tables,
    shop: Workshop,
    routes: Routes,
    genes: Integers,
    scores: Matrix,
    individuals: Integers,
    record: Score,
    dice: Dice,
) -> int:
    """Score these individuals, and return how many were done.

    It stops after one that beats `record`, whose plan is then in `routes`.
    """
    for done in range(len(individuals)):
        individual = individuals[done]
        repair_loads(tables, shop, genes[individual], dice)
        for drone in range(len(shop.drones)):
            customers = shop.cargo[drone, : shop.drones[drone].count]
            for hub in range(len(tables.hubs)):
                tour, visits = shop.tours[drone, hub], shop.tour_visits[drone, hub]
                shop.missed[drone, hub] = plan_tour(tables, tour, visits, customers)
        choose_hubs(tables, shop)
        _fly_tours(tables, shop, routes)
        _transfer_the_rest(tables, shop, routes, genes[individual])
        outcome = score(tables, routes)
        scores[individual, 0], scores[individual, 1], scores[individual, 2] = outcome
        if outcome < record:
            return done + 1
    return len(individuals)


@kernel
def _fly_tours(tables: Tables, shop: Workshop, routes: Routes) -> None:
    """Make a plan of the chosen tours, but for any that its truck has no room or time for."""
    clear(routes)
    draft = routes.sorties[DRAFT]
    for index in range(len(shop.drones)):
        drone = shop.drones[index]
        if drone.truck != NONE:
            hub = shop.hub_of[CHOSEN, drone.truck]
            draft.row, draft.carrier, draft.hub = FIRST_ROW + index, drone.truck, hub
            draft.count = shop.tours[index, hub].count
            for position in range(draft.count):
                routes.visits[DRAFT, position] = shop.tour_visits[index, hub, position]
            launch_draft(tables, routes, drone.kind)


@kernel
def _transfer_the_rest(tables: Tables, shop: Workshop, routes: Routes, genes: Integers) -> None:
    """Offer what is left out to the other drones, and write the outcome back into the genes."""
    for package in shop.package_order:
        for index in range(shop.package_starts[package], shop.package_starts[package + 1]):
            customer = tables.customers[index]
            if routes.row_of[customer] == NONE and not join_any_sortie(tables, routes, customer):
                tried_kind = NONE
                for drone in range(len(shop.drones)):
                    row, kind = FIRST_ROW + drone, shop.drones[drone].kind
                    if routes.sorties[row].count == 0 and kind != tried_kind:
                        tried_kind = kind
                        if start_any_sortie(tables, routes, customer, row, kind):
                            break
            if routes.row_of[customer] != NONE:
                genes[package] = routes.row_of[customer] - FIRST_ROW
