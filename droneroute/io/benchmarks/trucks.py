"""The sets with equal trucks and no drones. `vrplib.py` has those with further rules."""

from dataclasses import replace

import numpy as np

from droneroute.io.benchmarks.parsing import (
    COST_PER_UNIT,
    DEPOT,
    CaseRow,
    Tsplib,
    customer,
    cut_to_tenths,
    depot_and_customers,
    distances,
    enough_trucks,
    fleet_of,
    number_rows,
    read_text,
    table,
)
from droneroute.limits import MAX_NODES
from droneroute.model import Objective, Rules
from droneroute.model.load import EMPTY, Load, capacity_of
from droneroute.model.parts import part_sizes
from droneroute.model.problem import Carrier, Matrix, Network, Node, Problem

_TRUCK_COST = 100_000.0
"""More than any plan's distance, so that the fewest trucks come first."""


def read_cvrp(row: CaseRow) -> Problem:
    """Augerat et al. and Uchoa et al. (2017): least distance, with any number of trucks."""
    file = Tsplib(row.path("file"))
    size, capacity = file.number("DIMENSION"), file.number("CAPACITY")
    lengths = np.floor(distances(file.section("NODE_COORD_SECTION", columns=2, length=size)) + 0.5)
    demands = file.section("DEMAND_SECTION", columns=1, length=size)[1:, 0]
    trucks = min(len(demands), enough_trucks(demands.sum(), capacity))
    return _least_distance(depot_and_customers(demands), lengths, trucks, capacity)


def read_solomon(row: CaseRow) -> Problem:
    """Solomon (1987): least distance within time windows, with legs cut to one decimal."""
    (trucks, capacity), *rows = number_rows(read_text(row.path("file")).splitlines())
    _, east, north, demand, ready, due, service = table(rows, columns=7).T.tolist()
    lengths = cut_to_tenths(distances(np.column_stack([east, north])))
    customers = (
        customer(n, demand[n], opens_s=ready[n], closes_s=due[n], service_s=service[n])
        for n in range(1, len(rows))
    )
    return _least_distance((DEPOT, *customers), lengths, int(trucks), capacity, deadline_s=due[0])


def read_pdptw(row: CaseRow) -> Problem:
    """Li and Lim (2003): pickup and delivery, with the fewest trucks, then least distance."""
    (trucks, capacity, _), *rows = number_rows(read_text(row.path("file")).splitlines())
    lengths = distances(table(rows, columns=9)[:, 1:3])
    nodes = [DEPOT]
    for n, (*_, demand, ready, due, service, giver, taker) in enumerate(rows[1:], start=1):
        other = int(giver or taker)
        if not 0 < other < len(rows) or rows[other][8 if giver else 7] != n:
            raise ValueError(f"node {n} is not one of a pickup and its delivery")
        node = customer(n, abs(demand), opens_s=ready, closes_s=due, service_s=service)
        nodes.append(replace(node, collected_at=other) if giver else _collection(node, other))
    return _least_distance(tuple(nodes), lengths, int(trucks), capacity, rows[0][5], _TRUCK_COST)


def _collection(node: Node, delivered_at: int) -> Node:
    return replace(
        node,
        shipment_ids=(str(delivered_at),),
        delivery=EMPTY,
        pickup=node.delivery,
        priority=0.0,
        wait_share=0.0,
        delivered_at=delivered_at,
    )


def read_split(row: CaseRow) -> Problem:
    """The 12th DIMACS Challenge: any number of trucks may share a customer's demand."""
    lines = number_rows(read_text(row.path("file")).splitlines())
    count, capacity, *rest = (int(number) for line in lines for number in line)
    if len(rest) != 3 * count + 2 or min(rest[:count]) < 1:
        raise ValueError(f"it must have {count} demands above 0, and {count + 1} positions")
    demands, trucks = rest[:count], enough_trucks(sum(rest[:count]), capacity)
    lengths = np.floor(distances(np.reshape(rest[count:], (-1, 2))) + 0.5)
    parts = [
        replace(
            customer(number, place=number),
            id=f"{number}/{k}",
            delivery=Load(size, size),
            priority=size / demand,
            wait_share=size / demand,
        )
        for number, demand in enumerate(demands, start=1)
        for k, size in enumerate(part_sizes(demand, [capacity], MAX_NODES // count))
    ]
    problem = _least_distance((DEPOT, *parts), lengths, trucks, capacity)
    return replace(problem, restricted=any(part.parcels > 1 for part in parts))


def _least_distance(
    nodes: tuple[Node, ...],
    lengths: Matrix,
    trucks: int,
    kg: float,
    deadline_s: float | None = None,
    fixed_cost: float = 0.0,
) -> Problem:
    network, capacity = Network(lengths, lengths), capacity_of(kg=kg)
    truck = Carrier(
        name="Truck",
        network=network,
        capacity=capacity,
        cost_per_km=COST_PER_UNIT,
        fixed_cost=fixed_cost,
    )
    rules = Rules(reloads=False, deadline_s=deadline_s)
    return Problem(nodes, fleet_of(truck, trucks), rules=rules, objective=Objective.COST)
