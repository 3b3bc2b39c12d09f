"""The rules that do not depend on timing: which vehicle may do what, and where."""

from collections import Counter
from collections.abc import Iterator

from droneroute.model.plan import Route, TaskKind
from droneroute.model.problem import NodeKind, Problem
from droneroute.model.report import Violation
from droneroute.scenario.rules import Rules


def rule_violations(problem: Problem, route: Route) -> Iterator[Violation]:
    """The timing-independent rules that a well-formed route breaks."""
    yield from _stops(problem, route)
    yield from _who_serves(problem, route)
    yield from _sorties(problem, route)
    yield from _drone_use(problem, route)
    yield from _tasks_at_stops(problem, route)


def allows_flight_task(rules: Rules, kind: TaskKind, place: NodeKind) -> bool:
    """Whether a carrier that stops at this kind of place may launch, or recover, a drone there."""
    if place is NodeKind.DEPOT:
        return rules.launch_at_depot if kind is TaskKind.LAUNCH else rules.recover_at_depot
    return place is not NodeKind.CUSTOMER or rules.flights_at_customers


def _stops(problem: Problem, route: Route) -> Iterator[Violation]:
    rules, name = problem.rules, problem.carriers[route.carrier].name
    hubs_this_trip: set[int] = set()
    hub_stops = 0
    for stop in route.stops[1:-1]:
        node = problem.nodes[stop.node]
        if node.kind is NodeKind.DEPOT:
            hubs_this_trip.clear()
            if not rules.reloads:
                yield Violation("reload", f"{name} returns to reload, which is not allowed.")
        elif node.kind is NodeKind.HUB:
            hub_stops += 1
            if not rules.flights_at_hubs:
                yield Violation("hub", f"{name} parks at {node.label}, but hubs are not in use.")
            if stop.node in hubs_this_trip:
                yield Violation("hub", f"{name} parks at {node.label} twice on one trip.")
            hubs_this_trip.add(stop.node)
        elif not rules.carriers_serve:
            yield Violation("carrier-serves", f"{name} serves {node.label}; only drones may.")
    limit = rules.max_hubs_per_carrier
    if limit is not None and hub_stops > limit:
        message = f"{name} parks at {hub_stops} hubs, over {limit}."
        yield Violation("hubs-per-carrier", message, hub_stops, limit, "hubs")


def _who_serves(problem: Problem, route: Route) -> Iterator[Violation]:
    carrier = problem.carriers[route.carrier]
    flown = {node for sortie in route.sorties for node in sortie.visits}
    for index in route.served:
        node, by_air = problem.nodes[index], carrier.flies or index in flown
        if by_air and not node.by_air:
            yield Violation("truck-only", f"{node.label} may not be served by air.")
        if not by_air and not node.by_ground:
            yield Violation("drone-only", f"{node.label} may not be served by road.")
        if node.carrier not in (None, route.carrier):
            message = f"{node.label} is assigned to a vehicle other than {carrier.name}."
            yield Violation("assignment", message)
        if index in flown and node.has_pickup and not problem.rules.drone_pickups:
            yield Violation("drone-pickup", f"A drone picks up at {node.label}; none may.")


def _sorties(problem: Problem, route: Route) -> Iterator[Violation]:
    rules, carrier = problem.rules, problem.carriers[route.carrier]
    launches, recoveries = route.stop_indices(TaskKind.LAUNCH), route.stop_indices(TaskKind.RECOVER)
    for index, sortie in enumerate(route.sorties):
        drone = carrier.drone_name(sortie.slot)
        origin = problem.nodes[route.stops[launches[index]].node]
        end = problem.nodes[route.stops[recoveries[index]].node]
        for kind, node in ((TaskKind.LAUNCH, origin), (TaskKind.RECOVER, end)):
            if not allows_flight_task(rules, kind, node.kind):
                yield Violation(f"{kind}-place", f"{drone} may not {kind} at {node.label}.")
        if origin.kind is end.kind is NodeKind.DEPOT and not rules.depot_to_depot:
            yield Violation("depot-to-depot", f"{drone} may not fly from depot to depot.")
        if launches[index] == recoveries[index] and not rules.recover_at_same_stop:
            yield Violation("same-stop", f"{drone} must be recovered after {origin.label}.")
        if launches[index] != recoveries[index] and not rules.recover_at_later_stop:
            yield Violation("later-stop", f"{drone} must return to {origin.label}.")
        parcels = sum(problem.nodes[node].parcels for node in sortie.visits)
        if (limit := rules.max_sortie_parcels) is not None and parcels > limit:
            message = f"{drone} takes {parcels} parcels on one flight, over {limit}."
            yield Violation("sortie-parcels", message, parcels, limit, "parcels")


def _drone_use(problem: Problem, route: Route) -> Iterator[Violation]:
    carrier = problem.carriers[route.carrier]
    away: Counter[int] = Counter()
    for task in (task for stop in route.stops for task in stop.tasks):
        if task.sortie is None or task.kind not in (TaskKind.LAUNCH, TaskKind.RECOVER):
            continue
        slot = route.sorties[task.sortie].slot
        if task.kind is TaskKind.LAUNCH and away[slot]:
            yield Violation("drone-away", f"{carrier.drone_name(slot)} is launched while away.")
        away[slot] += 1 if task.kind is TaskKind.LAUNCH else -1
    if problem.rules.one_sortie_per_drone:
        for slot, count in Counter(sortie.slot for sortie in route.sorties).items():
            if count > 1:
                yield Violation("one-sortie", f"{carrier.drone_name(slot)} flies {count} times.")


def _tasks_at_stops(problem: Problem, route: Route) -> Iterator[Violation]:
    rules, name = problem.rules, problem.carriers[route.carrier].name
    for stop in route.stops:
        place = problem.nodes[stop.node].label
        if rules.one_flight_per_stop and len({t.kind for t in stop.tasks}) < len(stop.tasks):
            yield Violation("one-flight-per-stop", f"{name} launches or recovers twice at {place}.")
        launched = {task.sortie for task in stop.tasks if task.kind is TaskKind.LAUNCH}
        ranks = [
            rules.task_order.rank(task.kind)
            for task in stop.tasks
            if task.kind is not TaskKind.RELOAD
            and not (task.kind is TaskKind.RECOVER and task.sortie in launched)
        ]
        if ranks != sorted(ranks):
            yield Violation("task-order", f"{name} must keep to {rules.task_order} at {place}.")
