"""For the "fewest" questions: counting by cost, lower bounds, and fleets cut down to a plan."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from droneroute.analysis import subproblems
from droneroute.analysis.failures.losses import PartKind
from droneroute.model.problem import Node, NodeKind, Problem
from droneroute.model.report import Report
from droneroute.model.tolerance import exceeds
from droneroute.scenario import Objective

Unit = tuple[int, int | None]
"""A carrier and a slot, which is None for the carrier itself; or a hub's node and None."""


def priced_to_count(problem: Problem, kind: PartKind) -> Problem:
    """Each one of the kind costs 1 if it is used, and nothing else costs anything."""
    counts_drones = kind is PartKind.DRONE
    return replace(
        problem,
        nodes=tuple(
            replace(node, fixed_cost=float(kind is PartKind.HUB and node.kind is NodeKind.HUB))
            for node in problem.nodes
        ),
        carriers=tuple(
            replace(
                carrier,
                fixed_cost=float(kind is PartKind.VEHICLE or (counts_drones and carrier.flies)),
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


def workloads(report: Report, kind: PartKind) -> Counter[Unit]:
    """Each one of the kind that the plan uses, with the customers that depend on it."""
    if kind is PartKind.HUB:
        loads: Counter[Unit] = Counter({(hub, None): 0 for hub in report.open_hubs})
        for flight in report.flights:
            if (flight.path[0], None) in loads:
                loads[flight.path[0], None] += len(flight.path) - 2
        return loads
    carriers = report.problem.carriers
    loads = Counter(
        {
            (route.carrier, None): len(route.served)
            for route in report.plan.routes
            if kind is PartKind.VEHICLE or carriers[route.carrier].flies
        }
    )
    if kind is PartKind.DRONE:
        loads.update((s.carrier, s.slot) for s in report.services.values() if s.slot is not None)
    return loads


def cut_down(report: Report, kind: PartKind, *, one_fewer: bool = False) -> Problem:
    """The report's problem with only those of the kind that it uses, or with one fewer."""
    problem, loads = report.problem, workloads(report, kind)
    if kind is PartKind.HUB:
        rules = problem.rules.changed(max_open_hubs=len(loads) - one_fewer)
        return replace(problem, rules=rules)
    pinned = {node.carrier for node in problem.nodes}
    busiest_first = sorted(loads, key=lambda unit: (unit[0] not in pinned, -loads[unit]))
    kept = set(busiest_first[: len(loads) - one_fewer])
    if kind is PartKind.DRONE:
        idle = [slot for slot in subproblems.all_slots(problem) if slot not in kept]
        problem = subproblems.grounded(problem, idle)
    gone = {
        index
        for index, carrier in enumerate(problem.carriers)
        if (index, None) not in kept and (kind is PartKind.VEHICLE or carrier.flies)
    }
    # A pin holds here: the vehicle is not lost, and nobody may take its customers over.
    nodes = tuple(
        replace(node, by_ground=False, by_air=False) if node.carrier in gone else node
        for node in problem.nodes
    )
    return subproblems.without_carriers(replace(problem, nodes=nodes), gone)


def fewest_possible(problem: Problem, kind: PartKind, customers: Sequence[Node]) -> int:
    """No plan that serves these customers uses fewer."""
    rules = problem.rules
    if not customers:
        return 0
    if kind is PartKind.VEHICLE:
        pins = {node.carrier for node in customers} - {None}
        return max(1, len(pins), vehicles_to_hold(problem, customers))
    if kind is PartKind.DRONE:
        return int(not rules.carriers_serve or not all(node.by_ground for node in customers))
    from_depot = rules.launch_at_depot and rules.recover_at_depot and rules.depot_to_depot
    return int(not rules.carriers_serve and not from_depot)


def vehicles_to_hold(problem: Problem, customers: Sequence[Node]) -> int:
    """How many it takes to load the deliveries; more than there are, if all are too few."""
    if problem.rules.reloads:
        return 0
    carriers = problem.carriers
    needs = (
        (sum(node.delivery.kg for node in customers), [c.capacity.kg for c in carriers]),
        (sum(node.delivery.parcels for node in customers), [c.capacity.parcels for c in carriers]),
    )
    return max(
        sum(exceeds(load, room) for room in accumulate(sorted(rooms, reverse=True), initial=0.0))
        for load, rooms in needs
    )
