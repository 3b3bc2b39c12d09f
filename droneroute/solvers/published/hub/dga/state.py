"""The arrays in which the kernels turn an individual's genes into a plan."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from droneroute.model.problem import Matrix, Problem
from droneroute.solvers.load_vectors import record_with_loads
from droneroute.solvers.published.hub.routes import SORTIE
from droneroute.solvers.published.hub.tables import HubTables, flyable_sites
from droneroute.solvers.records import Integers, Records

_DRONE = record_with_loads(
    loads="delivery pickup", figures="parcels priority", counts="kind count truck"
)


class GaState(NamedTuple):
    package_starts: Integers
    """Package p, which has gene p, is `HubTables.customers[starts[p] : starts[p + 1]]`."""
    package_order: Integers
    is_loaded: NDArray[np.bool_]
    """By package: whether the drone that its gene names had room for it."""
    cargo: Integers
    """By drone: its `count` customers after the load repair, in random order."""
    drones: Records
    """The drones that the genes refer to, with each drone's load and its truck."""
    tours: Records
    """By drone and hub: the sortie that it would fly from there."""
    tour_visits: Integers
    dropped: Matrix
    """By drone and hub: the priority dropped from this sortie for lack of time or charge."""
    parking_cost: Matrix
    """By truck and hub; infinite where the truck cannot get there and back."""
    hub_of: Integers
    """By truck, in rows for the present choice, a trial and the best trial."""
    free_slots: Integers
    """By truck and kind of drone."""


def new_state(problem: Problem, tables: HubTables) -> GaState:
    sizes = [len(site) for site in flyable_sites(problem)]
    kinds = _fleet(problem)
    drones = np.zeros(len(kinds), _DRONE)
    drones["kind"] = kinds
    tours = np.zeros((len(kinds), len(tables.hubs)), SORTIE)
    tours["kind"], tours["hub"] = drones["kind"][:, None], np.arange(len(tables.hubs))
    longest = int(min(len(tables.customers), tables.rules["sortie_parcels"][0]))
    return GaState(
        package_starts=np.cumsum([0, *sizes], dtype=np.int64),
        package_order=np.arange(len(sizes), dtype=np.int64),
        is_loaded=np.zeros(len(sizes), np.bool_),
        cargo=np.zeros((len(kinds), longest), np.int64),
        drones=drones,
        tours=tours,
        tour_visits=np.zeros((*tours.shape, longest), np.int64),
        dropped=np.zeros(tours.shape),
        parking_cost=_parking_costs(tables),
        hub_of=np.zeros((3, len(problem.carriers)), np.int64),
        free_slots=np.zeros((len(problem.carriers), len(tables.vehicles)), np.int64),
    )


def _fleet(problem: Problem) -> list[int]:
    """The kind of each drone that could fly: as many as there are slots, pool and customers."""
    slots = Counter(kind for carrier in problem.carriers for kind in carrier.drones)
    fleet: list[int] = []
    for kind, count in sorted(slots.items()):
        pool = problem.drone_types[kind].pool
        flying = min(count, len(problem.customers), count if pool is None else pool)
        fleet += [len(problem.carriers) + kind] * flying
    return fleet


def _parking_costs(tables: HubTables) -> Matrix:
    costs = np.full((len(tables.slot_kinds), len(tables.hubs)), np.inf)
    for truck, row in zip(tables.vehicles, costs, strict=False):
        legs = tables.legs[truck["network"]]
        out, back = legs[truck["depot"], tables.hubs], legs[tables.hubs, truck["depot"]]
        drive_s = out["travel_s"] + back["travel_s"]
        drive_m = out["distance_m"] + back["distance_m"]
        can = np.isfinite(drive_s) & (drive_s <= truck["back_by_s"]) & (drive_m <= truck["range_m"])
        can &= truck["slots"] > 0
        running_cost = truck["cost_per_m"] * drive_m[can] + truck["cost_per_s"] * drive_s[can]
        row[can] = truck["fixed_cost"] + running_cost
    return costs
