"""The method of Moshref-Javadi, Hemmati and Winkenbach (2020), for the shortest waits.

Each module's docstring lists where the paper is unclear, and what we chose.
"""

import numpy as np

from droneroute.solvers.published.truck.method import TruckMethod, TruckRun
from droneroute.solvers.published.truck.moves import anneal_tour, room_for_spans
from droneroute.solvers.published.truck.schedule import NOBODY, truck_alone
from droneroute.solvers.published.truck.tdra.placing import place_best, plan_drones
from droneroute.solvers.published.truck.tdra.search import PARAMETERS, tdra


def _warm_up(run: TruckRun) -> None:
    instance, spans = run.instance, room_for_spans(run.instance)
    schedule = truck_alone(instance, [1])
    anneal_tour(instance, schedule, schedule.copy(), 1.0, 1, False, run.dice)
    place_best(instance, schedule, 2, spans)
    plan_drones(instance, np.array([1, NOBODY, 2], np.int64), schedule, 1, spans, run.dice)


TDRA = TruckMethod(
    "Improves a plan for one truck with drones by seven kinds of change, favouring those that "
    "work (Moshref-Javadi et al., 2020).",
    PARAMETERS,
    tdra,
    (anneal_tour, place_best, plan_drones),
    _warm_up,
)
