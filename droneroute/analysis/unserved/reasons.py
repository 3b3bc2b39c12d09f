"""The reason for each unserved shipment: it is impossible even alone, or it did not fit."""

import math
from collections.abc import Iterator

from droneroute.analysis.unserved.obstacles import Obstacles
from droneroute.geo.mapped import MappedProblem
from droneroute.model.findings import Unserved
from droneroute.model.load import total_load
from droneroute.model.report import Report
from droneroute.scenario.clock import clock_text
from droneroute.units import listed, minutes


def explain_unserved(mapped: MappedProblem, report: Report) -> tuple[Unserved, ...]:
    if not report.unserved:
        return ()
    obstacles, fleet_limits = Obstacles(mapped), list(_fleet_limits(report))
    unserved: list[Unserved] = []
    for index in report.unserved:
        node = report.problem.nodes[index]
        impossible, clauses = obstacles.of_each_vehicle(index)
        if impossible:
            reason = f"{node.label} cannot be served, even alone: {'; '.join(clauses)}."
        else:
            limits = [*clauses, *fleet_limits]
            if math.isfinite(node.closes_s):
                closes_at = clock_text(mapped.scenario.start_at + node.closes_s)
                limits.insert(0, f"its window closes at {closes_at}")
            reason = (
                f"{node.label} ({(node.delivery + node.pickup).kg:g} kg, priority "
                f"{node.priority:g}) did not fit in the best plan found"
                + (f": {'; '.join(limits)}." if limits else ".")
            )
        unserved += [
            Unserved(shipment_id, index, reason, impossible)
            for shipment_id in node.shipment_ids or (node.id,)
        ]
    return tuple(unserved)


def _fleet_limits(report: Report) -> Iterator[str]:
    """The limits that customers compete for, and how much of each the plan uses."""
    problem, rules = report.problem, report.problem.rules
    if locked := [problem.carriers[route.carrier].name for route in problem.locked]:
        yield f"the route is locked for {listed(locked)}"
    back_by_s = max((problem.back_by_s(carrier) for carrier in problem.carriers), default=math.inf)
    if math.isfinite(back_by_s):
        yield f"the plan takes {minutes(report.makespan_s)} of the {minutes(back_by_s)} allowed"
    if rules.max_open_hubs is not None and len(report.open_hubs) == rules.max_open_hubs > 0:
        yield f"at most {rules.max_open_hubs} of the {len(problem.hubs)} hubs may open"
    if not rules.reloads:
        yield from _carrier_limits(report)
    drone_lanes = [lane for lane in report.lanes if lane.slot is not None]
    if drone_lanes and rules.one_sortie_per_drone:
        yield f"each drone flies only once, and the plan uses {len(drone_lanes)}"
    usable_wh = sum(
        problem.drone_in(lane.carrier, lane.slot or 0).usable_wh for lane in drone_lanes
    )
    if not rules.swap_batteries and 0 < usable_wh < math.inf:
        used_wh = sum(lane.energy_wh for lane in drone_lanes)
        yield f"the drones, on one charge each, use {used_wh:,.0f} of their {usable_wh:,.0f} Wh"


def _carrier_limits(report: Report) -> Iterator[str]:
    """The first few limits of carriers that are at least half used."""
    lanes = [lane for lane in report.lanes if lane.slot is None]
    routes = {route.carrier: route for route in report.plan.routes}
    clauses = []
    for lane in lanes:
        carrier = report.problem.carriers[lane.carrier]
        load = total_load(report.problem.nodes[n].delivery for n in routes[lane.carrier].served)
        for amount, limit, unit in (
            *zip(load, carrier.capacity, load._fields, strict=True),
            (lane.energy_wh, carrier.usable_wh, "Wh"),
            (lane.distance_m / 1000, carrier.range_m / 1000, "km"),
        ):
            if amount >= limit / 2:
                clauses.append(
                    f"{carrier.name} uses {round(amount, 1):,.10g} of its "
                    f"{round(limit, 1):,.10g} {unit} and may not reload"
                )
    yield from clauses[:3]
