"""What rules a customer out for a vehicle, whatever else the plan does.

Each test is a bound that every plan must meet, so "impossible" is never said of a customer that
was merely not found a place. Each gives a clause with its numbers, or None.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from droneroute.analysis.unserved.reach import Reach, Vector, reach_from, reach_to
from droneroute.geo.mapped import MappedProblem
from droneroute.model.problem import Carrier, DroneType, Node, NodeKind, Vehicle
from droneroute.model.tolerance import exceeds
from droneroute.scenario import VehicleSpec
from droneroute.scenario.clock import clock_text
from droneroute.units import minutes


class Obstacles:
    """For the vehicles of one problem."""

    def __init__(self, mapped: MappedProblem) -> None:
        self._problem = mapped.problem
        alike: dict[Carrier, _CarrierTests] = {}
        self._tests = [
            alike.setdefault(replace(carrier, name=""), _CarrierTests(mapped, carrier))
            for carrier in mapped.problem.carriers
        ]

    def to(self, node: int) -> list[str]:
        """The obstacles to every way of serving it; empty if some way is not ruled out."""
        pin, clauses = self._problem.nodes[node].carrier, self._each_way(node)
        if None in clauses:
            return []
        pinned = [] if pin is None else [f"it is pinned to {self._problem.carriers[pin].name}"]
        return list(dict.fromkeys(filter(None, [*pinned, *clauses]))) or ["there is no vehicle"]

    def partly_to(self, node: int) -> list[str]:
        """The obstacles to some ways of serving it, which leave it to the other vehicles."""
        return list(dict.fromkeys(filter(None, self._each_way(node))))

    def _each_way(self, node: int) -> list[str | None]:
        pin = self._problem.nodes[node].carrier
        carriers = dict.fromkeys(self._tests if pin is None else [self._tests[pin]])
        return [clause for tests in carriers for clause in tests.each_way(node)]


@dataclass(eq=False)
class _CarrierTests:
    """One carrier, and the drones that it takes along."""

    mapped: MappedProblem
    carrier: Carrier

    def each_way(self, node: int) -> list[str | None]:
        drones = [self.mapped.problem.drone_types[k] for k in dict.fromkeys(self.carrier.drones)]
        by_drone = [self._by_drone(drone, node) for drone in drones if drone.pool != 0]
        if self.mapped.problem.rules.carriers_serve:
            return [self._by_carrier(node), *by_drone]
        return [
            "only small drones deliver in this way of working",
            *(by_drone or [f"{self._name} carries none"]),
        ]

    def _by_carrier(self, index: int) -> str | None:
        carrier, node = self.carrier, self.mapped.problem.nodes[index]
        barred = self._barred_by_air(index, self._spec) if carrier.flies else self._no_road(index)
        if clause := barred or self._overload(node, carrier, carrier.capacity.kg, self._name):
            return clause
        if not np.isfinite(self._out.travel_s[index] + self._home.travel_s[index]):
            return f"{self._name} has no way there and back"
        arrive_s = carrier.origin.time_s + self._out.travel_s[index]
        home_s = carrier.service_s + node.service_s + self._home.travel_s[index]
        trip_m = self._out.distance_m[index] + self._home.distance_m[index]
        if exceeds(trip_m, carrier.range_m):
            return (
                f"the round trip is {trip_m / 1000:,.1f} km, over the "
                f"{carrier.range_m / 1000:,.1f} km range of {self._name}"
            )
        trip_wh = self._trip_wh(node.delivery.kg, node.pickup.kg)[index]
        return _flat(trip_wh, carrier, self._name, "the round trip") or self._late(
            node, arrive_s, max(arrive_s, node.opens_s) + home_s, self._name
        )

    def _by_drone(self, drone: DroneType, index: int) -> str | None:
        problem, node = self.mapped.problem, self.mapped.problem.nodes[index]
        spec = next((s for s in self.mapped.scenario.fleet.drones if s.name == drone.name), None)
        most_parcels = problem.rules.max_sortie_parcels or math.inf
        if node.has_pickup and not problem.rules.drone_pickups:
            return "it is a pickup, and this way of working lets no small drone collect"
        if node.parcels > most_parcels:
            return f"its {node.parcels} parcels are over the {most_parcels} that one flight takes"
        return (
            self._barred_by_air(index, spec)
            or self._overload(node, drone, problem.sortie_capacity(drone).kg, drone.name)
            or self._overload(node, self.carrier, self.carrier.capacity.kg, self._name)
            or self._no_flight(drone, index)
        )

    def _no_flight(self, drone: DroneType, index: int) -> str | None:
        problem, node = self.mapped.problem, self.mapped.problem.nodes[index]
        elsewhere = np.arange(len(problem.nodes)) != index
        launches, recoveries = (places & elsewhere for places in self._flight_places)
        if not (launches.any() and recoveries.any()):
            return self._nowhere_to_launch()

        def least(there: Vector, back: Vector) -> float:
            there, back = np.where(launches, there, math.inf), np.where(recoveries, back, math.inf)
            moves_on = problem.rules.recover_at_later_stop
            return float(there.min() + back.min() if moves_on else (there + back).min())

        detours = self.mapped.roads == "matrix"
        out = reach_to(drone.network, index, detours=detours)
        back = reach_from(drone.network, index, detours=detours)
        service_s = drone.service_s + node.service_s
        flight_s = least(out.travel_s, back.travel_s) + service_s
        if math.isinf(flight_s):
            return f"{drone.name} has no way there and back"
        if exceeds(flight_s, limit_s := problem.flight_limit_s(drone)):
            return (
                f"the shortest flight takes {minutes(flight_s)}, over the "
                f"{minutes(limit_s)} that {drone.name} may fly"
            )
        flight_wh = least(
            out.energy_wh(drone, node.delivery.kg), back.energy_wh(drone, node.pickup.kg)
        )
        there_s = self.carrier.origin.time_s + self._out.travel_s + drone.launch_s + out.travel_s
        home_s = service_s + back.travel_s + drone.recovery_s + self._home.travel_s
        back_s = least(np.maximum(there_s, node.opens_s), home_s)
        return _flat(flight_wh, drone, drone.name, "the shortest flight") or self._late(
            node, float(there_s[launches].min()), back_s, drone.name
        )

    def _nowhere_to_launch(self) -> str:
        problem = self.mapped.problem
        if problem.rules.carriers_serve or not problem.rules.flights_at_hubs:
            return f"{self._name} reaches no place where this way of working lets a drone fly"
        if not problem.hubs:
            return "they fly only from hubs, and there is no hub"
        if 0 in (problem.rules.max_open_hubs, problem.rules.max_hubs_per_carrier):
            return "they fly only from hubs, and none may open"
        trip_wh = float(self._trip_wh(0.0, 0.0)[list(problem.hubs)].min())
        flat = _flat(trip_wh, self.carrier, self._name, "the trip to the nearest hub and back")
        return flat if flat and math.isfinite(trip_wh) else f"{self._name} can reach no hub"

    def _no_road(self, index: int) -> str | None:
        place, limit_m = self.mapped.places[index], self.mapped.scenario.roads.snap_limit_m
        if place.cut_off_by is not None:
            return f"it is cut off by {place.cut_off_by}"
        if place.on_road:
            return None if self.mapped.problem.nodes[index].by_ground else "it is drone-only"
        where = "in the water" if place.in_water else "off the map" if place.off_map else "off road"
        if place.road_gap_m is None:
            return f"it is {where}"
        return (
            f"it is {where}, {place.road_gap_m:,.0f} m from a road that trucks can reach "
            f"(the limit is {limit_m:,.0f} m)"
        )

    def _barred_by_air(self, index: int, spec: VehicleSpec | None) -> str | None:
        if (zone := self.mapped.places[index].no_fly_zone) is not None:
            return f"it is inside {zone}, where no drone may fly"
        wind_mps = 0.0 if self.mapped.roads == "matrix" else self.mapped.scenario.wind.speed_mps
        if spec and spec.wind_rating_mps is not None and wind_mps > spec.wind_rating_mps:
            return (
                f"the wind of {wind_mps:g} m/s is over the {spec.wind_rating_mps:g} m/s "
                f"that {spec.name} is rated for"
            )
        return None if self.mapped.problem.nodes[index].by_air else "it is truck-only"

    def _overload(self, node: Node, vehicle: Vehicle, limit_kg: float, name: str) -> str | None:
        weight_kg = max(node.delivery.kg, node.pickup.kg)
        if exceeds(weight_kg, limit_kg):
            rounded = " (rounded up)" if self.mapped.problem.rules.weight_classes else ""
            return f"its {weight_kg:g} kg{rounded} is over the {limit_kg:g} kg that {name} carries"
        parcels, most = max(node.delivery.parcels, node.pickup.parcels), vehicle.capacity.parcels
        if parcels > most:
            return f"its {parcels} parcels are over the {most:g} that {name} holds"
        return None

    def _late(self, node: Node, arrive_s: float, back_s: float, name: str) -> str | None:
        start_at = self.mapped.scenario.start_at
        if exceeds(arrive_s, node.closes_s):
            return (
                f"its window closes at {clock_text(start_at + node.closes_s)}, and {name} cannot "
                f"be there before {clock_text(start_at + arrive_s)}"
            )
        if exceeds(back_s, back_by_s := self.mapped.problem.back_by_s(self.carrier)):
            return (
                f"with {name} the day would last {minutes(back_s)} or more, over the "
                f"{minutes(back_by_s)} allowed"
            )
        return None

    def _trip_wh(self, delivery_kg: float, pickup_kg: float) -> Vector:
        home_wh = self._home.energy_wh(self.carrier, pickup_kg)
        # One that starts away may swap its battery on the way out, so only the way home is sure.
        if self.carrier.starts_away:
            return home_wh
        return self._out.energy_wh(self.carrier, delivery_kg) + home_wh

    @cached_property
    def _flight_places(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Where its drones might be launched, and recovered."""
        problem, carrier, rules = self.mapped.problem, self.carrier, self.mapped.problem.rules
        hubs_open = 0 not in (rules.max_open_hubs, rules.max_hubs_per_carrier)
        at_customers = rules.carriers_serve and rules.flights_at_customers
        allowed = {
            NodeKind.HUB: rules.flights_at_hubs and hubs_open,
            NodeKind.CUSTOMER: at_customers,
        }
        places = np.array(
            [
                allowed.get(node.kind, False)
                and (
                    node.kind is NodeKind.HUB or (node.by_air if carrier.flies else node.by_ground)
                )
                for node in problem.nodes
            ]
        )
        trip_wh = self._trip_wh(0.0, 0.0)
        places &= np.isfinite(trip_wh) & [not exceeds(wh, carrier.usable_wh) for wh in trip_wh]
        places[carrier.origin.node] = True
        launches, recoveries = places.copy(), places.copy()
        launches[carrier.depot] = rules.launch_at_depot
        recoveries[carrier.depot] = rules.recover_at_depot
        return launches, recoveries

    @cached_property
    def _out(self) -> Reach:
        out = reach_from(self.carrier.network, self.carrier.origin.node, detours=True)
        if self.carrier.starts_away:
            # A reload on the way out would give it its whole range again.
            return replace(out, distance_m=np.zeros_like(out.distance_m))
        return out

    @cached_property
    def _home(self) -> Reach:
        return reach_to(self.carrier.network, self.carrier.depot, detours=True)

    @cached_property
    def _spec(self) -> VehicleSpec | None:
        return self.mapped.scenario.fleet.vehicles.get(self.carrier.name)

    @property
    def _name(self) -> str:
        return self._spec.name if self._spec else self.carrier.name


def _flat(needed_wh: float, vehicle: Vehicle, name: str, what: str) -> str | None:
    if not exceeds(needed_wh, vehicle.usable_wh):
        return None
    reserve = f" ({vehicle.battery_wh:,.10g} Wh less its reserve)" if vehicle.reserve else ""
    return (
        f"{what} needs {needed_wh:,.1f} Wh, over the {vehicle.usable_wh:,.1f} Wh "
        f"that {name} can use{reserve}"
    )
