"""A drone type's tours as arrays, with their legs from and to every node."""

import math
from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from droneroute.model import Objective
from droneroute.model.problem import Carrier, DroneType, Matrix, Problem
from droneroute.solvers.exact.branching import records
from droneroute.solvers.exact.proof import Proof
from droneroute.solvers.exact.tours import Tour, TourFinder
from droneroute.solvers.exact.vehicles import energy_matters, flown_service_s, with_tolerance
from droneroute.solvers.problem_data import hover_wh_per_s, wait_weight
from droneroute.solvers.records import Records, fill


class TourTables(NamedTuple):
    paths: list[tuple[int, ...]]
    tours: Records
    visits: Records
    ends: Records

    @staticmethod
    def blank(problem: Problem, paths: list[tuple[int, ...]]) -> "TourTables":
        return TourTables(
            paths,
            np.zeros(len(paths), records.TOUR),
            np.zeros((len(paths), len(problem.customers)), records.VISIT),
            np.zeros((len(paths), len(problem.nodes)), records.ENDS),
        )

    @staticmethod
    def joined(problem: Problem, parts: Sequence["TourTables"]) -> "TourTables":
        if not parts:
            return TourTables.blank(problem, [])
        paths, *tables = zip(*parts, strict=True)
        # Without the dtype, NumPy would drop the records' alignment.
        joined = (np.concatenate(each, dtype=each[0].dtype) for each in tables)
        return TourTables(list(chain(*paths)), *joined)


def customer_bits(problem: Problem) -> list[int]:
    order = {node: 1 << place for place, node in enumerate(problem.customers)}
    return [order.get(node, 0) for node in range(len(problem.nodes))]


def tour_tables(proof: Proof, kind: int) -> TourTables:
    problem, drone = proof.problem, proof.problem.drone_types[kind]
    finder, bits = TourFinder(proof, drone), customer_bits(problem)
    tours = finder.open_tours()
    flights = TourTables.blank(problem, [tour.path for tour in tours])
    for row, tour in enumerate(tours):
        proof.raise_if_stopped()
        cargo = finder.cargo[tour.members]
        fill(
            flights.tours[row],
            members=sum(bits[node] for node in tour.path),
            visits=len(tour.path),
            flight_s=tour.flight_s,
            ready_s=_time_visits(problem, drone, finder, tour, flights.visits[row]),
            latest_s=with_tolerance(tour.latest_s),
            hover_wh_per_s=_least_hover(problem, drone, tour),
            delivery=cargo.delivery,
            pickup=cargo.pickup,
        )
        nodes = range(len(problem.nodes))
        out_s, out_m, out_wh = np.array(
            [finder.leg(n, tour.path[0], cargo.delivery.kg) for n in nodes]
        ).T
        back_s, back_m, back_wh = np.array(
            [finder.leg(tour.path[-1], n, cargo.pickup.kg) for n in nodes]
        ).T
        out_s[list(tour.path)] = back_s[list(tour.path)] = math.inf
        fill(
            flights.ends[row],
            out_s=out_s,
            out_wh=out_wh + tour.energy_wh,
            out_price=_price(problem, drone, out_m + tour.distance_m, out_wh + tour.energy_wh),
            back_s=back_s,
            back_wh=back_wh,
            back_price=_price(problem, drone, back_m, back_wh),
        )
    return flights


def with_ends(
    problem: Problem,
    carrier: Carrier,
    kind: int,
    flights: TourTables,
    places: Records,
    shortest_s: Matrix,
    barred: int,
) -> TourTables:
    """The tours that this carrier could launch and recover, with bounds over their ways back."""
    drone, rules = problem.drone_types[kind], problem.rules
    tours, ends = flights.tours, flights.ends.copy()
    reached = np.isfinite(shortest_s[carrier.depot] + shortest_s[:, carrier.depot])
    # By tour, launch node and recovery node.
    flight_s = (
        ends["out_s"][:, :, None] + tours["flight_s"][:, None, None] + ends["back_s"][:, None]
    )
    spare_wh = (
        with_tolerance(drone.usable_wh) - ends["out_wh"][:, :, None] - ends["back_wh"][:, None]
    )
    pairs = np.outer(places["may_launch"] & reached, places["may_recover"] & reached)
    if not rules.recover_at_later_stop:
        pairs &= np.eye(len(places), dtype=bool)
    limit_s = with_tolerance(problem.flight_limit_s(drone))
    fits = pairs & (flight_s < limit_s) & (spare_wh >= 0)

    def least(by_recovery_node: Matrix) -> Matrix:
        best: Matrix = np.where(fits, by_recovery_node[:, None], math.inf).min(axis=2)
        return best

    ends["out_s"][~fits.any(axis=2)] = math.inf
    ends["home_s"] = least(ends["back_s"] + drone.recovery_s + shortest_s[:, carrier.depot])
    back_price = least(ends["back_price"]).min(axis=1, keepdims=True)
    kept = np.isfinite(back_price[:, 0]) & (tours["members"] & barred == 0)
    ends["out_price"] += back_price
    ends["back_price"] -= back_price
    hover = np.broadcast_to(tours["hover_wh_per_s"][:, None, None], fits.shape)
    hover_s = np.divide(spare_wh, hover, out=np.full(fits.shape, math.inf), where=hover > 0)
    longest_s = np.minimum(np.where(fits, flight_s + hover_s, 0.0).max(axis=2), limit_s)
    ends["endurance_s"] = longest_s if rules.hover else math.inf
    paths = [path for path, keep in zip(flights.paths, kept, strict=True) if keep]
    return TourTables(paths, tours[kept], flights.visits[kept], ends[kept])


def _time_visits(
    problem: Problem, drone: DroneType, finder: TourFinder, tour: Tour, visits: Records
) -> float:
    """Fill in the visits, and return the earliest end of the last."""
    offset_s = earliest_s = 0.0
    for place, (here, after) in enumerate(pairwise((*tour.path, tour.path[-1]))):
        node = problem.nodes[here]
        earliest_s = max(earliest_s, node.opens_s)
        weight = wait_weight(problem, here)
        fill(visits[place], offset_s=offset_s, earliest_s=earliest_s, weight=weight)
        step_s = flown_service_s(problem, drone, here, after) + finder.leg(here, after, 0.0)[0]
        offset_s, earliest_s = offset_s + step_s, earliest_s + step_s
    return earliest_s


def _least_hover(problem: Problem, drone: DroneType, tour: Tour) -> float:
    """Hover power at the lightest load with which it may wait, for a window or its carrier."""
    nodes = [problem.nodes[node] for node in tour.path]
    load_kg, loads_kg = sum(node.delivery.kg for node in nodes), []
    for node in nodes:
        loads_kg += [load_kg] if node.opens_s else []
        load_kg += node.pickup.kg - node.delivery.kg
    lightest_kg = min([load_kg, *loads_kg])
    return hover_wh_per_s(problem, drone, lightest_kg) * energy_matters(problem, drone)


def _price(problem: Problem, drone: DroneType, distance_m: Matrix, energy_wh: Matrix) -> Matrix:
    if problem.objective is Objective.COST:
        return drone.cost_per_km * distance_m / 1000
    return energy_wh * (problem.objective is Objective.ENERGY)
