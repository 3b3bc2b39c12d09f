"""Turns a problem's nodes into the rows of the engine's tables."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from droneroute.model.energy import SECONDS_PER_HOUR
from droneroute.model.problem import Carrier, Node, NodeKind, Problem
from droneroute.solvers.engine.tables.neighbours import depot_distance_m
from droneroute.solvers.engine.tables.records import NONE, whole_limit, with_tolerance
from droneroute.solvers.problem_data import drones_may_serve, wait_weight

_Requirement = tuple[frozenset[str], str | None, int | None]
"""Skills, a type of carrier, and a depot to load at."""

_PRIORITY_BITS = 37
_LEAST_PRIORITY_UNITS = 1024


class NodeRows:
    """A row for each node and for the end of open routes, and the lists that they point to."""

    def __init__(self, problem: Problem, hubs: list[int]) -> None:
        self._problem = problem
        self._hub_numbers = {node: number for number, node in enumerate(hubs)}
        self._first_gaps: dict[tuple[tuple[float, float], ...], int] = {}
        self._requirements: dict[_Requirement, int] = {}
        self._depot_distances_m = depot_distance_m(problem)
        # Priorities are whole multiples of a power of two, so that their running sum is exact.
        highest = max(node.priority for node in problem.nodes)
        self._priority_unit = math.ldexp(1.0, max(-1000, math.frexp(highest)[1] - _PRIORITY_BITS))
        self.priority_tolerance = self._priority_unit * _LEAST_PRIORITY_UNITS / 2
        self.gaps: list[dict[str, Any]] = []
        self.rows = [self._row(k, node) for k, node in enumerate(problem.nodes)]
        nowhere = {"opens_s": 0.0, "closes_s": math.inf, "place": NONE}
        switches = dict.fromkeys(("is_depot", "allows_launch", "allows_recovery"), False)
        self.rows.append(self.rows[problem.depots[0]] | nowhere | switches)

    def suitable(self) -> NDArray[np.bool_]:
        """For each requirement, which carriers and drone types meet it."""
        problem = self._problem
        columns: dict[object, list[bool]] = {}
        for carrier in problem.carriers:
            if (key := _profile(problem, carrier)) not in columns:
                skills, type_name, depots = key
                columns[key] = [
                    needs <= skills and named in (None, type_name) and depot in depots
                    for needs, named, depot in self._requirements
                ]
        by_vehicle = [
            *(columns[_profile(problem, carrier)] for carrier in problem.carriers),
            *([each[0] <= d.skills for each in self._requirements] for d in problem.drone_types),
        ]
        return np.array(by_vehicle, dtype=bool).T

    def _row(self, index: int, node: Node) -> dict[str, Any]:
        problem, rules = self._problem, self._problem.rules
        is_depot, is_customer = node.kind is NodeKind.DEPOT, node.kind is NodeKind.CUSTOMER
        allows_flights = rules.flights_at_customers or not is_customer
        must_load = node.has_delivery and not node.aboard and node.collected_at is None
        partner = node.delivered_at if node.collected_at is None else node.collected_at
        stock_depot = node.depot if node.has_delivery and node.collected_at is None else None
        first_gap = self._first_gap(node)
        units = max(round(node.priority / self._priority_unit), _LEAST_PRIORITY_UNITS)
        return {
            "delivery": node.delivery,
            "pickup": node.pickup,
            "parcels": node.parcels,
            "priority": units * self._priority_unit,
            "wait_weight": wait_weight(problem, index),
            "service_s": node.service_s + node.handling_s,
            "site_service_s": node.service_s,
            "opens_s": node.opens_s,
            "closes_s": with_tolerance(node.latest_s),
            "due_s": node.closes_s if node.late_cost_per_hour else math.inf,
            "late_cost_per_s": (node.late_cost_per_hour or 0.0) / SECONDS_PER_HOUR,
            "first_gap": first_gap,
            "gap_end": first_gap + len(node.gaps),
            "ready_s": node.ready_s if must_load else 0.0,
            "fixed_cost": node.fixed_cost,
            "depot_distance_m": self._depot_distances_m[index],
            "place": problem.places[index],
            "assigned_to": _or_none(node.carrier),
            "requirement": self._requirement((node.needs, node.vehicle_type, stock_depot)),
            "stock_depot": _or_none(stock_depot),
            "partner": _or_none(partner),
            "hub": self._hub_numbers.get(index, NONE),
            "is_depot": is_depot,
            "is_customer": is_customer,
            "is_collection": node.delivered_at is not None,
            "by_ground": rules.carriers_serve and node.by_ground,
            "by_cargo_drone": rules.carriers_serve and node.by_air,
            "by_small_drone": self._some_drone_may_serve(node),
            "must_load": must_load,
            "allows_launch": rules.launch_at_depot if is_depot else allows_flights,
            "allows_recovery": rules.recover_at_depot if is_depot else allows_flights,
        }

    def _some_drone_may_serve(self, node: Node) -> bool:
        problem, weight_kg = self._problem, max(node.delivery.kg, node.pickup.kg)
        return (
            drones_may_serve(problem, node)
            and node.parcels <= whole_limit(problem.rules.max_sortie_parcels)
            and any(
                weight_kg <= with_tolerance(problem.sortie_capacity(drone).kg)
                and node.needs <= drone.skills
                for drone in problem.drone_types
            )
        )

    def _first_gap(self, node: Node) -> int:
        """Nodes with equal gaps share them, and no others begin at the same row."""
        if node.gaps and node.gaps not in self._first_gaps:
            self._first_gaps[node.gaps] = len(self.gaps)
            self.gaps += ({"from_s": first, "until_s": last} for first, last in node.gaps)
        return self._first_gaps.get(node.gaps, NONE)

    def _requirement(self, requirement: _Requirement) -> int:
        if requirement == (frozenset(), None, None):
            return NONE
        return self._requirements.setdefault(requirement, len(self._requirements))


def _profile(
    problem: Problem, carrier: Carrier
) -> tuple[frozenset[str], str, frozenset[int | None]]:
    reload_depots = carrier.reloads_at if problem.rules.reloads else ()
    return carrier.skills, carrier.type_name, frozenset((None, carrier.origin.node, *reload_depots))


def _or_none(index: int | None) -> int:
    return NONE if index is None else index
