"""Whether a vehicle that had nothing else to do could take one load to its site and be back."""

import math
from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from droneroute.model.energy import SECONDS_PER_HOUR
from droneroute.model.problem import Carrier, DroneType, Node, NodeKind, Problem, Vehicle
from droneroute.model.tolerance import exceeds

_NEAREST_STOPS = 4
"""A flight is tried from and to only this many stops, those nearest to the customer."""

_Path = tuple[int, int, int]
"""From, by and to."""


class LoneTrips:
    """`problem` has a node at each site, whatever its load. Every leg is taken directly."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._node_at = {node.site_id: index for index, node in enumerate(problem.nodes)}
        self._stops: dict[int, NDArray[np.bool_]] = {}

    def by_carrier(self, load: Node, carrier_index: int) -> bool:
        carrier, node = self._problem.carriers[carrier_index], self._node_at[load.site_id]
        arrive_s = carrier.network.travel_s[carrier.depot, node]
        home_s = carrier.network.travel_s[node, carrier.depot]
        return self._in_range(carrier, load, node) and self._in_time(
            carrier, load, arrive_s, carrier.service_s + load.service_s + home_s
        )

    def by_drone(self, load: Node, carrier_index: int, drone_index: int) -> bool:
        carrier = self._problem.carriers[carrier_index]
        drone = self._problem.drone_types[drone_index]
        paths = self._flight_paths(carrier_index, drone, self._node_at[load.site_id])
        return any(self._can_fly(carrier, drone, load, path) for path in paths)

    def _flight_paths(self, carrier_index: int, drone: DroneType, node: int) -> Iterator[_Path]:
        rules, depot = self._problem.rules, self._problem.carriers[carrier_index].depot
        stops = np.flatnonzero(self._stops_of(carrier_index))
        stops = stops[stops != node]
        travel_s = drone.network.travel_s
        launches = stops[np.argsort(travel_s[stops, node])[:_NEAREST_STOPS]].tolist()
        recoveries = stops[np.argsort(travel_s[node, stops])[:_NEAREST_STOPS]].tolist()
        for launch, recovery in product(
            launches + [depot] * rules.launch_at_depot,
            recoveries + [depot] * rules.recover_at_depot,
        ):
            if launch != recovery:
                is_allowed = rules.recover_at_later_stop
            else:
                is_allowed = rules.depot_to_depot if launch == depot else rules.recover_at_same_stop
            if is_allowed:
                yield launch, node, recovery

    def _can_fly(self, carrier: Carrier, drone: DroneType, load: Node, path: _Path) -> bool:
        (launch, _, recovery), rules = path, self._problem.rules
        out_s, back_s = (float(drone.network.travel_s[leg]) for leg in pairwise(path))
        drive_s, depot = carrier.network.travel_s, carrier.depot
        rest_s = drone.service_s + load.service_s + back_s
        lands_alone = recovery == depot and not rules.depot_recovery_needs_carrier
        if math.isinf(out_s + rest_s + drive_s[launch, recovery]):
            return False
        wait_s = 0.0 if lands_alone else max(0.0, drive_s[launch, recovery] - out_s - rest_s)
        hover_s = wait_s if rules.hover else 0.0
        hover_wh = drone.rates(load.pickup.kg).hover_w * hover_s / SECONDS_PER_HOUR
        arrive_s = drive_s[depot, launch] + drone.launch_s + out_s
        home_s = rest_s + wait_s + drone.recovery_s + drive_s[recovery, depot]
        return (
            not exceeds(out_s + rest_s + hover_s, self._problem.flight_limit_s(drone))
            and not exceeds(_energy_wh(drone, load, path) + hover_wh, drone.usable_wh)
            and self._in_time(carrier, load, arrive_s, home_s)
        )

    def _stops_of(self, carrier_index: int) -> NDArray[np.bool_]:
        """Where, away from its depot, it could launch and recover."""
        if carrier_index not in self._stops:
            carrier, empty = self._problem.carriers[carrier_index], Node("", NodeKind.CUSTOMER)
            self._stops[carrier_index] = np.array(
                [
                    self._allows_flights(carrier, node) and self._in_range(carrier, empty, index)
                    for index, node in enumerate(self._problem.nodes)
                ]
            )
        return self._stops[carrier_index]

    def _allows_flights(self, carrier: Carrier, node: Node) -> bool:
        rules = self._problem.rules
        if node.kind is NodeKind.HUB:
            may_open = 0 not in (rules.max_open_hubs, rules.max_hubs_per_carrier)
            return rules.flights_at_hubs and may_open
        stops_here = rules.carriers_serve and (node.by_air if carrier.flies else node.by_ground)
        return node.kind is NodeKind.CUSTOMER and rules.flights_at_customers and stops_here

    @staticmethod
    def _in_range(carrier: Carrier, load: Node, node: int) -> bool:
        path, network = (carrier.depot, node, carrier.depot), carrier.network
        trip_m = sum(network.distance_m[leg] for leg in pairwise(path))
        trip_s = sum(network.travel_s[leg] for leg in pairwise(path))
        return (
            math.isfinite(trip_m + trip_s)
            and not exceeds(trip_m, carrier.range_m)
            and not exceeds(_energy_wh(carrier, load, path), carrier.usable_wh)
        )

    def _in_time(self, carrier: Carrier, load: Node, arrive_s: float, home_s: float) -> bool:
        """`home_s` runs from the start of the service to the depot."""
        back_s = max(arrive_s, load.opens_s) + home_s
        return not (
            exceeds(arrive_s, load.closes_s) or exceeds(back_s, self._problem.back_by_s(carrier))
        )


def _energy_wh(vehicle: Vehicle, load: Node, path: _Path) -> float:
    """Out with the deliveries, and back with the pickups."""
    network, total_wh = vehicle.network, 0.0
    for leg, payload_kg in zip(pairwise(path), (load.delivery.kg, load.pickup.kg), strict=True):
        travel_s, distance_m = float(network.travel_s[leg]), float(network.distance_m[leg])
        total_wh += sum(vehicle.rates(payload_kg).leg_wh(travel_s, distance_m, flies=True).values())
    return total_wh
