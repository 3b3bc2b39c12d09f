"""Random problems at the edges of the model, where a kernel is most likely to misuse an index."""

import math
from dataclasses import replace

import numpy as np

from droneroute.limits import MAX_BREAKS, MAX_DRONES_PER_CARRIER, MAX_SPARE_BATTERIES, MAX_WINDOWS
from droneroute.model.evaluate import evaluate
from droneroute.model.load import Load
from droneroute.model.plan import Plan, Route, Sortie, Stop
from droneroute.model.problem import Break, Network, NodeKind, Traffic
from droneroute.model.transfer import carry_over
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import get_solver
from tests.support.builders import RELOAD, SERVE, launch, recover, rest
from tests.support.random_days import DAY_FEATURES
from tests.support.random_problems import (
    PRESET_NAMES,
    preset_problem,
    random_problem,
    random_rules,
)


def extreme_problem(rng, *, day=False):
    """Few customers, and often a huge fleet, many drones or hubs, or nothing that can be served.

    Half have a preset's shape, so that the published methods accept them. With `day`, all have
    features of a working day too.
    """
    customers = rng.choice([0, 1, 1, 1, 2, 2, 2, 3, 4, 5, 14])
    hubs = rng.choice([None, None, customers + 1, customers + 7])
    if day:
        problem = _extreme_day(rng, random_problem(rng, customers, hubs=hubs, day=DAY_FEATURES))
    elif rng.randrange(2):
        preset, extras = rng.choice(PRESET_NAMES), bool(rng.randrange(2))
        problem = preset_problem(rng, preset, customers, extras=extras, hubs=hubs)
    else:
        problem = random_problem(rng, customers, hubs=hubs)
    for one_in, change in (
        (4, _many_drones),
        (3, _resized_fleet),
        (6, _nothing_servable),
        (20, _all_in_one_place),
    ):
        if rng.randrange(one_in) == 0:
            problem = change(rng, problem)
    return problem


def with_start_and_locks(rng, problem):
    """The problem, perhaps with locked routes, and a plan to start from or None."""
    start = rng.choice([None, None, _solved, _solved_under_other_rules, arbitrary_plan])
    start = start and start(rng, problem)
    if rng.randrange(4) == 0:
        routes = [route for route in _solved(rng, problem).routes if rng.randrange(3)]
        locked = replace(problem, locked=tuple(routes))
        if evaluate(locked, Plan(locked.locked)).feasible:
            problem = locked
    return problem, start


def _extreme_day(rng, problem):
    for change in (_most_breaks, _most_packs, _most_windows, _gridlock, _one_customer_place):
        if rng.randrange(8) == 0 and evaluate(changed := change(problem), Plan()).feasible:
            problem = changed
    return problem


def _most_breaks(problem):
    breaks = tuple(Break(20.0, 100.0 * n, 100.0 * n + 350) for n in range(MAX_BREAKS))
    return replace(problem, carriers=tuple(replace(c, breaks=breaks) for c in problem.carriers))


def _most_packs(problem):
    drones = (replace(each, spare_batteries=MAX_SPARE_BATTERIES) for each in problem.drone_types)
    return replace(problem, drone_types=tuple(drones))


def _most_windows(problem):
    """Each is a single moment."""
    gaps = tuple((150.0 * n, 150.0 * (n + 1)) for n in range(MAX_WINDOWS - 1))
    windows = {"opens_s": 0.0, "gaps": gaps, "closes_s": gaps[-1][1]}
    nodes = [
        replace(n, **windows) if n.kind is NodeKind.CUSTOMER and n.delivered_at is None else n
        for n in problem.nodes
    ]
    return replace(problem, nodes=tuple(nodes))


def _gridlock(problem):
    """Drives take hours, and pass midnight."""
    return replace(problem, traffic=Traffic((100.0, 20.0) * 12, 86_399.0))


def _one_customer_place(problem):
    """All but the collections, whose two ends must differ."""
    nodes = list(problem.nodes)
    givers = {node.place for node in nodes if node.delivered_at is not None}
    moved = [index for index in problem.customers if nodes[index].place not in givers]
    for index in moved:
        site = {name: getattr(nodes[moved[0]], name) for name in ("place", "site_id", "service_s")}
        nodes[index] = replace(nodes[index], **site)
    return replace(problem, nodes=tuple(nodes))


def _many_drones(rng, problem):
    first, *others = problem.carriers
    count = rng.choice([30, 30, 33, MAX_DRONES_PER_CARRIER])
    drones = tuple(rng.randrange(len(problem.drone_types)) for _ in range(count))
    return replace(problem, carriers=(replace(first, drones=drones), *others))


def _resized_fleet(rng, problem):
    """Copies of a vehicle that is under way are under way too, as they are late in a day."""
    count = rng.choice([75, 75, 13, 7, 0])
    if count == 0:
        nodes = tuple(
            replace(node, carrier=None, aboard=False, depot=None) for node in problem.nodes
        )
        return replace(problem, nodes=nodes, carriers=())
    copies = [
        replace(rng.choice(problem.carriers), name=f"Carrier {index + 1}")
        for index in range(len(problem.carriers), count)
    ]
    return replace(problem, carriers=(*problem.carriers, *copies))


def _nothing_servable(rng, problem):
    obstacle = rng.choice(["access", "window", "weight", "no way"])
    changes = {
        "access": {"by_ground": False, "by_air": False},
        "window": {"opens_s": 0.0, "closes_s": -1.0, "gaps": (), "late_cost_per_hour": None},
        "weight": {"delivery": Load(1e6, 1), "aboard": False},
    }.get(obstacle, {})
    nodes = [replace(n, **changes) if n.kind is NodeKind.CUSTOMER else n for n in problem.nodes]
    for index, node in enumerate(nodes):
        if node.delivered_at is not None:
            nodes[index] = replace(node, delivery=Load(), pickup=nodes[node.delivered_at].delivery)
    problem = replace(problem, nodes=tuple(nodes))
    if obstacle == "weight":
        trucks = [
            replace(each, capacity=each.capacity._replace(kg=min(each.capacity.kg, 1e3)))
            for each in problem.carriers
        ]
        return replace(problem, carriers=tuple(trucks))
    if obstacle == "no way":
        closed = np.zeros(problem.drone_types[0].network.travel_s.shape, bool)
        closed[:, [problem.places[index] for index in problem.customers]] = True
        np.fill_diagonal(closed, False)
        return _with_matrices(problem, lambda matrix: np.where(closed, math.inf, matrix))
    return problem


def _all_in_one_place(rng, problem):
    return _with_matrices(problem, np.zeros_like)


def _with_matrices(problem, change):
    networks = {
        old: Network(change(old.travel_s), change(old.distance_m))
        for old in {vehicle.network for vehicle in (*problem.carriers, *problem.drone_types)}
    }
    carriers, drones = (
        tuple(replace(vehicle, network=networks[vehicle.network]) for vehicle in vehicles)
        for vehicles in (problem.carriers, problem.drone_types)
    )
    return replace(problem, carriers=carriers, drone_types=drones)


def _solved(rng, problem):
    search = Search(iterations=20, threads=1, seed=rng.randrange(100))
    return get_solver("engine").solve(problem, search).plan


def _solved_under_other_rules(rng, problem):
    other = replace(problem, rules=random_rules(rng).changed(deadline_s=None))
    return carry_over(_solved(rng, other), other, problem)


def arbitrary_plan(rng, problem):
    """Well formed, but with no regard for any rule, and with needless reloads and hub stops."""
    routes, waiting = [], list(problem.customers)
    for index, carrier in enumerate(problem.carriers):
        stops, sorties = [Stop(carrier.origin.node)], []
        for kind in (rng.randrange(4) for _ in range(rng.choice([0, 2, 5, 20]))):
            if kind == 0:
                depots = carrier.reloads_at or problem.depots
                stops.append(Stop(depots[len(stops) % len(depots)], (RELOAD,)))
            elif kind == 1 and problem.hubs:
                stops.append(Stop(rng.choice(problem.hubs)))
            elif kind == 2 and waiting:
                stops.append(Stop(waiting.pop(), (SERVE,)))
            elif waiting and carrier.drones:
                for at, task in ((rng.randrange(len(stops)), launch), (-1, recover)):
                    stops[at] = replace(stops[at], tasks=(*stops[at].tasks, task(len(sorties))))
                sorties.append(Sortie(rng.randrange(len(carrier.drones)), (waiting.pop(),)))
        for number in range(len(carrier.breaks)):
            at = rng.randrange(len(stops))
            stops[at] = replace(stops[at], tasks=(*stops[at].tasks, rest(number)))
        last = Stop(carrier.last_node(stops[-1].node))
        routes.append(Route(index, (*stops, last), tuple(sorties)))
    return Plan(tuple(routes))
