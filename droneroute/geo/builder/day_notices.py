"""Notices about names, skills and hours in a scenario that are allowed, but likely a mistake."""

import math
from collections.abc import Iterator

from droneroute import units
from droneroute.geo.builder.notices import listed
from droneroute.scenario import Scenario, hours

_MAX_NAMED = 6


def day_notices(scenario: Scenario) -> Iterator[str]:
    yield from _assignments(scenario)
    yield from _skills(scenario)
    yield from _hours(scenario)
    givers = {shipment.from_site for shipment in scenario.shipments}
    if idle := [s.label for s in scenario.customers if not s.shipments and s.id not in givers]:
        yield f"{listed(idle)} not visited: nothing is delivered or collected there."


def _assignments(scenario: Scenario) -> Iterator[str]:
    counts = {spec.name: spec.count for spec in scenario.fleet.carriers}
    named = {shipment.vehicle for shipment in scenario.shipments if shipment.vehicle}
    for name in sorted(named - scenario.fleet.vehicles.keys()):
        if name not in counts:
            cause = "which is not in the fleet. Any vehicle may take them"
            yield f"Shipments are assigned to {name}, {cause}."
        elif not counts[name]:
            yield f"Shipments are assigned to the type {name}, of which the fleet has none."


def _skills(scenario: Scenario) -> Iterator[str]:
    """A drone's skill counts only if its carrier has it too, so the carriers decide."""
    offered = {skill for spec in scenario.fleet.carriers if spec.count for skill in spec.skills}
    of_drones = {skill for spec in scenario.fleet.drones for skill in spec.skills}
    lacking = sorted({skill for each in scenario.shipments for skill in each.needs} - offered)
    for skill in lacking[:_MAX_NAMED]:
        fix = "Check its spelling, or give it to a vehicle"
        if skill in of_drones:
            fix = "A drone has it, but so must its carrier"
        yield f"No vehicle has the skill {skill!r}, so shipments that need it stay behind. {fix}."
    if others := lacking[_MAX_NAMED:]:
        yield f"No vehicle has {units.count(len(others), 'other skill')} that shipments need."


def _hours(scenario: Scenario) -> Iterator[str]:
    start_at = scenario.start_at
    starts = f"the day starts at {units.clock(start_at)}"
    closed = [
        site.label
        for site in (*scenario.depots, *scenario.hubs)
        if hours.period(site.opens_at, site.closes_at, start_at).closes_s <= 0
    ]
    if closed:
        yield f"{listed(closed)} closed by the time that {starts}."
    in_use = [spec for spec in scenario.fleet.carriers if spec.count]
    if off := [spec.name for spec in in_use if hours.shift_of(spec, start_at).closes_s <= 0]:
        yield f"{listed(off)} off duty by the time that {starts}."
    never_late = [
        shipment.id
        for shipment in scenario.shipments
        if shipment.late_cost_per_hour is not None
        and hours.windows_of(shipment, start_at)[-1].closes_s == math.inf
    ]
    if never_late:
        yield f"{listed(never_late)} never late: a cost for lateness needs a window that closes."
