"""The columns of the hub MILP: each carrier's routes over hubs, and each drone's loops."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from droneroute.model import Objective
from droneroute.model.plan import Route, Sortie, Stop, Task, TaskKind
from droneroute.model.problem import Matrix, Problem
from droneroute.solvers.exact.proof import Proof
from droneroute.solvers.exact.tours import CustomerSet, Layer, TourFinder
from droneroute.solvers.exact.vehicles import has_one_charge, leg_energy, with_tolerance
from droneroute.solvers.problem_data import FINISH_OBJECTIVES, has_windows, leg_tables


class Loop(NamedTuple):
    drone_type: int
    hub: int
    visits: tuple[int, ...]
    cargo: CustomerSet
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


def time_matters(problem: Problem) -> bool:
    hourly = problem.objective is Objective.COST and any(c.cost_per_hour for c in problem.carriers)
    return (
        hourly
        or problem.objective in FINISH_OBJECTIVES
        or any(math.isfinite(problem.back_by_s(carrier)) for carrier in problem.carriers)
        or has_windows(problem)
    )


def most_hub_stops(problem: Problem) -> int:
    limits = problem.rules.max_hubs_per_carrier, problem.rules.max_open_hubs, len(problem.hubs)
    return min(limit for limit in limits if limit is not None)


def hub_routes(problem: Problem, index: int) -> Iterator[HubRoute]:
    carrier = problem.carriers[index]
    (travel_s, distance_m), energy = (
        leg_tables(problem, carrier.network),
        leg_energy(problem, carrier),
    )
    for size in range(1, most_hub_stops(problem) + 1):
        for hubs in permutations(problem.hubs, size):
            legs = (carrier.depot, *hubs), (*hubs, carrier.depot)
            route = HubRoute(
                hubs,
                tuple(travel_s[legs].cumsum().tolist()),
                float(distance_m[legs].sum()),
                float(energy.empty_wh[legs].sum()),
                tuple(energy.wh_per_kg[legs].tolist()),
            )
            if (
                route.arrivals_s[-1] < with_tolerance(problem.back_by_s(carrier))
                and route.distance_m <= with_tolerance(carrier.range_m)
                and route.empty_wh <= with_tolerance(carrier.usable_wh)
            ):
                yield route


def loops_of(proof: Proof, drone_type: int) -> Iterator[Loop]:
    problem = proof.problem
    drone = problem.drone_types[drone_type]
    finder = TourFinder(proof, drone)
    # With time and room to spare, loops are flown one by one and their length does not matter.
    has_pickups = any(node.has_pickup for node in problem.nodes)
    timed = time_matters(problem) or (problem.rules.hover and has_pickups)
    shares_charge = has_one_charge(problem, drone)
    is_cost, is_energy = (problem.objective is each for each in (Objective.COST, Objective.ENERGY))
    price_per_m = drone.cost_per_km / 1000 * is_cost
    counts_sorties = problem.rules.one_sortie_per_drone or problem.rules.one_flight_per_stop
    may_split = not (timed or counts_sorties or has_pickups) and (is_energy or not shares_charge)

    def criteria(tours: Layer, hover_wh_per_s: Matrix) -> Sequence[Matrix]:
        return (
            tours.distance_m * price_per_m + tours.energy_wh * is_energy,
            tours.flight_s * timed,
            tours.energy_wh * shares_charge,
            (tours.energy_wh - hover_wh_per_s * tours.flight_s) * (timed and problem.rules.hover),
        )

    for hub in problem.hubs:
        least: dict[int, float] = defaultdict(lambda: math.inf)
        for tour in finder.loops(hub, criteria):
            visits = tour.path[1:-1]
            price = tour.distance_m * price_per_m + tour.energy_wh * is_energy
            # If extra flights cost nothing, keep a loop only if it beats splitting one parcel off.
            apart = min(least[1 << node] + least[tour.members ^ 1 << node] for node in visits)
            least[tour.members] = min(price, apart)
            if not (may_split and apart <= price):
                yield Loop(
                    drone_type,
                    hub,
                    visits,
                    finder.cargo[tour.members],
                    drone.launch_s + tour.flight_s + drone.recovery_s,
                    tour.latest_s - drone.launch_s,
                    tour.energy_wh,
                    price,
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
