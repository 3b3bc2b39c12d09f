"""For the "fewest" questions: counting by cost, lower bounds, and reduced fleets."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from droneroute.analysis import subproblems
from droneroute.analysis.failures.resources import ResourceKind
from droneroute.model.features import features_of
from droneroute.model.load import total_load
from droneroute.model.problem import Node, NodeKind, Problem
from droneroute.model.report import Report
from droneroute.model.tolerance import exceeds
from droneroute.scenario import Objective
from droneroute.solvers import support

ResourceKey = tuple[int, int | None]
"""A carrier and a slot, which is None for the carrier itself; or a hub's node and None."""


def supports(problem: Problem) -> bool:
    """Whether the bounds here hold for the problem. If not, they are 0 and no count is proven."""
    return not features_of(problem, beyond=support.COUNT_BOUNDS)


def with_unit_costs(problem: Problem, kind: ResourceKind) -> Problem:
    """Each used drone, vehicle or hub of this kind costs 1, and all else is free, lateness too."""
    counts_drones = kind is ResourceKind.DRONE
    return replace(
        problem,
        nodes=tuple(
            replace(
                node,
                fixed_cost=float(kind is ResourceKind.HUB and node.kind is NodeKind.HUB),
                closes_s=node.latest_s,
                late_cost_per_hour=None,
            )
            for node in problem.nodes
        ),
        carriers=tuple(
            replace(
                carrier,
                fixed_cost=float(kind is ResourceKind.VEHICLE or (counts_drones and carrier.flies)),
                cost_per_km=0.0,
                cost_per_hour=0.0,
            )
            for carrier in problem.carriers
        ),
        drone_types=tuple(
            replace(drone, fixed_cost=float(counts_drones), cost_per_km=0.0)
            for drone in problem.drone_types
        ),
        objective=Objective.COST,
    )


def workloads(report: Report, kind: ResourceKind) -> Counter[ResourceKey]:
    """For each resource of this kind that the plan uses, how many customers depend on it."""
    if kind is ResourceKind.HUB:
        loads: Counter[ResourceKey] = Counter({(hub, None): 0 for hub in report.open_hubs})
        for flight in report.flights:
            if (flight.path[0], None) in loads:
                loads[flight.path[0], None] += len(flight.path) - 2
        return loads
    carriers = report.problem.carriers
    loads = Counter(
        {
            (route.carrier, None): len(route.served)
            for route in report.plan.routes
            if kind is ResourceKind.VEHICLE or carriers[route.carrier].flies
        }
    )
    if kind is ResourceKind.DRONE:
        loads.update((s.carrier, s.slot) for s in report.services.values() if s.slot is not None)
    return loads


def reduced_to_used(report: Report, kind: ResourceKind, *, one_fewer: bool = False) -> Problem:
    """The problem with only the resources of this kind that the plan uses, or one fewer."""
    problem, loads = report.problem, workloads(report, kind)
    if kind is ResourceKind.HUB:
        rules = problem.rules.changed(max_open_hubs=len(loads) - one_fewer)
        return replace(problem, rules=rules)
    assigned = {node.carrier for node in problem.nodes}
    busiest_first = sorted(loads, key=lambda each: (each[0] not in assigned, -loads[each]))
    kept = set(busiest_first[: len(loads) - one_fewer])
    if kind is ResourceKind.DRONE:
        idle = [slot for slot in subproblems.all_slots(problem) if slot not in kept]
        problem = subproblems.grounded(problem, idle)
    gone = {
        index
        for index, carrier in enumerate(problem.carriers)
        if (index, None) not in kept and (kind is ResourceKind.VEHICLE or carrier.flies)
    }
    # The vehicle is unused but not lost, so no other may take the customers assigned to it.
    types = {None, *(each.type_name for k, each in enumerate(problem.carriers) if k not in gone)}
    nodes = tuple(
        replace(node, by_ground=False, by_air=False)
        if node.carrier in gone or node.vehicle_type not in types
        else node
        for node in problem.nodes
    )
    return subproblems.without_carriers(replace(problem, nodes=nodes), gone)


def lower_bound(problem: Problem, kind: ResourceKind, customers: Sequence[Node]) -> int:
    """No plan that serves these customers uses fewer resources of this kind."""
    rules = problem.rules
    if not (customers and supports(problem)):
        return 0
    if kind is ResourceKind.VEHICLE:
        assigned = {node.carrier for node in customers} - {None}
        types = {node.vehicle_type for node in customers} - {None}
        return max(1, len(assigned), len(types), vehicles_for_capacity(problem, customers))
    if kind is ResourceKind.DRONE:
        return int(not rules.carriers_serve or not all(node.by_ground for node in customers))
    from_depot = rules.launch_at_depot and rules.recover_at_depot and rules.depot_to_depot
    return int(not rules.carriers_serve and not from_depot)


def vehicles_for_capacity(problem: Problem, customers: Sequence[Node]) -> int:
    """The fewest that can load all at the depots; more than the fleet has, if it is too small."""
    if problem.rules.reloads or not supports(problem):
        return 0
    return max(
        sum(exceeds(amount, room) for room in accumulate(sorted(rooms, reverse=True), initial=0.0))
        for amount, *rooms in zip(
            total_load(node.delivery for node in customers if node.collected_at is None),
            *(carrier.capacity for carrier in problem.carriers),
            strict=True,
        )
    )
