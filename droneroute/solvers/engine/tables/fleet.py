"""Turns a problem's vehicles into the rows of the engine's tables."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from droneroute.model.energy import SECONDS_PER_HOUR, EnergyModel
from droneroute.model.load import Load, total_load
from droneroute.model.problem import Carrier, DroneType, Matrix, Problem, Vehicle
from droneroute.solvers.engine.primitives import RATE_ROWS
from droneroute.solvers.engine.tables import records
from droneroute.solvers.engine.tables.pointers import Rows, as_array, table
from droneroute.solvers.engine.tables.records import NEVER, NONE, whole_limit, with_tolerance
from droneroute.solvers.problem_data import EnergyLine

_SHORTEST_CHARGE_S = 1e-6


class FleetRows:
    """The rows of the vehicle tables, and the energy rates and matrices that they point to."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._rates: dict[tuple[EnergyModel, float], int] = {}
        self._all_kg = sum(node.delivery.kg + node.pickup.kg for node in problem.nodes)
        self._all_kg += sum(carrier.origin.collected.kg for carrier in problem.carriers)
        self.matrices: dict[int, Matrix] = {}
        self.places = np.array([*problem.places, NONE], dtype=np.int32)
        self._maps_places = problem.places != tuple(range(len(problem.nodes))) or not all(
            carrier.returns for carrier in problem.carriers
        )
        self.one_charge = not problem.rules.swap_batteries and any(
            drone.battery_wh < math.inf for drone in problem.drone_types
        )
        self.drones = [self._drone(k, drone) for k, drone in enumerate(problem.drone_types)]
        self.groups: list[dict[str, Any]] = []
        self.breaks: list[dict[str, Any]] = []
        self.reload_depots: list[int] = []
        self.first_pack_wh: list[float] = []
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

    def _vehicle(self, vehicle: Vehicle, capacity: Load, column: int) -> dict[str, Any]:
        top_kg, first_rate = max(1e-6, min(capacity.kg, self._all_kg)), NONE
        if vehicle.energy:
            first_rate = self._rates.setdefault(
                (vehicle.energy, top_kg), RATE_ROWS * len(self._rates)
            )
        return {
            "travel_address": self._address(vehicle.network.travel_s),
            "distance_address": self._address(vehicle.network.distance_m),
            "places_address": self.places.ctypes.data if self._maps_places else 0,
            "node_count": len(self.places),
            "place_count": len(vehicle.network.travel_s),
            "column": column,
            "capacity": [with_tolerance(limit) for limit in capacity],
            "service_s": vehicle.service_s,
            "usable_wh": min(NEVER, with_tolerance(vehicle.usable_wh)),
            "fixed_cost": vehicle.fixed_cost,
            "cost_per_m": vehicle.cost_per_km / 1000,
            "rows_per_kg": (RATE_ROWS - 1) / top_kg,
            "first_rate": first_rate,
        }

    def _drone(self, index: int, drone: DroneType) -> dict[str, Any]:
        problem, pack_count = self._problem, self._problem.pack_count(drone) or 0
        charge_s = max(drone.charge_s, _SHORTEST_CHARGE_S)
        column = len(problem.carriers) + index
        return self._vehicle(drone, problem.sortie_capacity(drone), column) | {
            "launch_s": drone.launch_s,
            "recovery_s": drone.recovery_s,
            "flight_limit_s": min(NEVER, with_tolerance(problem.flight_limit_s(drone))),
            "pool": whole_limit(drone.pool),
            "pack_count": pack_count,
            "charge_wh_per_s": drone.battery_wh / charge_s if pack_count else 0.0,
        }

    def _carrier(self, index: int, carrier: Carrier) -> dict[str, Any]:
        problem, origin, first_group = self._problem, carrier.origin, len(self.groups)
        self.groups += self._drone_groups(carrier)
        self.reload_depots += carrier.reloads_at
        self.breaks += (
            {"from_s": each.opens_s, "until_s": each.closes_s, "duration_s": each.duration_s}
            for each in carrier.breaks
        )
        back_by_s = problem.back_by_s(carrier)
        if carrier.returns:
            back_by_s = min(back_by_s, problem.nodes[carrier.end].closes_s)
        aboard = problem.aboard(index) if carrier.starts_away else []
        extra_kg = [0.0, 0.0, 0.0]
        if carrier.energy:
            empty, laden = _rate_row(carrier.energy, 0.0), _rate_row(carrier.energy, 1e-3)
            extra_kg = [(more - less) / 1e-3 for more, less in zip(laden, empty, strict=True)]
        return self._vehicle(carrier, carrier.capacity, index) | {
            "range_m": with_tolerance(carrier.range_m),
            "back_by_s": min(NEVER, with_tolerance(back_by_s)),
            "max_duty_s": with_tolerance(carrier.max_duty_s),
            "max_stops": whole_limit(carrier.max_stops),
            "max_airborne": whole_limit(carrier.max_airborne),
            "reload_s": carrier.reload_s,
            "cost_per_s": carrier.cost_per_hour / SECONDS_PER_HOUR,
            "start_s": max(origin.time_s, carrier.available_from_s),
            "origin_s": origin.time_s,
            "start_wh": origin.used_wh,
            "start_m": origin.used_range_m,
            "start_load": origin.collected + total_load(node.delivery for node in aboard),
            "extra_kg_wh_per_leg": extra_kg[0],
            "extra_kg_wh_per_s": extra_kg[1],
            "extra_kg_wh_per_m": extra_kg[2],
            "first_reload": len(self.reload_depots) - len(carrier.reloads_at),
            "reload_end": len(self.reload_depots),
            "first_break": len(self.breaks) - len(carrier.breaks),
            "break_end": len(self.breaks),
            "first_group": first_group,
            "group_end": len(self.groups),
            "slot_count": len(carrier.drones),
            "first_of_type": index,
            "next_of_type": NONE,
            "flies": carrier.flies,
            "starts_away": carrier.starts_away,
            "starts_fresh": carrier.start is None,
            "on_duty": carrier.on_duty,
            "needs_route": carrier.needs_route,
            "has_range": min(carrier.battery_wh, carrier.range_m) < math.inf,
            "locked": any(route.carrier == index for route in problem.locked),
        }

    def _drone_groups(self, carrier: Carrier) -> list[dict[str, Any]]:
        used_wh = dict(enumerate(carrier.origin.drone_used_wh)) if self.one_charge else {}
        pack_used_wh = dict(enumerate(carrier.origin.pack_used_wh))
        groups: dict[tuple[int, int], dict[str, Any]] = {}
        for slot, kind in enumerate(carrier.drones):
            usable_wh = self.drones[kind]["usable_wh"] - used_wh.get(slot, 0.0)
            first_pack, pack_count = len(self.first_pack_wh), self.drones[kind]["pack_count"]
            self.first_pack_wh += [*pack_used_wh.get(slot, ()), *[0.0] * pack_count][:pack_count]
            group = {"slots": 0, "drone": kind, "usable_wh": usable_wh, "first_pack": first_pack}
            key = kind, slot if self.one_charge or pack_count else NONE
            groups.setdefault(key, group)["slots"] |= 1 << slot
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
