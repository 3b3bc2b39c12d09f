"""Random problems, made from a `random.Random` so that a seed names one for good.

Figures are sized against a square of 3 km, so that each limit binds in some problems and not
in others. Only whole numbers are drawn, which lets Hypothesis shrink them.
"""

import math
from dataclasses import replace

import numpy as np

from droneroute.model import Objective, Rules, TaskOrder
from droneroute.model.energy import ByPhase, MeasuredQuadcopter, PerKgKm
from droneroute.model.features import features_of
from droneroute.model.load import Load, capacity_of, total_load
from droneroute.model.problem import Carrier, DroneType, Network, NodeKind, Problem, Start
from droneroute.scenario.presets import PRESETS
from droneroute.solvers.support import BRANCH_AND_BOUND
from tests.support.builders import customer, depot, hub, network, numbered, waypoint
from tests.support.draws import chance, sometimes
from tests.support.random_days import DAY_FEATURES, with_day_features

PRESET_NAMES = tuple(PRESETS)
HUB_PRESETS = ("mobile-hubs", "ev-motherships")

_CLIMB_S, _DESCENT_S = 10.0, 15.0
_RULE_VALUES = {
    name: [not field.default]
    for name, field in Rules.model_fields.items()
    if field.annotation is bool
} | {
    "max_sortie_parcels": [1, 2, 3],
    "max_sortie_kg": [1.0, 2.0, 4.0],
    "task_order": list(TaskOrder)[1:],
    "max_hubs_per_carrier": [1, 2, 0],
    "max_open_hubs": [1, 2, 0],
    "deadline_s": [1800.0, 1100.0, 600.0],
}
assert _RULE_VALUES.keys() == Rules.model_fields.keys(), "give each new rule its values here"

SINGLE_RULE_CHANGES = tuple({name: v} for name, values in _RULE_VALUES.items() for v in values)
"""Best mix with one rule changed, for every rule and each of its trial values."""


def random_problem(
    rng,
    customers,
    *,
    rules=None,
    objective=None,
    max_carriers=3,
    max_drones=3,
    away_starts=True,
    hubs=None,
    day=(),
):
    """Rules and objective are random unless given. `day` has those of `DAY_FEATURES` to draw."""
    rules = rules or random_rules(rng)
    depots = 1 + chance(rng, 50 if day else 20)
    hubs = hubs or rng.randint(0 if rules.carriers_serve else 1, 2)
    nodes = [depot() for _ in range(depots)] + _customers(rng, customers, rules, extras=True)
    nodes += [hub(fixed_cost=rng.choice([0.0, 2.0])) for _ in range(hubs)]
    replanning = away_starts and chance(rng, 20)
    nodes += [waypoint()] * replanning
    points = _points(rng, len(nodes))
    roads = _roads(rng, points, cut=chance(rng, 20))
    drone_types = tuple(
        _drone_type(rng, f"Drone {n + 1}", points, cut=chance(rng, 15), pool=chance(rng, 25))
        for n in range(rng.randint(1, 2))
    )
    carriers = []
    for n in range(rng.randint(1, max_carriers)):
        if carriers and chance(rng, 40):
            carrier = carriers[-1]
        elif chance(rng, 20):
            carrier = replace(_cargo_drone(rng, points), depot=rng.randrange(depots))
        else:
            count = rng.choice([*range(1, max_drones + 1), 0])
            slots = tuple(rng.randrange(len(drone_types)) for _ in range(count))
            carrier = replace(_truck(rng, roads, slots), depot=rng.randrange(depots))
        carriers.append(replace(carrier, name=f"Carrier {n + 1}"))
    has_assignments = chance(rng, 20)
    for index in range(depots, depots + customers):
        if has_assignments and chance(rng, 40):
            nodes[index] = replace(nodes[index], carrier=rng.randrange(len(carriers)))
    if replanning:
        carriers[0] = _start_away(rng, carriers[0], nodes, rules)
    objective = objective or rng.choice(list(Objective))
    problem = Problem(numbered(nodes), tuple(carriers), drone_types, rules, objective)
    return with_day_features(rng, problem, day, away_starts=away_starts) if day else problem


def day_problem(rng, customers, *, features=DAY_FEATURES, **options):
    """Anything that the model allows. `customers` counts nodes: parts and collections too."""
    return random_problem(rng, customers, day=features, **options)


def provable_problem(rng, customers, **options):
    """A `random_problem` that uses only features which branch and bound supports."""
    while True:
        problem = random_problem(rng, customers, away_starts=False, **options)
        if not features_of(problem, beyond=BRANCH_AND_BOUND):
            return problem


def random_rules(rng):
    """Best mix or a preset, with up to five rules changed."""
    base = PRESETS[rng.choice(PRESET_NAMES)].rules if chance(rng, 30) else Rules()
    rules = base.model_dump()
    for _ in range(rng.randint(0, 5)):
        name = rng.choice(list(_RULE_VALUES))
        rules[name] = rng.choice(_RULE_VALUES[name])
    if not rules["recover_at_later_stop"]:
        rules["recover_at_same_stop"] = True
    return Rules(**rules)


def preset_problem(rng, preset, customers, *, extras=False, max_drones=2, hubs=None):
    """A preset's rules, fleet and objectives, with batteries and task times as on a map.

    `extras` adds what the papers lack: windows, priorities, pickups, road-only and air-only
    customers, and a deadline.
    """
    rules, objective = PRESETS[preset].rules, rng.choice(PRESETS[preset].objectives)
    hubs = hubs or (rng.randint(1, 3) if preset in HUB_PRESETS else int(preset == "best-mix"))
    if extras and chance(rng, 40):
        rules = rules.changed(deadline_s=rng.choice(_RULE_VALUES["deadline_s"]))
    if preset == "mobile-hubs":
        rules = rules.changed(max_open_hubs=rng.randint(1, 2))
    nodes = [depot(), *_customers(rng, customers, rules, extras, preset == "mobile-hubs")]
    nodes += [hub(fixed_cost=rng.choice([0.0, 2.0])) for _ in range(hubs)]
    points = _points(rng, len(nodes))
    drone = _drone_type(rng, "Drone", points, pool=preset == "mobile-hubs" and chance(rng, 50))
    slots = (0,) * (1 if preset == "relief-fleet" else rng.randint(1, max_drones))
    truck = _truck(rng, _roads(rng, points), slots, limited=extras)
    if preset == "relief-fleet":
        fleet = [truck, rng.choice([truck, replace(truck, drones=()), _cargo_drone(rng, points)])]
    else:
        fleet = [truck] * (rng.randint(1, 2) if preset in HUB_PRESETS else 1)
    carriers = tuple(replace(each, name=f"Carrier {n + 1}") for n, each in enumerate(fleet))
    return Problem(numbered(nodes), carriers, (drone,), rules, objective)


def _customers(rng, count, rules, extras, pickups=False):
    windows, priorities, modes, collects = (extras and chance(rng, 30) for _ in range(4))
    weights = [1.0, 2.0, 3.0] if rules.weight_classes else [1.0, 0.1, 0.5, 2.0, 1.5, 3.0, 8.0]
    nodes = []
    for _ in range(count):
        node = customer(rng.choice(weights))
        if (pickups or collects) and chance(rng, 40):
            node = customer(rng.choice([0.0, 1.0]), pickup_kg=rng.choice(weights))
        elif extras and chance(rng, 10):
            node = replace(node, delivery=node.delivery._replace(parcels=2), service_s=45.0)
        if windows and chance(rng, 50):
            opens_s = 100.0 * rng.randint(0, 8)
            node = replace(node, opens_s=opens_s, closes_s=opens_s + rng.choice([900, 300, 60]))
        if priorities:
            node = replace(node, priority=rng.choice([1.0, 2.0, 5.0, 0.5]))
        if modes and chance(rng, 40):
            node = replace(node, **{rng.choice(["by_air", "by_ground"]): False})
        nodes.append(node)
    return nodes


def _points(rng, count):
    return [(50 * rng.randint(0, 60), 50 * rng.randint(0, 60)) for _ in range(count)]


def _roads(rng, points, cut=False):
    """Half are one-way and winding, and break the triangle inequality."""
    roads = network(points, 8.0)
    if chance(rng, 50):
        detours = np.random.default_rng(rng.randrange(1000)).uniform(1, 1.6, roads.travel_s.shape)
        roads = Network(roads.travel_s * detours, roads.distance_m * detours.T)
    return _cut(rng, roads) if cut else roads


def _air(points, speed_mps):
    level = network(points, speed_mps)
    vertical_s = (_CLIMB_S + _DESCENT_S) * (level.distance_m > 0)
    return Network(level.travel_s + vertical_s, level.distance_m)


def _cut(rng, whole):
    """Cut off one node other than the first, and close one leg in one direction."""
    size = len(whole.travel_s)
    closed = np.zeros((size, size), bool)
    node = rng.randrange(min(1, size - 1), size)
    closed[node] = closed[:, node] = True
    closed[rng.randrange(size), rng.randrange(size)] = True
    np.fill_diagonal(closed, False)
    return Network(*(np.where(closed, math.inf, m) for m in (whole.travel_s, whole.distance_m)))


def _drone_type(rng, name, points, cut=False, pool=False):
    energy = rng.choice(
        [
            ByPhase(4.0, 420.0, 300.0, 240.0, 330.0, _CLIMB_S, _DESCENT_S),
            MeasuredQuadcopter(16.0, 8.0, 4.0, _CLIMB_S, _DESCENT_S),
            PerKgKm(1.2, 4.0, 70.0, airspeed_mps=16.0, vertical_s=_CLIMB_S + _DESCENT_S),
            PerKgKm(1.2, 4.0),
        ]
    )
    air, timed = _air(points, 16.0), not chance(rng, 25)
    return DroneType(
        name=name,
        network=_cut(rng, air) if cut else air,
        capacity=Load(rng.choice([4.0, 2.0]), sometimes(rng, 20, 2, 1)),
        service_s=30.0 * timed,
        launch_s=40.0 * timed,
        recovery_s=20.0 * timed,
        max_flight_s=rng.choice([600.0, 400.0, 280.0]),
        energy=energy,
        battery_wh=rng.choice([200.0, 80.0, 55.0, 35.0, math.inf]),
        reserve=rng.choice([0.0, 0.2]),
        fixed_cost=rng.choice([0.0, 0.5]),
        cost_per_km=0.1,
        pool=rng.choice([2, 1, 3, 0]) if pool else None,
    )


def _truck(rng, roads, slots, limited=True):
    percent = 20 * limited
    return Carrier(
        name="Truck",
        network=roads,
        drones=slots,
        capacity=Load(sometimes(rng, percent, 10.0, 4.0), sometimes(rng, percent, 4, 2)),
        service_s=rng.choice([60.0, 0.0]),
        energy=PerKgKm(0.12, rng.choice([300.0, 30.0])),
        battery_wh=sometimes(rng, percent, 400.0, 200.0),
        range_m=sometimes(rng, percent // 2, 9000.0, 6000.0),
        shift_s=sometimes(rng, percent // 2, 1600.0, 900.0),
        reload_s=rng.choice([90.0, 0.0]),
        fixed_cost=rng.choice([0.0, 3.0]),
        cost_per_km=0.6,
        cost_per_hour=rng.choice([0.0, 18.0]),
    )


def _cargo_drone(rng, points):
    return Carrier(
        name="Cargo drone",
        network=_air(points, 15.0),
        flies=True,
        capacity=capacity_of(kg=rng.choice([12.0, 5.0])),
        service_s=40.0,
        energy=ByPhase(20.0, 2000.0, 1500.0, 1200.0, 1700.0, _CLIMB_S, _DESCENT_S),
        battery_wh=rng.choice([600.0, 250.0]),
        reserve=0.2,
        range_m=sometimes(rng, 30, 6000.0),
        reload_s=60.0,
        cost_per_km=0.3,
    )


def _start_away(rng, carrier, nodes, rules):
    """Stand the first carrier at the waypoint, the last node, with some parcels aboard.

    Its limits are lifted where need be, so that going straight home always breaks no rule.
    """
    here, aboard = len(nodes) - 1, []
    for index, node in enumerate(nodes):
        if node.kind is NodeKind.CUSTOMER and node.delivery.parcels and chance(rng, 50):
            nodes[index] = replace(node, carrier=0, aboard=True)
            aboard.append(node)
    way = carrier.network
    if math.isinf(way.travel_s[here, carrier.depot]):
        way = Network(way.travel_s.copy(), way.distance_m.copy())
        way.travel_s[here, carrier.depot], way.distance_m[here, carrier.depot] = 300.0, 2400.0
    home_s, home_m = way.travel_s[here, carrier.depot], way.distance_m[here, carrier.depot]
    if home_s + 100 > (rules.deadline_s or math.inf):
        way = Network(way.travel_s / 2, way.distance_m)
    start = Start(
        here,
        time_s=rng.choice([100.0, 0.0]),
        used_wh=rng.choice([0.0, 40.0]),
        used_range_m=rng.choice([0.0, 1500.0]),
        collected=Load(1.0, 1) if rng.randint(0, 1) else Load(),
        drone_used_wh=tuple(rng.choice([0.0, 15.0]) for _ in carrier.drones),
    )
    load = start.collected + total_load(node.delivery for node in aboard)
    home_wh = sum(
        carrier.energy.rates(load.kg).leg_wh(home_s, home_m, flies=carrier.flies).values()
    )
    return replace(
        carrier,
        network=way,
        start=start,
        capacity=carrier.capacity.maximum(load),
        battery_wh=max(carrier.battery_wh, (start.used_wh + home_wh) / (1 - carrier.reserve)),
        range_m=max(carrier.range_m, start.used_range_m + home_m),
        shift_s=max(carrier.shift_s, home_s),
    )
