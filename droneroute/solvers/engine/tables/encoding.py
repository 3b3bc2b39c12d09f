"""Turns a Problem into the engine's read-only tables."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from droneroute.model import Objective, TaskOrder
from droneroute.model.energy import SECONDS_PER_HOUR, EnergyModel
from droneroute.model.load import Load, total_load
from droneroute.model.problem import Carrier, Matrix, NodeKind, Problem, Vehicle
from droneroute.solvers.engine.primitives import RATE_ROWS
from droneroute.solvers.engine.tables import records
from droneroute.solvers.engine.tables.neighbours import depot_distance_m, nearest
from droneroute.solvers.engine.tables.pointers import Rows, as_array, indices, record, table
from droneroute.solvers.engine.tables.records import NEVER, NONE
from droneroute.solvers.problem_data import EnergyLine, drones_may_serve, wait_weight

_NO_LIMIT = 2**31 - 1
_NEIGHBOURS = 100
_NEAR_HUBS = 5
_COPIED_FROM_NODE = "delivery pickup parcels service_s opens_s priority fixed_cost aboard"


@dataclass(frozen=True)
class Encoded:
    """The fields are named as in `WorkArea`."""

    setup: records.Setup
    places: Rows[records.NodeRow]
    carriers: Rows[records.Carrier]
    drones: Rows[records.Drone]
    groups: Rows[records.DroneGroup]
    rates: Rows[records.Rate]
    jobs: Rows[int]
    carrier_types: Rows[int]
    neighbours: Rows[int]
    near_hubs: Rows[int]
    objective: records.Weights
    matrices: list[Matrix]
    """Kept alive here, because the tables hold only their addresses."""


def jobs_of(problem: Problem) -> list[int]:
    """The customers that no locked route serves."""
    taken = {node for route in problem.locked for node in route.served}
    return [node for node in problem.customers if node not in taken]


def encode(problem: Problem) -> Encoded:
    jobs = jobs_of(problem)
    hubs = list(problem.hubs) if problem.rules.flights_at_hubs and _has_drones(problem) else []
    fleet = _Fleet(problem)
    neighbours = nearest(problem, jobs, _NEIGHBOURS, with_self=False)
    near_hubs = nearest(problem, hubs, _NEAR_HUBS, with_self=True)
    node_count, carrier_count = len(problem.nodes), len(problem.carriers)
    first_spare_event = 3 * node_count + 2 * carrier_count
    spare_events = 3 * len(jobs) + 8 if hubs or problem.rules.reloads else 0
    setup = record(
        records.Setup,
        node_count=node_count,
        job_count=len(jobs),
        hub_count=len(hubs),
        carrier_count=carrier_count,
        drone_count=len(problem.drone_types),
        group_count=len(fleet.groups),
        type_count=len(fleet.carrier_types),
        event_count=first_spare_event + spare_events,
        first_spare_event=first_spare_event,
        neighbour_count=neighbours.shape[1],
        near_hub_count=near_hubs.shape[1],
        one_charge=fleet.one_charge,
        **_rule_fields(problem),
    )
    return Encoded(
        setup=setup,
        places=_places(problem, hubs),
        carriers=_rows(records.Carrier, fleet.carriers),
        drones=_rows(records.Drone, fleet.drones),
        groups=_rows(records.DroneGroup, fleet.groups),
        rates=fleet.rate_table(),
        jobs=indices(jobs),
        carrier_types=indices(fleet.carrier_types),
        neighbours=indices(neighbours),
        near_hubs=indices(near_hubs),
        objective=record(records.Weights, **{_WEIGHTED_FIGURE[problem.objective]: 1.0}),
        matrices=list(fleet.matrices.values()),
    )


_WEIGHTED_FIGURE = {
    Objective.MAKESPAN: "longest",
    Objective.LAST_DELIVERY: "longest",
    Objective.TOTAL_WAIT: "wait",
    Objective.WEIGHTED_WAIT: "wait",
    Objective.RETURN_TIMES: "span",
    Objective.COST: "cost",
    Objective.ENERGY: "energy",
}


def _has_drones(problem: Problem) -> bool:
    return any(carrier.drones for carrier in problem.carriers)


def _rows(row: type[Any], rows: list[dict[str, Any]]) -> Rows[Any]:
    columns = {name: [each[name] for each in rows] for name in (rows[0] if rows else ())}
    return table(row, len(rows), **columns)


def _with_tolerance(limit: float) -> float:
    """A limit with room for rounding, though less than the evaluator allows."""
    return limit + 1e-9 * (1 + abs(limit))


def _whole_limit(limit: int | None) -> int:
    return _NO_LIMIT if limit is None else min(limit, _NO_LIMIT)


def _rule_fields(problem: Problem) -> dict[str, Any]:
    rules, drones, carriers = problem.rules, problem.drone_types, problem.carriers
    loads_once = not rules.reloads and not any(carrier.start for carrier in carriers)
    return {
        "reusable_slots": 0 if rules.one_sortie_per_drone else -1,
        "max_sortie_parcels": _whole_limit(rules.max_sortie_parcels),
        "max_hubs_per_carrier": _whole_limit(rules.max_hubs_per_carrier),
        "max_open_hubs": _whole_limit(rules.max_open_hubs),
        "serve_rank": rules.task_order.rank("serve"),
        "launch_rank": rules.task_order.rank("launch"),
        "recover_rank": rules.task_order.rank("recover"),
        "fixed_order": rules.task_order is not TaskOrder.BEST,
        "depot_to_depot": rules.depot_to_depot,
        "same_stop": rules.recover_at_same_stop,
        "later_stop": rules.recover_at_later_stop,
        "one_flight_per_stop": rules.one_flight_per_stop,
        "hover": rules.hover,
        "lands_alone": not rules.depot_recovery_needs_carrier,
        "reloads": rules.reloads,
        "use_every_vehicle": rules.use_every_vehicle,
        "hover_is_limited": rules.hover
        and any(min(problem.flight_limit_s(d), d.usable_wh) < math.inf for d in drones),
        "counts_drones": any(d.pool is not None or d.fixed_cost for d in drones),
        "loads_once": loads_once,
        "tracks_loads": not loads_once
        or any(node.has_pickup for node in problem.nodes)
        or any(carrier.energy or carrier.range_m < math.inf for carrier in carriers),
        "span_ends_at_last_delivery": problem.objective
        in (Objective.LAST_DELIVERY, Objective.TOTAL_WAIT, Objective.WEIGHTED_WAIT),
    }


def _places(problem: Problem, hubs: list[int]) -> Rows[records.NodeRow]:
    hub_numbers = {node: number for number, node in enumerate(hubs)}
    depot_distances_m = depot_distance_m(problem)
    return _rows(
        records.NodeRow,
        [
            _place(problem, k)
            | {"hub": hub_numbers.get(k, NONE), "depot_distance_m": depot_distances_m[k]}
            for k in range(len(problem.nodes))
        ],
    )


def _place(problem: Problem, index: int) -> dict[str, Any]:
    rules, node = problem.rules, problem.nodes[index]
    is_depot = node.kind is NodeKind.DEPOT
    allows_flights = rules.flights_at_customers or node.kind is not NodeKind.CUSTOMER
    return {name: getattr(node, name) for name in _COPIED_FROM_NODE.split()} | {
        "closes_s": _with_tolerance(node.closes_s),
        "wait_weight": wait_weight(problem, index),
        "assigned_to": NONE if node.carrier is None else node.carrier,
        "is_depot": is_depot,
        "by_ground": rules.carriers_serve and node.by_ground,
        "by_cargo_drone": rules.carriers_serve and node.by_air,
        "by_small_drone": drones_may_serve(problem, node)
        and any(
            max(node.delivery.kg, node.pickup.kg)
            <= _with_tolerance(problem.sortie_capacity(drone).kg)
            for drone in problem.drone_types
        )
        and node.parcels <= _whole_limit(rules.max_sortie_parcels),
        "must_load": node.has_delivery and not node.aboard,
        "allows_launch": rules.launch_at_depot if is_depot else allows_flights,
        "allows_recovery": rules.recover_at_depot if is_depot else allows_flights,
    }


class _Fleet:
    """The rows of the vehicle tables, and the energy rates and matrices that they point to."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._rates: dict[tuple[EnergyModel, float], int] = {}
        self._all_kg = sum(node.delivery.kg + node.pickup.kg for node in problem.nodes)
        self._all_kg += sum(carrier.origin.collected.kg for carrier in problem.carriers)
        self.matrices: dict[int, Matrix] = {}
        self.one_charge = not problem.rules.swap_batteries and any(
            drone.battery_wh < math.inf for drone in problem.drone_types
        )
        self.drones = [
            self._vehicle(drone, problem.sortie_capacity(drone))
            | {
                "launch_s": drone.launch_s,
                "recovery_s": drone.recovery_s,
                "flight_limit_s": min(NEVER, _with_tolerance(problem.flight_limit_s(drone))),
                "pool": _whole_limit(drone.pool),
            }
            for drone in problem.drone_types
        ]
        self.groups: list[dict[str, Any]] = []
        self.carriers = [self._carrier(k, carrier) for k, carrier in enumerate(problem.carriers)]
        self.carrier_types = self._link_types()

    def rate_table(self) -> Rows[records.Rate]:
        rates = table(records.Rate, RATE_ROWS * len(self._rates))
        for (model, top_kg), first in self._rates.items():
            as_array(rates)[first : first + RATE_ROWS] = _sampled(model, top_kg)
        return rates

    def _address(self, matrix: Matrix) -> int:
        if id(matrix) not in self.matrices:
            self.matrices[id(matrix)] = np.ascontiguousarray(matrix, dtype=np.float64)
        return int(self.matrices[id(matrix)].ctypes.data)

    def _vehicle(self, vehicle: Vehicle, capacity: Load) -> dict[str, Any]:
        top_kg, first_rate = max(1e-6, min(capacity.kg, self._all_kg)), NONE
        if vehicle.energy:
            first_rate = self._rates.setdefault(
                (vehicle.energy, top_kg), RATE_ROWS * len(self._rates)
            )
        return {
            "travel_address": self._address(vehicle.network.travel_s),
            "distance_address": self._address(vehicle.network.distance_m),
            "node_count": len(self._problem.nodes),
            "capacity": [_with_tolerance(limit) for limit in capacity],
            "service_s": vehicle.service_s,
            "usable_wh": min(NEVER, _with_tolerance(vehicle.usable_wh)),
            "fixed_cost": vehicle.fixed_cost,
            "cost_per_m": vehicle.cost_per_km / 1000,
            "rows_per_kg": (RATE_ROWS - 1) / top_kg,
            "first_rate": first_rate,
        }

    def _carrier(self, index: int, carrier: Carrier) -> dict[str, Any]:
        problem, origin, first_group = self._problem, carrier.origin, len(self.groups)
        self.groups += self._drone_groups(carrier)
        aboard = problem.aboard(index) if carrier.starts_away else []
        extra_kg = [0.0, 0.0, 0.0]
        if carrier.energy:
            empty, laden = _rate_row(carrier.energy, 0.0), _rate_row(carrier.energy, 1e-3)
            extra_kg = [(more - less) / 1e-3 for more, less in zip(laden, empty, strict=True)]
        return self._vehicle(carrier, carrier.capacity) | {
            "range_m": _with_tolerance(carrier.range_m),
            "back_by_s": min(NEVER, _with_tolerance(problem.back_by_s(carrier))),
            "reload_s": carrier.reload_s,
            "cost_per_s": carrier.cost_per_hour / SECONDS_PER_HOUR,
            "start_s": origin.time_s,
            "start_wh": origin.used_wh,
            "start_m": origin.used_range_m,
            "start_load": origin.collected + total_load(node.delivery for node in aboard),
            "extra_kg_wh_per_leg": extra_kg[0],
            "extra_kg_wh_per_s": extra_kg[1],
            "extra_kg_wh_per_m": extra_kg[2],
            "depot": carrier.depot,
            "first_group": first_group,
            "group_end": len(self.groups),
            "slot_count": len(carrier.drones),
            "first_of_type": index,
            "next_of_type": NONE,
            "flies": carrier.flies,
            "starts_away": carrier.starts_away,
            "starts_fresh": carrier.start is None,
            "locked": any(route.carrier == index for route in problem.locked),
        }

    def _drone_groups(self, carrier: Carrier) -> list[dict[str, Any]]:
        used_wh = dict(enumerate(carrier.origin.drone_used_wh)) if self.one_charge else {}
        groups: dict[int, dict[str, Any]] = {}
        for slot, kind in enumerate(carrier.drones):
            usable_wh = self.drones[kind]["usable_wh"] - used_wh.get(slot, 0.0)
            group = {"slots": 0, "drone": kind, "usable_wh": usable_wh}
            groups.setdefault(slot if self.one_charge else kind, group)["slots"] |= 1 << slot
        return list(groups.values())

    def _link_types(self) -> list[int]:
        """Chain the carriers of each type, except locked ones. Returns the first of each type."""
        latest: dict[Carrier, int] = {}
        carrier_types = []
        for index, carrier in enumerate(self._problem.carriers):
            if self.carriers[index]["locked"]:
                continue
            unnamed = replace(carrier, name="")
            if unnamed in latest:
                earlier = self.carriers[latest[unnamed]]
                earlier["next_of_type"] = index
                self.carriers[index]["first_of_type"] = earlier["first_of_type"]
            else:
                carrier_types.append(index)
            latest[unnamed] = index
        return carrier_types


def _rate_row(model: EnergyModel, payload_kg: float) -> tuple[float, float, float, float]:
    rates = model.rates(payload_kg)
    return *EnergyLine.of(rates, flies=True), rates.hover_w / SECONDS_PER_HOUR


@lru_cache(maxsize=32)
def _sampled(model: EnergyModel, top_kg: float) -> np.ndarray:
    rows = as_array(table(records.Rate, RATE_ROWS))
    rows[:] = [_rate_row(model, kg) for kg in np.linspace(0, top_kg, RATE_ROWS).tolist()]
    return rows
