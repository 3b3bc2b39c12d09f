"""Makes the model's nodes: a customer's shipments travel together unless nothing can take them."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from droneroute.errors import InputError
from droneroute.geo.builder.lone_trips import LoneTrips
from droneroute.geo.mapped import Place
from droneroute.geo.memo import lazy
from droneroute.limits import MAX_STOPS
from droneroute.model.load import EMPTY, Load
from droneroute.model.problem import Node, NodeKind, Problem
from droneroute.model.tolerance import exceeds
from droneroute.scenario import Access, Scenario, Shipment, ShipmentKind, Site, VehicleSpec

_OPEN_LOADS = 100
"""A shipment tries only this many of a site's latest loads, which keeps huge sites quick."""


class _Hold(NamedTuple):
    """One way of taking a load: in a carrier, or in a small drone that a carrier brings."""

    carriers: range
    flies: bool
    kg: float
    parcels: float
    """Deliveries, and pickups: the one kind is off before the other is on."""
    parcels_in_all: float = math.inf
    pickups: bool = True
    drone_type: int | None = None

    def takes(self, load: Node) -> bool:
        return (
            (load.by_air if self.flies else load.by_ground)
            and (load.carrier is None or load.carrier in self.carriers)
            and not exceeds(max(load.delivery.kg, load.pickup.kg), self.kg)
            and max(load.delivery.parcels, load.pickup.parcels) <= self.parcels
            and load.parcels <= self.parcels_in_all
            and (self.pickups or not load.has_pickup)
        )


class Consignments:
    """`nodes` follow the order of the sites, and `rows` gives the index of each one's site.

    `world` gives a problem with the scenario's fleet and a node at each site, to tell what is in
    reach. It is called only if some shipments could travel together.
    """

    def __init__(
        self,
        scenario: Scenario,
        places: Sequence[Place],
        world: Callable[[], Problem],
        can_move: Callable[[VehicleSpec], bool] = lambda _: True,
    ) -> None:
        self._scenario, self._world = scenario, world
        self._holds = list(_holds(scenario, can_move))
        self._carrier_index = {name: index for index, name in enumerate(scenario.fleet.vehicles)}
        self._used_ids = {site.id for site in scenario.sites}
        self.nodes: list[Node] = []
        self.rows: list[int] = []
        for row, site in enumerate(scenario.sites):
            nodes = self._nodes_at(site, places[row])
            self.nodes += nodes
            self.rows += [row] * len(nodes)
        if len(self.nodes) > MAX_STOPS:
            raise InputError(
                f"Shipments that no vehicle can take together make {len(self.nodes):,} stops, and "
                f"the most is {MAX_STOPS:,}. Add a larger vehicle, or plan fewer at a time."
            )

    @property
    def notices(self) -> list[str]:
        pins = {shipment.vehicle for shipment in self._scenario.shipments if shipment.vehicle}
        return [
            f"Shipments are pinned to {name}, which is not in the fleet. Any vehicle may take them."
            for name in sorted(pins - self._carrier_index.keys())
        ]

    def _nodes_at(self, site: Site, place: Place) -> list[Node]:
        bare = _bare_node(site, place)
        singles = [self._alone(bare, shipment) for shipment in site.shipments]
        if len(singles) <= 1:
            return singles or [bare]
        loads = self._pack(singles)
        if len(loads) == 1:
            return [replace(loads[0], shipment_ids=tuple(s.id for s in site.shipments))]
        return [replace(load, id=self._new_id(load), name=site.label) for load in loads]

    def _alone(self, bare: Node, shipment: Shipment) -> Node:
        weight_kg, parcels = shipment.weight_kg, shipment.parcels
        if self._scenario.rules.weight_classes:
            weight_kg = float(parcels * max(1, math.ceil(round(weight_kg / parcels, 9))))
        is_pickup, start_at = shipment.kind is ShipmentKind.PICKUP, self._scenario.start_at
        return replace(
            bare,
            shipment_ids=(shipment.id,),
            delivery=EMPTY if is_pickup else Load(weight_kg, parcels),
            pickup=Load(weight_kg, parcels) if is_pickup else EMPTY,
            priority=shipment.priority,
            opens_s=float(max((shipment.opens_at or 0) - start_at, 0)),
            closes_s=math.inf if shipment.closes_at is None else shipment.closes_at - start_at,
            by_ground=bare.by_ground and shipment.access is not Access.DRONE_ONLY,
            by_air=bare.by_air and shipment.access is not Access.TRUCK_ONLY,
            carrier=self._carrier_index.get(shipment.vehicle or ""),
        )

    def _pack(self, singles: list[Node]) -> list[Node]:
        """First fit, heaviest first. All that one vehicle could take at once ends in one load."""
        loads: list[Node] = []
        for single in sorted(singles, key=lambda load: -(load.delivery.kg + load.pickup.kg)):
            for index in range(max(0, len(loads) - _OPEN_LOADS), len(loads)):
                if joined := self._joined(loads[index], single):
                    loads[index] = joined
                    break
            else:
                loads.append(single)
        return loads

    def _joined(self, load: Node, other: Node) -> Node | None:
        pins = {load.carrier, other.carrier} - {None}
        opens_s, closes_s = max(load.opens_s, other.opens_s), min(load.closes_s, other.closes_s)
        if len(pins) > 1 or opens_s > closes_s:
            return None
        both = replace(
            load,
            shipment_ids=load.shipment_ids + other.shipment_ids,
            delivery=load.delivery + other.delivery,
            pickup=load.pickup + other.pickup,
            priority=load.priority + other.priority,
            opens_s=opens_s,
            closes_s=closes_s,
            by_ground=load.by_ground and other.by_ground,
            by_air=load.by_air and other.by_air,
            carrier=next(iter(pins), None),
        )
        return both if any(self._can_serve(hold, both) for hold in self._holds) else None

    def _can_serve(self, hold: _Hold, load: Node) -> bool:
        if not hold.takes(load):
            return False
        if hold.drone_type is None:
            return self._trips.by_carrier(load, hold.carriers.start)
        return self._trips.by_drone(load, hold.carriers.start, hold.drone_type)

    @lazy
    def _trips(self) -> LoneTrips:
        return LoneTrips(self._world())

    def _new_id(self, load: Node) -> str:
        """Named after its heaviest shipment, so that it lasts when the fleet changes."""
        node_id = f"{load.site_id}/{load.shipment_ids[0]}"
        while node_id in self._used_ids:
            node_id += "/"
        self._used_ids.add(node_id)
        return node_id


def site_nodes(scenario: Scenario, places: Sequence[Place]) -> list[Node]:
    """One node a site, with no load. A vehicle stops there only if it may take some shipment."""
    nodes = []
    for site, place in zip(scenario.sites, places, strict=False):
        node, modes = _bare_node(site, place), {each.access for each in site.shipments}
        by_ground = node.by_ground and modes != {Access.DRONE_ONLY}
        by_air = node.by_air and modes != {Access.TRUCK_ONLY}
        nodes.append(replace(node, by_ground=by_ground, by_air=by_air))
    return nodes


def _bare_node(site: Site, place: Place) -> Node:
    return Node(
        id=site.id,
        kind=NodeKind(site.kind.value),
        name=site.name,
        site_id=site.id,
        service_s=site.service_s if site.shipments else 0.0,
        by_ground=place.on_road,
        by_air=place.no_fly_zone is None,
        fixed_cost=site.fixed_cost,
    )


def _holds(scenario: Scenario, can_move: Callable[[VehicleSpec], bool]) -> Iterator[_Hold]:
    rules, carriers = scenario.rules, range(0)
    for spec in scenario.fleet.carriers:
        carriers = range(carriers.stop, carriers.stop + spec.count)
        if not carriers or not can_move(spec):
            continue
        kg, parcels = spec.capacity_kg or math.inf, spec.capacity_parcels or math.inf
        if rules.carriers_serve:
            yield _Hold(carriers, spec.flies, kg, parcels)
        for drone in map(scenario.fleet.drone, dict.fromkeys(spec.slots)):
            if drone.pool != 0 and can_move(drone):
                yield _Hold(
                    carriers,
                    flies=True,
                    kg=min(kg, drone.capacity_kg or math.inf, rules.max_sortie_kg or math.inf),
                    parcels=min(parcels, drone.capacity_parcels or math.inf),
                    parcels_in_all=rules.max_sortie_parcels or math.inf,
                    pickups=rules.drone_pickups,
                    drone_type=scenario.fleet.drones.index(drone),
                )
