"""Small problems and plans that can be worked out by hand.

Places lie on a plane, in metres. By default a truck does 10 m/s and a drone 20 m/s, and
nothing else takes time, uses energy or costs money.
"""

from dataclasses import replace

import numpy as np

from droneroute.model import Objective, Rules
from droneroute.model.evaluate import evaluate
from droneroute.model.load import Load, capacity_of
from droneroute.model.plan import Plan, Route, Sortie, Stop, Task, TaskKind
from droneroute.model.problem import Carrier, DroneType, Network, Node, NodeKind, Problem

SERVE = Task(TaskKind.SERVE)
RELOAD = Task(TaskKind.RELOAD)


def network(points, speed_mps):
    """Straight lines. A point is (x, y), or a number for a place on the x axis."""
    places = np.array([(point, 0) if np.isscalar(point) else point for point in points], float)
    distance_m = np.linalg.norm(places[:, None] - places, axis=2)
    return Network(distance_m / speed_mps, distance_m)


def depot(**details):
    return Node("", NodeKind.DEPOT, **details)


def hub(**details):
    return Node("", NodeKind.HUB, **details)


def waypoint(**details):
    return Node("", NodeKind.WAYPOINT, **details)


def customer(kg=1.0, *, pickup_kg=0.0, **details):
    """One parcel of `kg` to deliver and one of `pickup_kg` to collect, where these are not 0."""
    loads = {"delivery": Load(kg, int(kg > 0)), "pickup": Load(pickup_kg, int(pickup_kg > 0))}
    return Node("", NodeKind.CUSTOMER, **loads | details)


def vehicle_fields(capacity_kg=None, capacity_parcels=None, **fields):
    """A vehicle's fields, with its capacity given as in a scenario file."""
    return {"capacity": capacity_of(kg=capacity_kg, parcels=capacity_parcels)} | fields


def numbered(nodes):
    """Give each node its index as its id."""
    return tuple(replace(node, id=str(index)) for index, node in enumerate(nodes))


def make_problem(
    points,
    nodes=None,
    *,
    trucks=1,
    drones=1,
    truck=None,
    drone=None,
    objective=Objective.MAKESPAN,
    rules=None,
    traffic=None,
    **rule_changes,
):
    """Equal trucks with `drones` equal drones each.

    Point 0 is the depot and the rest are 1 kg customers, except where `nodes` maps an index to
    another node. `truck` and `drone` are dicts of their fields; other keywords change `rules`.
    """
    places = {0: depot()} | (nodes or {})
    truck = {"network": network(points, 10), "drones": (0,) * drones} | (truck or {})
    drone = {"name": "Drone", "network": network(points, 20)} | (drone or {})
    return Problem(
        numbered(places.get(index, customer()) for index in range(len(points))),
        tuple(Carrier(name=f"Truck {n + 1}", **vehicle_fields(**truck)) for n in range(trucks)),
        (DroneType(**vehicle_fields(**drone)),),
        (rules or Rules()).changed(**rule_changes),
        objective,
        traffic=traffic,
    )


def launch(sortie=0, not_before_s=0.0):
    return Task(TaskKind.LAUNCH, sortie, not_before_s)


def recover(sortie=0):
    return Task(TaskKind.RECOVER, sortie)


def rest(break_index=0, not_before_s=0.0):
    return Task(TaskKind.BREAK, None, not_before_s, break_index)


def route(*stops, sorties=(), carrier=0, depart_s=0.0):
    """A stop is a node or (node, *tasks). A sortie is (slot, *visits)."""
    return Route(
        carrier,
        tuple(Stop(s) if isinstance(s, int) else Stop(s[0], tuple(s[1:])) for s in stops),
        tuple(Sortie(slot, tuple(visits)) for slot, *visits in sorties),
        depart_s,
    )


def tour(*customers, carrier=0):
    """A route from node 0 and back, on which the carrier serves everyone itself."""
    return route(0, *((node, SERVE) for node in customers), 0, carrier=carrier)


def plan(*routes):
    return Plan(routes)


def checked(problem, *routes):
    """The report of a plan that must break no rule."""
    report = evaluate(problem, plan(*routes))
    assert report.violations == ()
    return report


def bars(lane):
    return [(a.kind, round(a.start_s, 6), round(a.end_s, 6)) for a in lane.activities]
