"""The columns of the hub MILP: each carrier's routes over hubs, and each drone's loops."""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from droneroute.model import Objective
from droneroute.model.plan import Route, Sortie, Stop, Task, TaskKind
from droneroute.model.problem import Problem
from droneroute.solvers.exact.proof import Proof
from droneroute.solvers.exact.tours import Cargo, Tour, TourFinder
from droneroute.solvers.exact.vehicles import (
    FINISH_OBJECTIVES,
    energy_matters,
    has_window,
    haulage,
    hover_wh_per_s,
    leg_tables,
    lenient,
)


class Loop(NamedTuple):
    drone_type: int
    hub: int
    visits: tuple[int, ...]
    cargo: Cargo
    busy_s: float
    """From the start of its launch to the end of its recovery, with no waiting."""
    latest_launch_s: float
    energy_wh: float
    price: float
    """What it adds to a cost or energy objective."""


class HubRoute(NamedTuple):
    hubs: tuple[int, ...]
    arrivals_s: tuple[float, ...]
    """At each hub and then at the depot, with no time spent at hubs."""
    distance_m: float
    empty_wh: float
    legs_wh_per_kg: tuple[float, ...]


def clock_matters(problem: Problem) -> bool:
    hourly = problem.objective is Objective.COST and any(c.cost_per_hour for c in problem.carriers)
    return (
        hourly
        or problem.objective in FINISH_OBJECTIVES
        or any(math.isfinite(problem.back_by_s(carrier)) for carrier in problem.carriers)
        or any(has_window(problem, node) for node in problem.customers)
    )


def most_hub_stops(problem: Problem) -> int:
    limits = problem.rules.max_hubs_per_carrier, problem.rules.max_open_hubs, len(problem.hubs)
    return min(limit for limit in limits if limit is not None)


def hub_routes(problem: Problem, index: int) -> Iterator[HubRoute]:
    carrier = problem.carriers[index]
    (travel_s, distance_m), haul = leg_tables(carrier), haulage(problem, carrier)
    for size in range(1, most_hub_stops(problem) + 1):
        for hubs in permutations(problem.hubs, size):
            legs = (carrier.depot, *hubs), (*hubs, carrier.depot)
            route = HubRoute(
                hubs,
                tuple(travel_s[legs].cumsum().tolist()),
                float(distance_m[legs].sum()),
                float(haul.empty_wh[legs].sum()),
                tuple(haul.wh_per_kg[legs].tolist()),
            )
            if (
                route.arrivals_s[-1] < lenient(problem.back_by_s(carrier))
                and route.distance_m <= lenient(carrier.range_m)
                and route.empty_wh <= lenient(carrier.usable_wh)
            ):
                yield route


def loops_of(proof: Proof, drone_type: int) -> Iterator[Loop]:
    problem = proof.problem
    drone = problem.drone_types[drone_type]
    finder = TourFinder(proof, drone)
    # With time and room to spare, loops are flown one by one and their length does not matter.
    timed = clock_matters(problem) or (
        problem.rules.hover and any(node.has_pickup for node in problem.nodes)
    )
    shares_charge = math.isfinite(drone.battery_wh) and not problem.rules.swap_batteries
    may_hover = timed and problem.rules.hover and energy_matters(problem, drone)

    def price(tour: Tour) -> float:
        if problem.objective is Objective.COST:
            return drone.cost_per_km * tour.distance_m / 1000
        return tour.energy_wh if problem.objective is Objective.ENERGY else 0.0

    def figures(tour: Tour) -> tuple[float, ...]:
        hover = hover_wh_per_s(problem, drone, finder.cargo[tour.members].pickup_kg)
        return (
            price(tour),
            tour.flight_s * timed,
            tour.energy_wh * shares_charge,
            (tour.energy_wh - hover * tour.flight_s) * may_hover,
        )

    for hub in problem.hubs:
        for tour in finder.loops(hub, figures):
            yield Loop(
                drone_type,
                hub,
                tour.path[1:-1],
                finder.cargo[tour.members],
                drone.launch_s + tour.flight_s + drone.recovery_s,
                tour.latest_s - drone.launch_s,
                tour.energy_wh,
                price(tour),
            )


def draft_routes(
    problem: Problem,
    carrier: int,
    hubs: Sequence[int],
    loops: Sequence[Loop],
    slots: Sequence[Sequence[int]],
) -> list[Route]:
    """Two quick timetables for these loops: with the drones out together, and one by one."""
    worked_s = dict.fromkeys((slot for choice in slots for slot in choice), 0.0)
    sorties, spans = {}, {}
    for index in sorted(range(len(loops)), key=lambda n: -loops[n].busy_s):
        slot = min(slots[index], key=worked_s.__getitem__)
        # A second for each loop keeps their order, even if they take no time.
        spans[index] = worked_s[slot], worked_s[slot] + loops[index].busy_s + 1
        sorties[index], worked_s[slot] = Sortie(slot, loops[index].visits), spans[index][1]

    def route(together: bool) -> Route:
        depot, stops = Stop(problem.carriers[carrier].depot), []
        for hub in hubs:
            tasks = [
                Task(kind, index)
                for index in range(len(loops))
                if loops[index].hub == hub
                for kind in (TaskKind.LAUNCH, TaskKind.RECOVER)
            ]
            stops.append(Stop(hub, tuple(sorted(tasks, key=moment) if together else tasks)))
        return Route(carrier, (depot, *stops, depot), tuple(sorties[n] for n in range(len(loops))))

    def moment(task: Task) -> tuple[float, bool]:
        assert task.sortie is not None
        return spans[task.sortie][task.kind is TaskKind.RECOVER], task.kind is TaskKind.LAUNCH

    return [route(together=True), route(together=False)]
