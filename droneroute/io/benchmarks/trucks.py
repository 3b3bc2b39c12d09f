"""The sets with trucks alone."""

import math

import numpy as np

from droneroute.io.benchmarks.parsing import (
    COST_PER_UNIT,
    DEPOT,
    CaseRow,
    Tsplib,
    customer,
    depot_and_customers,
    distances,
    fleet_of,
    number_rows,
    read_text,
    table,
)
from droneroute.model import Objective, Rules
from droneroute.model.load import capacity_of
from droneroute.model.problem import Carrier, Matrix, Network, Node, Problem


def read_cvrp(row: CaseRow) -> Problem:
    """Augerat et al. and Uchoa et al. (2017): least distance, with any number of trucks."""
    file = Tsplib(row.path("file"))
    size, capacity = file.number("DIMENSION"), file.number("CAPACITY")
    if capacity <= 0:
        raise ValueError("its CAPACITY must be above 0")
    lengths = np.floor(distances(file.section("NODE_COORD_SECTION", columns=2, length=size)) + 0.5)
    demands = file.section("DEMAND_SECTION", columns=1, length=size)[1:, 0]
    # Good plans fill their trucks, so a quarter more than the load needs is never the limit.
    trucks = min(len(demands), math.ceil(1.25 * demands.sum() / capacity) + 2)
    return _least_distance(depot_and_customers(demands), lengths, trucks, capacity)


def read_solomon(row: CaseRow) -> Problem:
    """Solomon (1987): least distance within time windows, with legs cut to one decimal."""
    (trucks, capacity), *rows = number_rows(read_text(row.path("file")).splitlines())
    _, east, north, demand, ready, due, service = table(rows, columns=7).T.tolist()
    lengths = np.floor(10 * distances(np.column_stack([east, north]))) / 10
    customers = (
        customer(n, demand[n], opens_s=ready[n], closes_s=due[n], service_s=service[n])
        for n in range(1, len(rows))
    )
    return _least_distance((DEPOT, *customers), lengths, int(trucks), capacity, deadline_s=due[0])


def _least_distance(
    nodes: tuple[Node, ...],
    lengths: Matrix,
    trucks: int,
    kg: float,
    deadline_s: float | None = None,
) -> Problem:
    network, capacity = Network(lengths, lengths), capacity_of(kg=kg)
    truck = Carrier(name="Truck", network=network, capacity=capacity, cost_per_km=COST_PER_UNIT)
    rules = Rules(reloads=False, deadline_s=deadline_s)
    return Problem(nodes, fleet_of(truck, trucks), rules=rules, objective=Objective.COST)
