"""The brute force's sums for one leg and for one flight."""

import math
from itertools import pairwise
from typing import NamedTuple

from droneroute.model.load import total_load
from droneroute.model.visits import sortie_batches


class BareFlight(NamedTuple):
    flight_s: float
    energy_wh: float
    cost: float


class Batch(NamedTuple):
    """Nodes whose services start together, as a drone meets them."""

    nodes: list
    travel_s: float
    service_s: float
    load_kg: float
    """On arrival."""


def leg(problem, vehicle, origin, end):
    """Seconds and metres."""
    if origin == end:
        return 0.0, 0.0
    return problem.travel_s(vehicle, origin, end), problem.distance_m(vehicle, origin, end)


def leg_wh(vehicle, load_kg, travel_s, distance_m):
    if vehicle.energy is None:
        return 0.0
    rates, flies = vehicle.energy.rates(max(0.0, load_kg)), getattr(vehicle, "flies", True)
    return sum(rates.leg_wh(travel_s, distance_m, flies=flies).values())


def loads_of(problem, visits):
    """What a drone holds at its launch, and after each visit."""
    served = [problem.nodes[node] for node in visits]
    loads = [total_load(node.delivery for node in served if node.collected_at not in visits)]
    for node in served:
        loads.append(loads[-1] - node.delivery + node.pickup)
    return loads


def batches_of(problem, drone, origin, visits):
    loads, done = loads_of(problem, visits), 0
    for batch in sortie_batches(problem, visits):
        nodes = [problem.nodes[node] for node in batch]
        service_s = sum(node.handling_s for node in nodes)
        if not (done and problem.same_place(origin, batch[0])):
            service_s += drone.service_s + nodes[0].service_s
        yield Batch(nodes, leg(problem, drone, origin, batch[0])[0], service_s, loads[done].kg)
        origin, done = batch[-1], done + len(batch)


def fly(problem, drone, path, count):
    """Along `path`, serving the `count` nodes after the first. None if that cannot be done."""
    visits, most_parcels = path[1 : 1 + count], problem.rules.max_sortie_parcels or math.inf
    if sum(problem.nodes[node].parcels for node in visits) > most_parcels:
        return None
    batches, loads = list(batches_of(problem, drone, path[0], visits)), loads_of(problem, visits)
    legs = [leg(problem, drone, *ends) for ends in pairwise(path)]
    travel_s, distance_m = map(sum, zip(*legs, strict=True))
    # Within a batch, all deliveries come before any pickup.
    carried = [load for n, load in enumerate(loads) if n in (0, count) or any(legs[n])]
    if math.isinf(travel_s) or not all(
        each.fits(problem.sortie_capacity(drone)) for each in carried
    ):
        return None
    return BareFlight(
        travel_s + sum(batch.service_s for batch in batches),
        sum(leg_wh(drone, load.kg, *each) for load, each in zip(loads, legs, strict=False)),
        drone.cost_per_km * distance_m / 1000,
    )
