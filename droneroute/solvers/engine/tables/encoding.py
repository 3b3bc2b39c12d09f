"""Turns a Problem into the engine's read-only tables."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from droneroute.model import Objective, TaskOrder
from droneroute.model.energy import SECONDS_PER_HOUR
from droneroute.model.features import Feature, features_of
from droneroute.model.problem import Problem
from droneroute.solvers.engine.tables import records
from droneroute.solvers.engine.tables.fleet import FleetRows
from droneroute.solvers.engine.tables.neighbours import nearest
from droneroute.solvers.engine.tables.nodes import NodeRows
from droneroute.solvers.engine.tables.pointers import Rows, numbers, record, table
from droneroute.solvers.engine.tables.records import whole_limit

_NEIGHBOURS = 100
_NEAR_HUBS = 5
_CLOCK_FEATURES = {Feature.SEVERAL_WINDOWS, Feature.SOFT_WINDOWS, Feature.TRAFFIC, Feature.BREAKS}
_TRIP_FEATURES = {Feature.READY_TIMES, Feature.DEPOT_STOCK, Feature.TRANSFERS}
_VISIT_FEATURES = {
    Feature.SHARED_PLACES,
    Feature.OPENING_HOURS,
    Feature.READY_TIMES,
    Feature.DEPOT_STOCK,
    Feature.STOP_LIMITS,
}


@dataclass(frozen=True)
class Encoded:
    """The fields are named as in `WorkArea`."""

    setup: records.Setup
    places: Rows[records.NodeRow]
    carriers: Rows[records.Carrier]
    drones: Rows[records.Drone]
    groups: Rows[records.DroneGroup]
    rates: Rows[records.Rate]
    gaps: Rows[records.Period]
    breaks: Rows[records.Period]
    traffic: Rows[float]
    reload_depots: Rows[int]
    suitable: Rows[bool]
    first_pack_wh: Rows[float]
    jobs: Rows[int]
    carrier_types: Rows[int]
    neighbours: Rows[int]
    near_hubs: Rows[int]
    objective: records.Weights
    arrays: list[np.ndarray]
    """Kept alive here, because the tables hold only their addresses."""


def jobs_of(problem: Problem) -> list[int]:
    """The customers that no locked route serves."""
    taken = {node for route in problem.locked for node in route.served}
    return [node for node in problem.customers if node not in taken]


def encode(problem: Problem) -> Encoded:
    jobs = jobs_of(problem)
    hubs = list(problem.hubs) if problem.rules.flights_at_hubs and _has_drones(problem) else []
    fleet, nodes = FleetRows(problem), NodeRows(problem, hubs)
    suitable = nodes.suitable()
    neighbours = nearest(problem, jobs, _NEIGHBOURS, with_self=False)
    near_hubs = nearest(problem, hubs, _NEAR_HUBS, with_self=True)
    node_count, carrier_count = len(nodes.rows), len(problem.carriers)
    first_spare_event = 3 * node_count + 2 * carrier_count
    spare_events = 3 * len(jobs) + 8 if hubs or problem.rules.reloads else 0
    setup = record(
        records.Setup,
        node_count=node_count,
        job_count=len(jobs),
        hub_count=len(hubs),
        carrier_count=carrier_count,
        drone_count=len(problem.drone_types),
        group_count=len(fleet.groups),
        type_count=len(fleet.carrier_types),
        event_count=first_spare_event + spare_events,
        first_spare_event=first_spare_event,
        neighbour_count=neighbours.shape[1],
        near_hub_count=near_hubs.shape[1],
        one_charge=fleet.one_charge,
        has_priced_types=problem.objective is Objective.COST
        and len({(each.fixed_cost, each.cost_per_km) for each in problem.carriers}) > 1,
        requirement_count=len(suitable),
        pack_count=len(fleet.first_pack_wh),
        priority_tolerance=nodes.priority_tolerance,
        **_rule_fields(problem),
        **_day_fields(problem, fleet),
    )
    return Encoded(
        setup=setup,
        places=_rows(records.NodeRow, nodes.rows),
        carriers=_rows(records.Carrier, fleet.carriers),
        drones=_rows(records.Drone, fleet.drones),
        groups=_rows(records.DroneGroup, fleet.groups),
        rates=fleet.rate_table(),
        gaps=_rows(records.Period, nodes.gaps),
        breaks=_rows(records.Period, fleet.breaks),
        traffic=_traffic(problem),
        reload_depots=numbers(fleet.reload_depots, int),
        suitable=numbers(suitable, bool),
        first_pack_wh=numbers(fleet.first_pack_wh, float),
        jobs=numbers(jobs, int),
        carrier_types=numbers(fleet.carrier_types, int),
        neighbours=numbers(neighbours, int),
        near_hubs=numbers(near_hubs, int),
        objective=record(records.Weights, **{_WEIGHTED_FIGURE[problem.objective]: 1.0}),
        arrays=[fleet.places, *fleet.matrices.values()],
    )


_WEIGHTED_FIGURE = {
    Objective.MAKESPAN: "longest",
    Objective.LAST_DELIVERY: "longest",
    Objective.TOTAL_WAIT: "wait",
    Objective.WEIGHTED_WAIT: "wait",
    Objective.RETURN_TIMES: "span",
    Objective.COST: "cost",
    Objective.ENERGY: "energy",
}


def _has_drones(problem: Problem) -> bool:
    return any(carrier.drones for carrier in problem.carriers)


def _rows(row: type[Any], rows: list[dict[str, Any]]) -> Rows[Any]:
    columns = {name: [each[name] for each in rows] for name in (rows[0] if rows else ())}
    return table(row, len(rows), **columns)


def _rule_fields(problem: Problem) -> dict[str, Any]:
    rules, drones = problem.rules, problem.drone_types
    return {
        "reusable_slots": 0 if rules.one_sortie_per_drone else -1,
        "max_sortie_parcels": whole_limit(rules.max_sortie_parcels),
        "max_hubs_per_carrier": whole_limit(rules.max_hubs_per_carrier),
        "max_open_hubs": whole_limit(rules.max_open_hubs),
        "serve_rank": rules.task_order.rank("serve"),
        "launch_rank": rules.task_order.rank("launch"),
        "recover_rank": rules.task_order.rank("recover"),
        "fixed_order": rules.task_order is not TaskOrder.BEST,
        "depot_to_depot": rules.depot_to_depot,
        "same_stop": rules.recover_at_same_stop,
        "later_stop": rules.recover_at_later_stop,
        "one_flight_per_stop": rules.one_flight_per_stop,
        "hover": rules.hover,
        "lands_alone": not rules.depot_recovery_needs_carrier,
        "reloads": rules.reloads,
        "use_every_vehicle": rules.use_every_vehicle,
        "hover_is_limited": rules.hover
        and any(min(problem.flight_limit_s(d), d.usable_wh) < math.inf for d in drones),
        "counts_drones": any(d.pool is not None or d.fixed_cost for d in drones),
        "span_ends_at_last_delivery": problem.objective
        in (Objective.LAST_DELIVERY, Objective.TOTAL_WAIT, Objective.WEIGHTED_WAIT),
    }


def _day_fields(problem: Problem, fleet: FleetRows) -> dict[str, Any]:
    """Which parts of the engine this problem needs. The others cost it no time."""
    nodes, carriers = problem.nodes, problem.carriers
    uses = set(features_of(problem))
    has_packs = bool(fleet.first_pack_wh)
    has_clock_rules = has_packs or bool(uses & _CLOCK_FEATURES)
    is_paid = problem.objective is Objective.COST and any(each.cost_per_hour for each in carriers)
    may_wait = has_packs or any(node.opens_s > 0 or node.ready_s or node.gaps for node in nodes)
    leaves_late = bool(uses & {Feature.BREAKS, Feature.DUTY_LIMITS}) or (is_paid and may_wait)
    leeways_s = [
        *(sum(2 * rest.duration_s for rest in each.breaks) for each in carriers),
        *(carrier.service_s for carrier in carriers if problem.shares_places),
        *(node.service_s + node.handling_s for node in nodes if problem.shares_places),
        SECONDS_PER_HOUR * has_clock_rules,
    ]
    return {
        "shares_places": problem.shares_places,
        "splits_shipments": problem.shares_places and problem.rules.split_shipments,
        "has_windows_only": Feature.TIME_WINDOWS in uses
        and (len(nodes) > 2 * _NEIGHBOURS or leaves_late or Feature.READY_TIMES in uses)
        and not (_has_drones(problem) or has_clock_rules or Feature.TRANSFERS in uses),
        "has_transfers": Feature.TRANSFERS in uses,
        "has_ready_times": Feature.READY_TIMES in uses,
        "has_gaps": Feature.SEVERAL_WINDOWS in uses,
        "has_soft_windows": Feature.SOFT_WINDOWS in uses,
        "has_traffic": Feature.TRAFFIC in uses,
        "has_breaks": Feature.BREAKS in uses,
        "has_visit_rules": bool(uses & _VISIT_FEATURES),
        "has_clock_rules": has_clock_rules,
        "leaves_late": leaves_late,
        "keeps_times": has_clock_rules or leaves_late or Feature.READY_TIMES in uses,
        "has_rough_estimates": has_clock_rules
        or problem.shares_places
        or (_has_drones(problem) and (leaves_late or bool(uses & _TRIP_FEATURES))),
        "leeway_s": max(leeways_s),
        "start_clock_s": problem.traffic.start_clock_s if problem.traffic else 0.0,
    } | _load_fields(problem, by_trip=bool(uses & _TRIP_FEATURES))


def _load_fields(problem: Problem, *, by_trip: bool) -> dict[str, Any]:
    carriers = problem.carriers
    loads_once = not problem.rules.reloads and not any(carrier.start for carrier in carriers)
    return {
        "loads_once": loads_once and not any(n.collected_at is not None for n in problem.nodes),
        "tracks_loads": by_trip
        or not loads_once
        or any(node.has_pickup for node in problem.nodes)
        or any(carrier.energy or carrier.range_m < math.inf for carrier in carriers),
    }


def _traffic(problem: Problem) -> Rows[float]:
    """Each hour's factor, then the free-flow time that a whole day covers."""
    factors = problem.traffic.by_hour if problem.traffic else ()
    return numbers([*factors, sum(SECONDS_PER_HOUR / factor for factor in factors)], float)
