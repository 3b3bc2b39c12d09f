"""Step 4: joins the new plan to what was already done, as one report of the whole day."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from droneroute.analysis.replanning.events import IndexedEvent
from droneroute.analysis.replanning.remaining.problem import RemainingDay
from droneroute.analysis.replanning.state.activities import (
    breaks_of,
    flight_of,
    flights_in,
    route_of,
)
from droneroute.analysis.replanning.state.vehicle import VehicleState
from droneroute.analysis.subproblems import as_waypoints
from droneroute.model.evaluate import plan_values
from droneroute.model.plan import Plan, Route, Sortie, Stop
from droneroute.model.problem import NodeKind, Problem
from droneroute.model.report import Activity, Flight, Lane, Report, Service, is_leg


def joined_day(remaining: RemainingDay, rest: Report, event: IndexedEvent) -> Report:
    day = _without_cancelled(event)
    vehicles = [_JoinedVehicle(remaining, state, rest) for state in remaining.states]
    lanes = [lane for each in vehicles for lane in each.lanes]
    services = {node: service for each in vehicles for node, service in each.services.items()}
    routes = tuple(each.route() for each in vehicles if each.lanes)
    parked = {stop.node for route in routes for stop in route.stops}
    open_hubs = tuple(sorted(n for n in parked if day.nodes[n].kind is NodeKind.HUB))
    return Report(
        problem=day,
        plan=Plan(routes),
        lanes=tuple(lanes),
        flights=tuple(flight for each in vehicles for flight in each.flights()),
        stop_times={},
        services=services,
        open_hubs=open_hubs,
        idle_carriers=tuple(c for c, each in enumerate(vehicles) if not each.services),
        values=plan_values(day, lanes, services, open_hubs),
    )


def _without_cancelled(event: IndexedEvent) -> Problem:
    """What was collected for a cancelled order no longer counts as a shipment."""
    nodes = [
        replace(node, shipment_ids=()) if node.delivered_at in event.cancelled else node
        for node in event.problem.nodes
    ]
    return replace(event.problem, nodes=as_waypoints(nodes, event.cancelled))


class _JoinedVehicle:
    """The whole day of one vehicle and its drones."""

    def __init__(self, remaining: RemainingDay, state: VehicleState, rest: Report) -> None:
        self._state, self._sources = state, remaining.sources
        self._activities = {slot: list(done) for slot, done in state.lanes.items()}
        self._breaks, self._packs = list(state.breaks_taken), dict(state.planned.packs)
        self.services: dict[int, Service] = dict(state.services)
        old = state.planned.route
        self._order = [node for node in (old.served if old else ()) if node in self.services]
        for route in rest.plan.routes:
            if remaining.working[route.carrier] is state:
                self._append(remaining, rest, route)
        slots = sorted(slot for slot in self._activities if slot is not None)
        names: Mapping[int | None, str] = {
            None: state.carrier.name,
            **{slot: state.carrier.drone_name(slot) for slot in slots},
        }
        self.lanes = [
            Lane(name, state.index, slot, tuple(self._activities[slot]))
            for slot, name in names.items()
            if self._activities[slot]
        ]

    def flights(self) -> Iterator[Flight]:
        for lane in self.lanes[1:]:
            for flight in flights_in(lane.activities):
                pack = self._packs[flight[0].sortie or 0]
                yield flight_of(lane.carrier, lane.slot or 0, flight, pack)

    def route(self) -> Route:
        driver = self.lanes[0]
        sorties: dict[int | None, Sortie] = {
            each.sortie: Sortie(each.slot, each.path[1:-1]) for each in self.flights()
        }
        steps = driver.activities
        route = route_of(driver.carrier, steps[0].origin, steps, sorties, self._breaks, self._order)
        end = () if self._state.carrier.returns else (Stop(route.stops[-1].node),)
        return replace(route, stops=(*route.stops, *end), depart_s=driver.start_s)

    def _append(self, remaining: RemainingDay, rest: Report, route: Route) -> None:
        limits, index = remaining.limits[self._state], self._state.index
        flown = (each.sortie for each in self._activities[None] if each.sortie is not None)
        first_sortie = max(flown, default=-1) + 1
        later = {
            lane.slot: list(self._renumbered(lane.activities, first_sortie))
            for lane in rest.lanes
            if lane.carrier == route.carrier
        }
        if not later[None]:
            return
        self._activities[None] = list(limits.driver.activities)
        for slot, activities in later.items():
            self._activities.setdefault(slot, []).extend(activities)
        breaks_left = list(limits.breaks)
        self._breaks = [*limits.breaks_taken, *(breaks_left[k] for k in breaks_of(route))]
        self._packs |= {
            first_sortie + each.sortie: each.pack
            for each in rest.flights
            if each.carrier == route.carrier
        }
        self._order += route.served
        self.services |= {n: replace(rest.services[n], carrier=index) for n in route.served}

    def _renumbered(self, activities: Sequence[Activity], first_sortie: int) -> Iterator[Activity]:
        day = self._state.event.problem
        for each in activities:
            origin, node = self._sources[each.origin], self._sources[each.node]
            sortie = None if each.sortie is None else first_sortie + each.sortie
            # Drop the empty leg between a waypoint and the place that it copies.
            if not (is_leg(each) and day.same_place(origin, node)):
                yield replace(each, origin=origin, node=node, sortie=sortie)
