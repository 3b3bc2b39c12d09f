"""The limits that shipments compete for, in words, for one that did not fit."""

import math
from collections.abc import Iterator
from itertools import islice

from droneroute.model.load import total_load
from droneroute.model.problem import NodeKind
from droneroute.model.report import Report
from droneroute.model.visits import stops_by_visit
from droneroute.scenario.clock import clock_text
from droneroute.units import count, listed, minutes

_MOST_LISTED = 3


def fleet_limits(report: Report, start_at: int) -> Iterator[str]:
    """Each is a clause, with how much of the limit the plan uses where that can be said."""
    problem, rules = report.problem, report.problem.rules
    if locked := [problem.carriers[route.carrier].name for route in problem.locked]:
        yield f"the route is locked for {listed(locked)}"
    back_by_s = max((problem.back_by_s(carrier) for carrier in problem.carriers), default=math.inf)
    if math.isfinite(back_by_s):
        yield f"the plan takes {minutes(report.makespan_s)} of the {minutes(back_by_s)} allowed"
    if rules.max_open_hubs is not None and len(report.open_hubs) == rules.max_open_hubs > 0:
        yield f"at most {rules.max_open_hubs} of the {len(problem.hubs)} hubs may open"
    yield from islice(_trip_limits(report), _MOST_LISTED)
    yield from islice(_day_limits(report, start_at), _MOST_LISTED)
    yield from islice(_closing_times(report, start_at), _MOST_LISTED)
    drone_lanes = [lane for lane in report.lanes if lane.slot is not None]
    if drone_lanes and rules.one_sortie_per_drone:
        yield f"each drone flies only once, and the plan uses {len(drone_lanes)}"
    usable_wh = sum(
        problem.drone_in(lane.carrier, lane.slot or 0).usable_wh for lane in drone_lanes
    )
    if not rules.swap_batteries and 0 < usable_wh < math.inf:
        used_wh = sum(lane.energy_wh for lane in drone_lanes)
        yield f"the drones, on one charge each, use {used_wh:,.0f} of their {usable_wh:,.0f} Wh"
    for drone in problem.drone_types:
        if (packs := problem.pack_count(drone)) is not None and report.flights:
            charging = (
                f"each takes {minutes(drone.charge_s)} to charge"
                if math.isfinite(drone.charge_s)
                else "there is no charger"
            )
            yield f"each {drone.name} has {count(packs, 'battery pack')}, and {charging}"


def _trip_limits(report: Report) -> Iterator[str]:
    """The limits that are at least half used, of carriers that make only one trip."""
    problem, routes = report.problem, {route.carrier: route for route in report.plan.routes}
    for lane in (lane for lane in report.lanes if lane.slot is None):
        carrier = problem.carriers[lane.carrier]
        if problem.rules.reloads and carrier.reloads_at:
            continue
        nodes = (problem.nodes[index] for index in routes[lane.carrier].served)
        load = total_load(node.delivery for node in nodes if node.collected_at is None)
        for amount, limit, unit in (
            *zip(load, carrier.capacity, ("kg", "parcels", "m³"), strict=True),
            (lane.energy_wh, carrier.usable_wh, "Wh"),
            (lane.distance_m / 1000, carrier.range_m / 1000, "km"),
        ):
            if amount >= limit / 2:
                yield (
                    f"{carrier.name} uses {round(amount, 1):,.10g} of its "
                    f"{round(limit, 1):,.10g} {unit} and may not reload"
                )


def _day_limits(report: Report, start_at: int) -> Iterator[str]:
    problem = report.problem
    for route in report.plan.routes:
        carrier = problem.carriers[route.carrier]
        visits = stops_by_visit(problem, route)[1:-1]
        stops = sum(problem.nodes[visit[0].node].kind is NodeKind.CUSTOMER for visit in visits)
        if carrier.max_stops and stops >= carrier.max_stops - 1:  # A transfer takes two.
            yield f"{carrier.name} makes {stops} of its {count(carrier.max_stops, 'stop')}"
    latest_end_s = max(map(problem.back_by_s, problem.carriers), default=math.inf)
    # Vehicles of one type have the same limits.
    for name, carrier in {each.type_name or each.name: each for each in problem.carriers}.items():
        if math.isfinite(carrier.max_duty_s):
            yield f"{name} may be on duty for {minutes(carrier.max_duty_s)}"
        if carrier.available_from_s > 0:
            yield f"the shift of {name} starts at {clock_text(start_at + carrier.available_from_s)}"
        if carrier.available_until_s < latest_end_s:  # The latest has its own clause.
            yield f"the shift of {name} ends at {clock_text(start_at + carrier.available_until_s)}"
        for rest in carrier.breaks:
            yield (
                f"{name} must start a break of {minutes(rest.duration_s)} between "
                f"{clock_text(start_at + rest.opens_s)} and {clock_text(start_at + rest.closes_s)}"
            )
        if carrier.max_airborne is not None and carrier.max_airborne < len(carrier.drones):
            yield f"{name} may have {count(carrier.max_airborne, 'drone')} in the air at once"


def _closing_times(report: Report, start_at: int) -> Iterator[str]:
    problem = report.problem
    for node in (problem.nodes[index] for index in (*problem.depots, *problem.hubs)):
        if math.isfinite(node.closes_s):
            yield f"{node.label} closes at {clock_text(start_at + node.closes_s)}"
