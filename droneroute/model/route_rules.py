"""The rules that do not depend on timing: which vehicle may do what, and where."""

from collections import Counter
from collections.abc import Iterator

from droneroute.model.goods import goods_violations
from droneroute.model.plan import Route, TaskKind
from droneroute.model.problem import NodeKind, Problem
from droneroute.model.report import Violation
from droneroute.model.visits import at_one_customer, joined_stops, stops_by_visit
from droneroute.scenario.rules import Rules, TaskOrder
from droneroute.units import count, listed


def rule_violations(problem: Problem, route: Route) -> Iterator[Violation]:
    """The timing-independent rules that a well-formed route breaks."""
    yield from _stops(problem, route)
    yield from _who_serves(problem, route)
    yield from _stop_count(problem, route)
    yield from goods_violations(problem, route)
    if route.sorties:
        yield from _sorties(problem, route)
        yield from _drone_use(problem, route)
        yield from _tasks_at_stops(problem, route)


def allows_flight_task(rules: Rules, kind: TaskKind, place: NodeKind) -> bool:
    """Whether a carrier that stops at this kind of place may launch, or recover, a drone there."""
    if place is NodeKind.DEPOT:
        return rules.launch_at_depot if kind is TaskKind.LAUNCH else rules.recover_at_depot
    return place is not NodeKind.CUSTOMER or rules.flights_at_customers


def _stops(problem: Problem, route: Route) -> Iterator[Violation]:
    rules, carrier = problem.rules, problem.carriers[route.carrier]
    name = carrier.name
    hubs_this_trip: set[int] = set()
    hub_stops = 0
    for stop in route.stops[1:-1]:
        node = problem.nodes[stop.node]
        if node.kind is NodeKind.DEPOT:
            hubs_this_trip.clear()
            if not rules.reloads:
                yield Violation("reload", f"{name} returns to reload, which is not allowed.")
            elif stop.node not in carrier.reloads_at:
                yield Violation("reload-depot", f"{name} may not reload at {node.label}.")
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


def _stop_count(problem: Problem, route: Route) -> Iterator[Violation]:
    carrier = problem.carriers[route.carrier]
    if (limit := carrier.max_stops) is not None:
        visits = stops_by_visit(problem, route)[1:-1]
        stops = sum(problem.nodes[visit[0].node].kind is NodeKind.CUSTOMER for visit in visits)
        if stops > limit:
            message = f"{carrier.name} makes {count(stops, 'stop')}, over {limit}."
            yield Violation("max-stops", message, stops, limit, "stops")


def _who_serves(problem: Problem, route: Route) -> Iterator[Violation]:
    carrier = problem.carriers[route.carrier]
    flown = {node: sortie.slot for sortie in route.sorties for node in sortie.visits}
    for index in route.served:
        node, by_air = problem.nodes[index], carrier.flies or index in flown
        if by_air and not node.by_air:
            yield Violation("truck-only", f"{node.label} may not be served by air.")
        if not by_air and not node.by_ground:
            yield Violation("drone-only", f"{node.label} may not be served by road.")
        if node.carrier not in (None, route.carrier):
            message = f"{node.label} is assigned to a vehicle other than {carrier.name}."
            yield Violation("assignment", message)
        if node.vehicle_type not in (None, carrier.type_name):
            message = f"{node.label} is assigned to the type {node.vehicle_type}"
            yield Violation("vehicle-type", f"{message}, which {carrier.name} is not.")
        for slot in dict.fromkeys((None, flown.get(index))) if node.needs else ():
            if lacking := sorted(node.needs - problem.vehicle(route.carrier, slot).skills):
                name = carrier.name if slot is None else carrier.drone_name(slot)
                message = f"{node.label} needs {listed(lacking)}, which {name} lacks."
                yield Violation("skills", message, slot=slot)
        if index in flown and node.has_pickup and not problem.rules.drone_pickups:
            yield Violation("drone-pickup", f"A drone picks up at {node.label}; none may.")


def _sorties(problem: Problem, route: Route) -> Iterator[Violation]:
    rules, carrier = problem.rules, problem.carriers[route.carrier]
    launches, recoveries = route.stop_indices(TaskKind.LAUNCH), route.stop_indices(TaskKind.RECOVER)
    joined = joined_stops(problem, route.stops)
    for index, sortie in enumerate(route.sorties):
        drone = carrier.drone_name(sortie.slot)
        ends = route.stops[launches[index]].node, route.stops[recoveries[index]].node
        origin, end = (problem.nodes[node] for node in ends)
        for kind, node in ((TaskKind.LAUNCH, origin), (TaskKind.RECOVER, end)):
            if not allows_flight_task(rules, kind, node.kind):
                yield Violation(f"{kind}-place", f"{drone} may not {kind} at {node.label}.")
        if origin.kind is end.kind is NodeKind.DEPOT and not rules.depot_to_depot:
            yield Violation("depot-to-depot", f"{drone} may not fly from depot to depot.")
        if not rules.recover_at_same_stop and (
            launches[index] == recoveries[index]
            or (rules.split_shipments and at_one_customer(problem, *ends))
        ):
            yield Violation("same-stop", f"{drone} must be recovered after {origin.label}.")
        if joined[launches[index]] != joined[recoveries[index]] and not rules.recover_at_later_stop:
            yield Violation("later-stop", f"{drone} must return to {origin.label}.")
        parcels = sum(problem.nodes[node].parcels for node in sortie.visits)
        if (limit := rules.max_sortie_parcels) is not None and parcels > limit:
            message = f"{drone} takes {parcels} parcels on one flight, over {limit}."
            yield Violation("sortie-parcels", message, parcels, limit, "parcels")


def _drone_use(problem: Problem, route: Route) -> Iterator[Violation]:
    carrier = problem.carriers[route.carrier]
    away: Counter[int] = Counter()
    airborne = most_airborne = 0
    for node, task in ((stop.node, task) for stop in route.stops for task in stop.tasks):
        if task.kind is TaskKind.BREAK and airborne:
            message = f"{carrier.name} takes a break at {problem.nodes[node].label}"
            yield Violation("break-airborne", f"{message} with a drone in the air.")
        if task.sortie is None or task.kind not in (TaskKind.LAUNCH, TaskKind.RECOVER):
            continue
        slot = route.sorties[task.sortie].slot
        if task.kind is TaskKind.LAUNCH and away[slot]:
            yield Violation("drone-away", f"{carrier.drone_name(slot)} is launched while away.")
        change = 1 if task.kind is TaskKind.LAUNCH else -1
        away[slot] += change
        airborne += change
        most_airborne = max(most_airborne, airborne)
    if (limit := carrier.max_airborne) is not None and most_airborne > limit:
        message = f"{carrier.name} has {count(most_airborne, 'drone')} in the air, over {limit}."
        yield Violation("max-airborne", message, most_airborne, limit, "drones")
    if problem.rules.one_sortie_per_drone:
        for slot, times in Counter(sortie.slot for sortie in route.sorties).items():
            if times > 1:
                yield Violation("one-sortie", f"{carrier.drone_name(slot)} flies {times} times.")


def _tasks_at_stops(problem: Problem, route: Route) -> Iterator[Violation]:
    rules, name = problem.rules, problem.carriers[route.carrier].name
    if rules.one_flight_per_stop:
        alone = [[stop] for stop in route.stops]
        for visit in stops_by_visit(problem, route) if rules.split_shipments else alone:
            kinds = [task.kind for stop in visit for task in stop.tasks]
            if kinds.count(TaskKind.LAUNCH) > 1 or kinds.count(TaskKind.RECOVER) > 1:
                message = f"launches or recovers twice at {problem.nodes[visit[0].node].label}"
                yield Violation("one-flight-per-stop", f"{name} {message}.")
    if rules.task_order is TaskOrder.BEST:
        return
    launched: set[int | None] = set()
    for index, first in enumerate(joined_stops(problem, route.stops)):
        stop = route.stops[index]
        place = problem.nodes[stop.node].label
        if first == index:
            launched.clear()
        launched |= {task.sortie for task in stop.tasks if task.kind is TaskKind.LAUNCH}
        ranks = [
            rules.task_order.rank(task.kind)
            for task in stop.tasks
            if task.kind not in (TaskKind.RELOAD, TaskKind.BREAK)
            and not (task.kind is TaskKind.RECOVER and task.sortie in launched)
        ]
        if ranks != sorted(ranks):
            yield Violation("task-order", f"{name} must keep to {rules.task_order} at {place}.")
