"""The four methods of Rinaldi et al. (2023), for one truck with several flying sidekicks.

Where the paper is unclear, docs/methods/rinaldi.md gives our reading.
"""

from droneroute.solvers.published.truck.method import truck_method
from droneroute.solvers.published.truck.moves import anneal_tour
from droneroute.solvers.published.truck.rinaldi import genetic, single_pass
from droneroute.solvers.published.truck.rinaldi.savings import make_best_move
from droneroute.solvers.published.truck.rinaldi.sorties import assign_flights, insert_cheapest

LOCAL_SEARCH = truck_method(
    "Moves customers from a truck's tour to its drones while that saves time "
    "(Rinaldi et al., 2023).",
    single_pass.LOCAL_SEARCH_PARAMETERS,
    single_pass.local_search,
    (anneal_tour, make_best_move),
)
GREEDY = truck_method(
    "Flies to as many customers as it can, then tries ever fewer (Rinaldi et al., 2023).",
    (),
    single_pass.greedy,
    (insert_cheapest, assign_flights),
)
HGA_FEASIBLE = truck_method(
    "Genetic algorithm for one truck with drones, with feasible plans only (Rinaldi et al., 2023).",
    genetic.FEASIBLE_PARAMETERS,
    genetic.FeasibleEvolution.search,
    (insert_cheapest, assign_flights, make_best_move),
)
HGA_INFEASIBLE = truck_method(
    "Genetic algorithm for one truck with drones that also tries overlong flights "
    "(Rinaldi et al., 2023).",
    genetic.INFEASIBLE_PARAMETERS,
    genetic.InfeasibleEvolution.search,
    (insert_cheapest, assign_flights, make_best_move),
)
