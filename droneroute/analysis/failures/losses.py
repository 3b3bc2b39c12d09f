"""The drones, vehicles and hubs that can fail: their names, and the problem without one."""

import re
from dataclasses import dataclass, replace
from enum import StrEnum

from droneroute.analysis import subproblems
from droneroute.errors import InputError
from droneroute.geo.builder.nodes import Consignments, site_nodes
from droneroute.geo.mapped import MappedProblem
from droneroute.model.problem import Problem
from droneroute.model.report import Report
from droneroute.units import listed

_NAMES_SHOWN = 12


class PartKind(StrEnum):
    DRONE = "drone"
    VEHICLE = "vehicle"
    HUB = "hub"


@dataclass(frozen=True, slots=True)
class Part:
    """A hub, a carrier, the drone in one of its slots, or any one drone of a pool."""

    kind: PartKind
    name: str
    aliases: tuple[str, ...] = ()
    hub_id: str | None = None
    """Not its index, which changes when a customer's shipments are packed again."""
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


def parts_of(problem: Problem, kind: PartKind) -> list[Part]:
    """A cargo drone is a vehicle, and it is a drone too."""
    if kind is PartKind.HUB:
        hubs = [problem.nodes[index] for index in problem.hubs]
        return [Part(kind, hub.label, (hub.id,), hub_id=hub.id) for hub in hubs]
    vehicles = [
        Part(PartKind.VEHICLE, carrier.name, carrier=index)
        for index, carrier in enumerate(problem.carriers)
        if kind is PartKind.VEHICLE or carrier.flies
    ]
    return vehicles if kind is PartKind.VEHICLE else [*_small_drones(problem), *vehicles]


def _small_drones(problem: Problem) -> list[Part]:
    parts = []
    slots = {
        each: problem.carriers[each[0]].drone_name(each[1])
        for each in subproblems.all_slots(problem)
    }
    for (carrier, slot), name in slots.items():
        if (drone := problem.drone_in(carrier, slot)).pool is None:
            parts.append(Part(PartKind.DRONE, name, (drone.name,), carrier=carrier, slot=slot))
    for kind, drone in enumerate(problem.drone_types):
        names = [
            name for (c, slot), name in slots.items() if problem.carriers[c].drones[slot] == kind
        ]
        if drone.pool and names:
            numbered = (f"{drone.name} {number + 1}" for number in range(drone.pool))
            aliases = (drone.name, *names, *numbered)
            parts.append(Part(PartKind.DRONE, f"one {drone.name}", aliases, pool=kind))
    return parts


def find_part(problem: Problem, kind: PartKind, name: str | None) -> Part:
    """By name, id, type or number from 1, in any case; a part of a name will do if it fits one.

    The name may be left out if there is nothing to choose.
    """
    parts = parts_of(problem, kind)
    if not parts:
        raise InputError(f"This scenario has no {kind} to do without. Ask another question.")
    if name is None:
        matches = parts
    else:
        matches = (
            [part for part in parts if name in (part.name, *part.aliases)]
            or [part for part in parts if _plain(name) in map(_plain, (part.name, *part.aliases))]
            or _by_number(problem, parts, _plain(name).removeprefix(kind.value).strip())
            or [part for part in parts if _plain(name) and _plain(name) in _plain(part.name)]
        )
    if len({likeness(problem, part) for part in matches}) == 1:
        return matches[0]
    choices = listed([part.name for part in matches or parts], _NAMES_SHOWN)
    if name is None:
        raise InputError(f"Say which {kind} to do without. Choose from: {choices}.")
    fault = f"{name!r} fits more than one {kind}" if matches else f"There is no {kind} {name!r}"
    raise InputError(f"{fault}. Choose from: {choices}.")


def _plain(name: str) -> str:
    return " ".join(re.findall(r"\d+|[^\W\d_]+", name.casefold()))


def _by_number(problem: Problem, parts: list[Part], text: str) -> list[Part]:
    singles = [
        part
        for part in parts
        for _ in range(1 if part.pool is None else problem.drone_types[part.pool].pool or 0)
    ]
    return [part for number, part in enumerate(singles, start=1) if str(number) == text]


def likeness(problem: Problem, part: Part) -> object:
    """Equal for parts whose loss comes to the same, such as two like vans with nothing pinned."""
    if part.carrier is None:
        return part
    carrier = problem.carriers[part.carrier]
    is_pinned = any(node.carrier == part.carrier for node in problem.nodes)
    drone_type = None if part.slot is None else carrier.drones[part.slot]
    return carrier if is_pinned else replace(carrier, name=""), drone_type


def without(problem: Problem, part: Part) -> Problem:
    """A vehicle's own drones go with it. Those of a pool stay for the others."""
    if part.hub_id is not None:
        kept = [index for index, node in enumerate(problem.nodes) if node.id != part.hub_id]
        return subproblems.with_nodes(problem, [problem.nodes[index] for index in kept], kept)
    if part.pool is not None:
        return subproblems.with_smaller_pools(problem, [part.pool])
    assert part.carrier is not None
    if part.slot is not None:
        return subproblems.grounded(problem, [(part.carrier, part.slot)])
    return subproblems.without_carriers(problem, {part.carrier})


def repacked_for(mapped: MappedProblem, part: Part | None) -> MappedProblem:
    """Pack each customer's shipments again, for the problem's deadline and without the part.

    The fleet and the hubs are still whole.
    """
    problem, scenario = mapped.problem, mapped.scenario
    if all(len(site.shipments) < 2 for site in scenario.sites):
        return mapped
    at_site = subproblems.first_at_each_site(problem)
    firsts = [at_site[site.id] for site in scenario.sites]
    places = [mapped.places[node] for node in firsts]

    def by_site() -> Problem:
        whole = subproblems.with_nodes(problem, site_nodes(scenario, places), firsts)
        return without(whole, part) if part else whole

    nodes = Consignments(scenario, places, by_site).nodes
    sources = [at_site[node.site_id] for node in nodes]
    return subproblems.remapped(mapped, subproblems.with_nodes(problem, nodes, sources))
