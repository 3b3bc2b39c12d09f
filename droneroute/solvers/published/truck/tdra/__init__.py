"""The method of Moshref-Javadi, Hemmati and Winkenbach (2020), for the shortest waits.

Where the paper is unclear, docs/methods/moshref-javadi.md gives our reading.
"""

from droneroute.solvers.published.truck.method import truck_method
from droneroute.solvers.published.truck.moves import anneal_tour
from droneroute.solvers.published.truck.tdra.insertion import insert_best, plan_drones
from droneroute.solvers.published.truck.tdra.search import PARAMETERS, tdra

TDRA = truck_method(
    "Adaptive search with seven heuristics, for one truck with drones "
    "(Moshref-Javadi et al., 2020).",
    PARAMETERS,
    tdra,
    (anneal_tour, insert_best, plan_drones),
)
