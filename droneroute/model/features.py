"""The features that a problem can use.

Each method lists the features that it supports and refuses all others, so that it never ignores
a rule. Every part of the model belongs to a `Feature` or is in `BASIC`, which a test checks.
Parts are named like "Node.priority", "Objective.COST" and, for a switch, "Rules.hover=True".
"""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import fields
from enum import Enum
from typing import NamedTuple

from droneroute.model import Objective, Rules
from droneroute.model.energy import ByPhase, MeasuredQuadcopter, PerKgKm
from droneroute.model.problem import Carrier, DroneType, Node, NodeKind, Problem, Vehicle


class Use(NamedTuple):
    """The parts of the model that make up a feature, and whether a problem uses it."""

    parts: str
    test: Callable[[Problem], object]


_INSTANCES: dict[type, Callable[[Problem], Iterable[object]]] = {
    Problem: lambda problem: [problem],
    Rules: lambda problem: [problem.rules],
    Node: lambda problem: problem.nodes,
    Vehicle: lambda problem: (*problem.carriers, *problem.drone_types),
    Carrier: lambda problem: problem.carriers,
    DroneType: lambda problem: problem.drone_types,
}


def _not_default(owner: type, *names: str, also: str = "") -> Use:
    """Used if one of these fields differs from its default. Parts in `also` matter only then."""
    declared = Rules.model_fields if owner is Rules else {f.name: f for f in fields(owner)}
    defaults = {name: declared[name].default for name in names}
    return Use(
        " ".join([*(f"{owner.__name__}.{name}" for name in names), also]),
        lambda problem: any(
            getattr(each, name) != default
            for each in _INSTANCES[owner](problem)
            for name, default in defaults.items()
        ),
    )


def _switch(*, also: str = "", **settings: bool) -> Use:
    """Used if one of these rules has the given setting."""
    return Use(
        " ".join([*(f"Rules.{name}={value}" for name, value in settings.items()), also]),
        lambda problem: any(getattr(problem.rules, name) == on for name, on in settings.items()),
    )


def _energy(model: type) -> Use:
    return Use(
        model.__name__,
        lambda problem: any(
            type(vehicle.energy) is model for vehicle in (*problem.carriers, *problem.drone_types)
        ),
    )


def _objective(objective: Objective) -> tuple[str, Use]:
    use = Use(f"Objective.{objective.name}", lambda problem: problem.objective is objective)
    return f"the objective {objective}", use


def _has_pickups(problem: Problem) -> bool:
    return any(node.has_pickup for node in problem.nodes)


def _has_hours(problem: Problem, *, customers: bool) -> bool:
    return any(
        node.opens_s != 0 or node.closes_s < math.inf
        for node in problem.nodes
        if (node.kind is NodeKind.CUSTOMER) == customers
    )


def _pays_for_waiting(problem: Problem) -> bool:
    return (
        problem.objective is Objective.COST
        and any(carrier.cost_per_hour for carrier in problem.carriers)
        and any(node.opens_s > 0 for node in problem.nodes)
    )


class Feature(Enum):
    """A label that completes "This method does not support ...", and the feature's `Use`.

    A permission is a feature as much as a limit is: a proof that overlooks one is false.
    """

    TIME_WINDOWS = (
        "time windows",
        Use("Node.opens_s Node.closes_s", lambda p: _has_hours(p, customers=True)),
    )
    SEVERAL_WINDOWS = "several windows for a shipment", _not_default(Node, "gaps")
    SOFT_WINDOWS = "soft windows", _not_default(Node, "late_cost_per_hour")
    READY_TIMES = "ready times", _not_default(Node, "ready_s")
    PAID_WAITING = "leaving later to save paid waiting", Use("", _pays_for_waiting)
    VOLUMES = (
        "volumes",
        Use("Load.m3", lambda p: any(node.delivery.m3 or node.pickup.m3 for node in p.nodes)),
    )
    SKILLS = "skills", _not_default(Node, "needs", also="Vehicle.skills")
    HANDLING_TIMES = "a shipment's own service time", _not_default(Node, "handling_s")
    SHARED_PLACES = (
        "several visits to one customer",
        Use("Node.wait_share", lambda p: p.shares_places),
    )
    TRANSFERS = (
        "collection at one site for another",
        _not_default(Node, "collected_at", "delivered_at"),
    )
    DEPOT_STOCK = "stock tied to a depot", _not_default(Node, "depot")
    TYPE_ASSIGNMENTS = (
        "shipments assigned to a type of vehicle",
        _not_default(Node, "vehicle_type", also="Carrier.type_name"),
    )
    OPENING_HOURS = (
        "opening hours of depots and hubs",
        Use("", lambda p: _has_hours(p, customers=False)),
    )
    TRAFFIC = (
        "traffic by the hour",
        _not_default(Problem, "traffic", also="Traffic.by_hour Traffic.start_clock_s"),
    )
    PRIORITIES = "priorities", _not_default(Node, "priority")
    ACCESS_LIMITS = "truck-only or drone-only stops", _not_default(Node, "by_ground", "by_air")
    ASSIGNMENTS = "shipments assigned to a vehicle", _not_default(Node, "carrier")
    PICKUPS = "pickups", _not_default(Node, "pickup")
    DRONE_PICKUPS = (
        "pickups by drone",
        Use("Rules.drone_pickups=True", lambda p: p.rules.drone_pickups and _has_pickups(p)),
    )
    SEVERAL_DEPOTS = "several depots", Use("Carrier.depot", lambda p: len(p.depots) > 1)
    HUBS = (
        "hubs",
        Use(
            "NodeKind.HUB Node.fixed_cost Rules.flights_at_hubs=True",
            lambda p: p.hubs and p.rules.flights_at_hubs,
        ),
    )

    CARGO_DRONES = "cargo drones", _not_default(Carrier, "flies")
    MIXED_DRONES = (
        "several kinds of drone on one vehicle",
        Use("", lambda p: any(len(set(carrier.drones)) > 1 for carrier in p.carriers)),
    )
    DRONE_POOLS = "a shared pool of drones", _not_default(DroneType, "pool")
    BATTERIES = "battery limits", _not_default(Vehicle, "battery_wh", also="Vehicle.reserve")
    RANGE_LIMITS = "range limits", _not_default(Carrier, "range_m")
    SHIFTS = "shift limits", _not_default(Carrier, "shift_s")
    OWN_SHIFTS = (
        "a vehicle's own shift",
        _not_default(Carrier, "available_from_s", "available_until_s"),
    )
    DUTY_LIMITS = "a limit on duty time", _not_default(Carrier, "max_duty_s")
    BREAKS = (
        "breaks",
        _not_default(Carrier, "breaks", also="Break.duration_s Break.opens_s Break.closes_s"),
    )
    OPEN_ROUTES = "open routes", _not_default(Carrier, "returns")
    END_DEPOTS = "ending at another depot", _not_default(Carrier, "end_depot")
    RELOAD_DEPOTS = "a choice of depots for reloading", _not_default(Carrier, "reload_depots")
    STOP_LIMITS = "a limit on stops", _not_default(Carrier, "max_stops")
    AIRBORNE_LIMITS = "a limit on drones in the air", _not_default(Carrier, "max_airborne")
    SPARE_BATTERIES = (
        "a limited number of spare batteries",
        _not_default(DroneType, "spare_batteries", also="DroneType.charge_s"),
    )
    ENERGY_PER_KG_KM = "energy given for each kg and km", _energy(PerKgKm)
    ENERGY_BY_PHASE = "energy given by flight phase", _energy(ByPhase)
    ENERGY_MEASURED = "the measured quadcopter's energy", _energy(MeasuredQuadcopter)
    LOCKED_ROUTES = "locked routes", _not_default(Problem, "locked")
    UNDER_WAY = (
        "vehicles that are already under way",
        _not_default(
            Carrier,
            "start",
            also="""NodeKind.WAYPOINT Node.aboard Start.node Start.time_s Start.used_wh
                Start.used_range_m Start.collected Start.drone_used_wh Start.pack_used_wh
                Start.on_duty""",
        ),
    )

    DRIVER_DELIVERIES = "deliveries by the driver", _switch(carriers_serve=True)
    DRONE_ONLY = "deliveries by drone only", _switch(carriers_serve=False)
    NO_CUSTOMER_LAUNCHES = "a ban on launches at customers", _switch(flights_at_customers=False)
    DEPOT_LAUNCHES = "launches at the depot", _switch(launch_at_depot=True)
    DEPOT_FLIGHT_LIMITS = (
        "limits on flights at the depot",
        _switch(launch_at_depot=False, recover_at_depot=False, depot_to_depot=False),
    )
    SAME_STOP_RECOVERY = "recovery at the launch stop", _switch(recover_at_same_stop=True)
    LATER_STOP_RECOVERY = "recovery at a later stop", _switch(recover_at_later_stop=True)
    SAME_STOP_ONLY = "a ban on recovery at a later stop", _switch(recover_at_later_stop=False)
    LATER_STOP_ONLY = "a ban on recovery at the launch stop", _switch(recover_at_same_stop=False)
    ONE_FLIGHT_PER_STOP = "a limit of one flight at each stop", _switch(one_flight_per_stop=True)
    ONE_SORTIE = "a limit of one flight for each drone", _switch(one_sortie_per_drone=True)
    REPEATED_SORTIES = "several flights for each drone", _switch(one_sortie_per_drone=False)
    MULTI_PARCEL_SORTIES = (
        "several parcels on one flight",
        Use("", lambda p: p.rules.max_sortie_parcels != 1),
    )
    SORTIE_LOAD_LIMITS = (
        "a limit on each flight's load",
        _not_default(Rules, "max_sortie_parcels", "max_sortie_kg"),
    )
    FLIGHT_TIME_LIMIT = (
        "a limit on flight time",
        _switch(limit_flight_time=True, also="DroneType.max_flight_s"),
    )
    HOVER = "drones that wait in the air", _switch(hover=True)
    SINGLE_CHARGE = "one battery charge for all flights", _switch(swap_batteries=False)
    UNATTENDED_LANDING = (
        "landing at the depot without the vehicle",
        _switch(depot_recovery_needs_carrier=False),
    )
    FIXED_TASK_ORDER = (
        "a fixed order of tasks at a stop",
        _not_default(
            Rules,
            "task_order",
            also="""TaskOrder.RECOVER_LAUNCH_SERVE TaskOrder.RECOVER_SERVE_LAUNCH
                TaskOrder.SERVE_RECOVER_LAUNCH""",
        ),
    )
    HUB_LIMITS = "a limit on hubs", _not_default(Rules, "max_hubs_per_carrier", "max_open_hubs")
    EVERY_VEHICLE = "the rule that every vehicle is used", _switch(use_every_vehicle=True)
    RELOADS = "reloading at the depot", _switch(reloads=True, also="Carrier.reload_s")
    DEADLINE = "a deadline", _not_default(Rules, "deadline_s")

    MAKESPAN = _objective(Objective.MAKESPAN)
    TOTAL_WAIT = _objective(Objective.TOTAL_WAIT)
    WEIGHTED_WAIT = _objective(Objective.WEIGHTED_WAIT)
    LAST_DELIVERY = _objective(Objective.LAST_DELIVERY)
    RETURN_TIMES = _objective(Objective.RETURN_TIMES)
    COST = _objective(Objective.COST)
    ENERGY = _objective(Objective.ENERGY)

    def __init__(self, label: str, use: Use) -> None:
        self.label, self.use = label, use


BASIC = """
    Problem.nodes Problem.carriers Problem.drone_types Problem.rules Problem.objective
    Node.id Node.kind Node.name Node.site_id Node.shipment_ids Node.delivery Node.service_s
    NodeKind.DEPOT NodeKind.CUSTOMER Load.kg Load.parcels Network.travel_s Network.distance_m
    Vehicle.name Vehicle.network Vehicle.capacity Vehicle.service_s Vehicle.energy
    Vehicle.fixed_cost Vehicle.cost_per_km Carrier.drones Carrier.cost_per_hour
    DroneType.launch_s DroneType.recovery_s
    Rates.wh_per_m Rates.cruise_w Rates.hover_w Rates.climb_wh Rates.descent_wh Rates.vertical_s
    Rules.flights_at_customers=True Rules.flights_at_hubs=False Rules.recover_at_depot=True
    Rules.depot_to_depot=True Rules.one_flight_per_stop=False Rules.drone_pickups=False
    Rules.limit_flight_time=False Rules.hover=False Rules.swap_batteries=True TaskOrder.BEST
    Rules.depot_recovery_needs_carrier=True Rules.use_every_vehicle=False Rules.reloads=False
    Node.place Problem.restricted
    Rules.weight_classes Rules.drones_follow_roads Rules.split_shipments
"""
"""What every method must handle. The last three are applied when the problem is built."""


def features_of(problem: Problem, *, beyond: Collection[Feature] = ()) -> list[Feature]:
    """The features that a problem uses, leaving out those in `beyond`."""
    return [each for each in Feature if each not in beyond and each.use.test(problem)]
