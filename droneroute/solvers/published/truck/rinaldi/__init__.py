"""The four methods of Rinaldi et al. (2023), for one truck with several flying sidekicks.

Each module's docstring lists where the paper is unclear, and what we chose.
"""

import numpy as np

from droneroute.solvers.published.truck.method import TruckMethod, TruckRun
from droneroute.solvers.published.truck.moves import anneal_tour, room_for_spans
from droneroute.solvers.published.truck.rinaldi import genetic, single_pass
from droneroute.solvers.published.truck.rinaldi.savings import make_best_move
from droneroute.solvers.published.truck.rinaldi.sorties import assign_flights, insert_cheapest
from droneroute.solvers.published.truck.schedule import truck_alone
from droneroute.solvers.published.truck.timing import STRICT


def _warm_up_savings(run: TruckRun) -> None:
    tour = truck_alone(run.instance, run.customers)
    make_best_move(run.instance, tour, 0, STRICT, room_for_spans(run.instance))


def _warm_up_local_search(run: TruckRun) -> None:
    tour = truck_alone(run.instance, run.customers)
    anneal_tour(run.instance, tour, tour.copy(), 1.0, 1, True, run.dice)
    _warm_up_savings(run)


def _warm_up_sorties(run: TruckRun) -> None:
    tour = truck_alone(run.instance, [])
    insert_cheapest(run.instance, tour, np.array([1], np.int64), 1)
    assign_flights(run.instance, tour, np.array([2], np.int64), True)


def _warm_up_genetic(run: TruckRun) -> None:
    _warm_up_sorties(run)
    _warm_up_savings(run)


LOCAL_SEARCH = TruckMethod(
    "Hands customers from a truck's tour to its drones while that saves time "
    "(Rinaldi et al., 2023).",
    single_pass.LOCAL_SEARCH_PARAMETERS,
    single_pass.local_search,
    (anneal_tour, make_best_move),
    _warm_up_local_search,
)
GREEDY = TruckMethod(
    "Flies to as many customers as it can, then tries ever fewer (Rinaldi et al., 2023).",
    (),
    single_pass.greedy,
    (insert_cheapest, assign_flights),
    _warm_up_sorties,
)
HGA_FEASIBLE = TruckMethod(
    "Breeds plans for one truck with drones, all of them valid (Rinaldi et al., 2023).",
    genetic.FEASIBLE_PARAMETERS,
    genetic.FeasibleEvolution.search,
    (insert_cheapest, assign_flights, make_best_move),
    _warm_up_genetic,
)
HGA_INFEASIBLE = TruckMethod(
    "Breeds plans for one truck with drones, trying overlong flights on the way "
    "(Rinaldi et al., 2023).",
    genetic.INFEASIBLE_PARAMETERS,
    genetic.InfeasibleEvolution.search,
    (insert_cheapest, assign_flights, make_best_move),
    _warm_up_genetic,
)
