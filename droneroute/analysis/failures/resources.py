"""The drones, vehicles and hubs that can fail: their names, and the problem without one."""

import re
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial

from droneroute.analysis import subproblems
from droneroute.errors import InputError
from droneroute.geo.builder.build import with_new_nodes
from droneroute.geo.mapped import MappedProblem
from droneroute.model.problem import Problem
from droneroute.model.report import Report
from droneroute.units import listed

_NAMES_SHOWN = 12


class ResourceKind(StrEnum):
    DRONE = "drone"
    VEHICLE = "vehicle"
    HUB = "hub"


@dataclass(frozen=True, slots=True)
class Resource:
    """A hub, a carrier, the drone in one of its slots, or any one drone of a pool."""

    kind: ResourceKind
    name: str
    aliases: tuple[str, ...] = ()
    hub_id: str | None = None
    """Not its index, which changes when a customer's shipments are regrouped."""
    carrier: int | None = None
    slot: int | None = None
    pool: int | None = None
    """The drone type."""

    def is_used_in(self, report: Report) -> bool:
        if self.hub_id is not None:
            return any(report.problem.nodes[hub].id == self.hub_id for hub in report.open_hubs)
        flown = {(flight.carrier, flight.slot) for flight in report.flights}
        if self.pool is not None:
            kinds = [report.problem.carriers[carrier].drones[slot] for carrier, slot in flown]
            return kinds.count(self.pool) == report.problem.drone_types[self.pool].pool
        if self.slot is not None:
            return (self.carrier, self.slot) in flown
        return any(route.carrier == self.carrier for route in report.plan.routes)


def resources_of(problem: Problem, kind: ResourceKind) -> list[Resource]:
    """The resources of one kind. A cargo drone counts both as a vehicle and as a drone."""
    if kind is ResourceKind.HUB:
        hubs = [problem.nodes[index] for index in problem.hubs]
        return [Resource(kind, hub.label, (hub.id,), hub_id=hub.id) for hub in hubs]
    vehicles = [
        Resource(ResourceKind.VEHICLE, carrier.name, carrier=index)
        for index, carrier in enumerate(problem.carriers)
        if kind is ResourceKind.VEHICLE or carrier.flies
    ]
    return vehicles if kind is ResourceKind.VEHICLE else [*_small_drones(problem), *vehicles]


def _small_drones(problem: Problem) -> list[Resource]:
    resources = []
    slots = {
        each: problem.carriers[each[0]].drone_name(each[1])
        for each in subproblems.all_slots(problem)
    }
    for (carrier, slot), name in slots.items():
        if (drone := problem.drone_in(carrier, slot)).pool is None:
            resources.append(
                Resource(ResourceKind.DRONE, name, (drone.name,), carrier=carrier, slot=slot)
            )
    for kind, drone in enumerate(problem.drone_types):
        names = [
            name for (c, slot), name in slots.items() if problem.carriers[c].drones[slot] == kind
        ]
        if drone.pool and names:
            numbered = (f"{drone.name} {number + 1}" for number in range(drone.pool))
            aliases = (drone.name, *names, *numbered)
            resources.append(Resource(ResourceKind.DRONE, f"one {drone.name}", aliases, pool=kind))
    return resources


def find_resource(problem: Problem, kind: ResourceKind, name: str | None) -> Resource:
    """By name, id, type or number from 1, in any case; part of a name will do if it is unique.

    The name may be left out if there is nothing to choose.
    """
    resources = resources_of(problem, kind)
    if not resources:
        raise InputError(f"This scenario has no {kind} to do without. Ask another question.")
    matches = resources if name is None else _matching(problem, kind, resources, name)
    if len({equivalence_key(problem, resource) for resource in matches}) == 1:
        return matches[0]
    choices = listed([resource.name for resource in matches or resources], _NAMES_SHOWN)
    if name is None:
        raise InputError(f"Say which {kind} to do without. Choose from: {choices}.")
    cause = f"{name!r} fits more than one {kind}" if matches else f"There is no {kind} {name!r}"
    raise InputError(f"{cause}. Choose from: {choices}.")


def _normalised(name: str) -> str:
    return " ".join(re.findall(r"\d+|[^\W\d_]+", name.casefold()))


def _matching(
    problem: Problem, kind: ResourceKind, resources: list[Resource], name: str
) -> list[Resource]:
    text = _normalised(name)
    singles = [
        each
        for each in resources
        for _ in range(1 if each.pool is None else problem.drone_types[each.pool].pool or 0)
    ]
    number = text.removeprefix(kind.value).strip()
    return (
        [each for each in resources if name in (each.name, *each.aliases)]
        or [each for each in resources if text in map(_normalised, (each.name, *each.aliases))]
        or [each for place, each in enumerate(singles, start=1) if str(place) == number]
        or [each for each in resources if text and text in _normalised(each.name)]
    )


def equivalence_key(problem: Problem, resource: Resource) -> object:
    """Equal for interchangeable resources, such as two identical vans with no assignments."""
    if resource.carrier is None:
        return resource
    carrier = problem.carriers[resource.carrier]
    is_assigned = any(node.carrier == resource.carrier for node in problem.nodes)
    drone_type = None if resource.slot is None else carrier.drones[resource.slot]
    if not is_assigned:
        type_counts = any(node.vehicle_type for node in problem.nodes)
        carrier = replace(carrier, name="", type_name=carrier.type_name if type_counts else "")
    return carrier, drone_type


def without(problem: Problem, resource: Resource) -> Problem:
    """The problem without a resource. A vehicle takes its own drones, but not pooled ones."""
    if resource.hub_id is not None:
        gone = {hub for hub in problem.hubs if problem.nodes[hub].id == resource.hub_id}
        return replace(problem, nodes=subproblems.as_waypoints(problem.nodes, gone), locked=())
    if resource.pool is not None:
        return subproblems.with_smaller_pools(problem, [resource.pool])
    assert resource.carrier is not None
    if resource.slot is not None:
        return subproblems.grounded(problem, [(resource.carrier, resource.slot)])
    return subproblems.without_carriers(problem, {resource.carrier})


def regrouped_for(mapped: MappedProblem, resource: Resource | None) -> MappedProblem:
    """Cut and group the shipments again, for the problem's deadline and without the resource.

    The returned problem still has all vehicles and hubs.
    """
    scenario = mapped.scenario
    has_groups = not scenario.rules.split_shipments and any(s.shipments[1:] for s in scenario.sites)
    if not (has_groups or any(each.divisible for each in scenario.shipments)):
        return mapped
    return with_new_nodes(mapped, partial(without, resource=resource) if resource else None)
