"""The best plan of a tiny problem, by trying every sequence of stops and tasks.

It shares no code with any solver. The evaluator judges each complete plan; the search only
passes over those that already break a rule or already cost too much.

It is exact in unserved priority, idle carriers and objective. It does not break ties by energy,
and takes no locked routes or away starts.
"""

import math
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

import pytest

from droneroute.model import Objective
from droneroute.model.energy import PerKgKm
from droneroute.model.evaluate import evaluate
from droneroute.model.plan import Plan, Route, Sortie, Stop, Task, TaskKind
from droneroute.model.problem import NodeKind
from tests.support.flights import fly, leg, leg_wh, with_best_delays

QUICK_SIZES = {
    "flying-sidekicks": 5,
    "shortest-wait": 5,
    "relief-fleet": 4,
    "mobile-hubs": 4,
    "ev-motherships": 4,
    "best-mix": 3,
}
"""Customers at which a `preset_problem` takes about 0.3 s on average. Each more costs ten-fold."""

_SLACK = 1e-4
_SERVE, _RELOAD = Task(TaskKind.SERVE), Task(TaskKind.RELOAD)


def brute_force(problem):
    """The report of a best plan."""
    assert not problem.locked
    assert not any(carrier.start for carrier in problem.carriers)
    return _Search(problem).run()


def assert_same_score(report, best):
    """`report` breaks no rule, and is as good as `best` in all but the energy tie-break."""
    assert not report.violations
    assert report.score.without_tie_breaks == pytest.approx(
        best.score.without_tie_breaks, rel=2e-6, abs=1e-5
    )


def _last_trip(stops, carrier):
    return stops[max(n for n, stop in enumerate(stops) if stop.node == carrier.depot) :]


class _Aloft(NamedTuple):
    sortie: int
    launch_stop: int
    launch_node: int
    launched_s: float
    launched_busy_s: float


class _Day(NamedTuple):
    """A plan under construction. Its clocks and totals never overstate."""

    routes: tuple
    left: frozenset
    carrier: int = 0
    stops: tuple = ()
    sorties: tuple = ()
    aloft: tuple = ()
    clock_s: float = 0.0
    busy_s: float = 0.0
    """The clock without any waiting."""
    trip_kg: float = 0.0
    trip_m: float = 0.0
    finishes: tuple = ()
    served_at: tuple = ()
    """(start of service, priority) of each customer so far."""
    cost: float = 0.0
    energy_wh: float = 0.0


class _Search:
    def __init__(self, problem):
        self.problem, self.rules, self.nodes = problem, problem.rules, problem.nodes
        self.best = evaluate(problem, Plan())
        self.unserved = 0.0
        self.flights = {}
        # If no clock or load can tell, loops from one stop may be flown one by one, in any order.
        self.one_by_one = (
            problem.objective in (Objective.COST, Objective.ENERGY)
            and not self.rules.recover_at_later_stop
            and not self.rules.carriers_serve
            and all(node.opens_s == 0 and math.isinf(node.closes_s) for node in self.nodes)
            and all(
                math.isinf(min(problem.back_by_s(each), each.capacity.kg, each.capacity.parcels))
                and (problem.objective is Objective.ENERGY or not each.cost_per_hour)
                for each in problem.carriers
            )
        )

    def run(self):
        everyone = self.problem.customers
        left_out = [set(c) for size in range(len(everyone)) for c in combinations(everyone, size)]
        for self.unserved, _, skipped in sorted(
            (sum(self.nodes[n].priority for n in skipped), index, skipped)
            for index, skipped in enumerate(left_out)
        ):
            if self.unserved <= self.best.unserved_priority + 1e-9:
                self._next_carrier(_Day((), frozenset(everyone) - skipped), 0)
        return self.best

    def _next_carrier(self, day, index):
        if not day.left:
            self._judge(Plan(day.routes))
            return
        for carrier in range(index, len(self.problem.carriers)):
            model = self.problem.carriers[carrier]
            fresh = {"sorties": (), "clock_s": 0.0, "busy_s": 0.0, "trip_kg": 0.0, "trip_m": 0.0}
            cost = day.cost + model.fixed_cost
            self._extend(
                day._replace(carrier=carrier, stops=(Stop(model.depot),), cost=cost, **fresh)
            )

    def _judge(self, plan):
        report = evaluate(self.problem, plan)
        hovers = self.rules.hover and any(
            activity.kind == "hover" for lane in report.lanes for activity in lane.activities
        )
        broken = {violation.rule for violation in report.violations}
        wasteful = self.problem.objective is Objective.ENERGY
        promising = wasteful or (broken and report.score.beats(self.best.score))
        if hovers and promising and broken <= {"battery", "flight-time"}:
            report = evaluate(self.problem, with_best_delays(report))
        if report.feasible and report.score.beats(self.best.score):
            self.best = report

    def _extend(self, day, last=False):
        """Try each task that could come next at this stop, and then each way on."""
        if self._hopeless(day):
            return
        stop, carrier = day.stops[-1], self.problem.carriers[day.carrier]
        kinds = [task.kind for task in stop.tasks]
        for aloft in day.aloft:
            if recovered := self._recover(day, aloft, last):
                self._extend(recovered, last)
        if last:
            if not day.aloft:
                self._finish(day)
            return
        if not (self.one_by_one and day.aloft):
            for launched in self._launches(day):
                self._extend(launched)
        if self.nodes[stop.node].kind is NodeKind.CUSTOMER and TaskKind.SERVE not in kinds:
            if served := self._serve(day):
                self._extend(served)
        elif stop.node == carrier.depot and len(day.stops) > 1 and TaskKind.RELOAD not in kinds:
            # A trip on which nothing is done needs no reload. It may be a launch from here alone.
            trip = (*_last_trip(day.stops[:-1], carrier), stop)
            if any(task != _RELOAD for each in trip for task in each.tasks):
                reloaded = self._do(day, _RELOAD, carrier.reload_s)
                self._extend(reloaded._replace(trip_kg=0.0, trip_m=0.0))
        elif self.rules.recover_at_later_stop or not day.aloft:
            for node, is_last in self._ways_on(day):
                if moved := self._drive(day, node):
                    self._extend(moved, is_last)

    def _finish(self, day):
        route = Route(day.carrier, day.stops, day.sorties)
        hourly = self.problem.carriers[day.carrier].cost_per_hour * day.clock_s / 3600
        done = day._replace(
            routes=(*day.routes, route),
            finishes=(*day.finishes, day.clock_s),
            cost=day.cost + hourly,
        )
        if route.served:
            self._next_carrier(done, day.carrier + 1)

    def _hopeless(self, day):
        carrier, now = self.problem.carriers[day.carrier], day.clock_s
        if now > self.problem.back_by_s(carrier) + _SLACK or day.trip_m > carrier.range_m + _SLACK:
            return True
        if day.trip_kg > carrier.capacity.kg + _SLACK:
            return True
        waiting = day.left if day.carrier == len(self.problem.carriers) - 1 else ()
        if any(self.nodes[node].closes_s < now - _SLACK for node in waiting):
            return True
        if self.unserved < self.best.unserved_priority - 1e-9:
            return False
        idle = (day.carrier - len(day.routes)) * self.rules.use_every_vehicle
        if idle != self.best.score.idle_carriers:
            return idle > self.best.score.idle_carriers
        starts = [*day.served_at, *((now, self.nodes[node].priority) for node in waiting)]
        match self.problem.objective:
            case Objective.MAKESPAN:
                least = max((now, *day.finishes))
            case Objective.RETURN_TIMES:
                least = now + sum(day.finishes)
            case Objective.TOTAL_WAIT:
                least = sum(start_s for start_s, _ in starts)
            case Objective.WEIGHTED_WAIT:
                least = sum(start_s * priority for start_s, priority in starts)
            case Objective.LAST_DELIVERY:
                least = max((start_s for start_s, _ in starts), default=0.0)
            case Objective.COST:
                least = day.cost + carrier.cost_per_hour * now / 3600
            case Objective.ENERGY:
                least = day.energy_wh
        return least >= self.best.value - 1e-9

    def _ways_on(self, day):
        carrier, rules = self.problem.carriers[day.carrier], self.rules
        if not day.left or day.carrier < len(self.problem.carriers) - 1:
            yield carrier.depot, True
        for node in sorted(day.left) if rules.carriers_serve else ():
            allowed = self.nodes[node].by_air if carrier.flies else self.nodes[node].by_ground
            if allowed and self.nodes[node].carrier in (None, day.carrier):
                yield node, False
        hub_stops = sum(stop.node in self.problem.hubs for stop in day.stops)
        if rules.flights_at_hubs and hub_stops != rules.max_hubs_per_carrier:
            visited = {stop.node for stop in _last_trip(day.stops, carrier)}
            yield from ((hub, False) for hub in self.problem.hubs if hub not in visited)
        if rules.reloads:
            yield carrier.depot, False

    def _drive(self, day, node):
        carrier, here = self.problem.carriers[day.carrier], day.stops[-1]
        drive_s, drive_m = leg(carrier, here.node, node)
        if here.node in self.problem.hubs and not here.tasks:
            there_s, there_m = leg(carrier, day.stops[-2].node, here.node)
            direct_s, direct_m = leg(carrier, day.stops[-2].node, node)
            if direct_s <= there_s + drive_s + 1e-9 and direct_m <= there_m + drive_m + 1e-9:
                return None  # A hub with nothing to do is of use only as a short cut.
        if math.isinf(drive_s):
            return None
        return day._replace(
            stops=(*day.stops, Stop(node)),
            left=day.left - {node},
            clock_s=day.clock_s + drive_s,
            busy_s=day.busy_s + drive_s,
            trip_m=day.trip_m + drive_m,
            cost=day.cost + carrier.cost_per_km * drive_m / 1000,
            energy_wh=day.energy_wh + leg_wh(carrier, 0.0, drive_s, drive_m),
        )

    def _do(self, day, task, duration_s, ready_s=0.0):
        """The day with this task added, or None if that breaks the order of tasks."""
        stop, rules = day.stops[-1], self.rules
        tasks = (*stop.tasks, task)
        if rules.one_flight_per_stop and task.kind in [each.kind for each in stop.tasks]:
            return None
        own = [each.sortie for each in tasks if each.kind is TaskKind.LAUNCH]
        ranks = [
            rules.task_order.rank(each.kind)
            for each in tasks
            if each != _RELOAD and not (each.kind is TaskKind.RECOVER and each.sortie in own)
        ]
        if ranks != sorted(ranks):
            return None
        return day._replace(
            stops=(*day.stops[:-1], Stop(stop.node, tasks)),
            clock_s=max(day.clock_s, ready_s) + duration_s,
            busy_s=day.busy_s + duration_s,
        )

    def _hand_out(self, day, kg):
        """The carrier has held these kilograms since it last loaded."""
        energy = self.problem.carriers[day.carrier].energy
        by_distance = isinstance(energy, PerKgKm) and energy.airspeed_mps is None
        hauled_wh = energy.wh_per_kg_km * kg * day.trip_m / 1000 if by_distance else 0.0
        return day._replace(trip_kg=day.trip_kg + kg, energy_wh=day.energy_wh + hauled_wh)

    def _serve(self, day):
        node = self.nodes[day.stops[-1].node]
        start_s = max(day.clock_s, node.opens_s)
        duration_s = self.problem.carriers[day.carrier].service_s + node.service_s
        day = self._do(day, _SERVE, duration_s, start_s)
        if not day or start_s > node.closes_s + _SLACK:
            return None
        day = day._replace(served_at=(*day.served_at, (start_s, node.priority)))
        return self._hand_out(day, node.delivery.kg)

    def _may_fly_at(self, node, at_depot):
        kinds = {NodeKind.DEPOT: at_depot, NodeKind.CUSTOMER: self.rules.flights_at_customers}
        return kinds.get(self.nodes[node].kind, True)

    def _launches(self, day):
        stop, rules = day.stops[-1], self.rules
        if not self._may_fly_at(stop.node, rules.launch_at_depot):
            return
        slots = self.problem.carriers[day.carrier].drones
        flown = {sortie.slot for sortie in day.sorties}
        taken = flown if rules.one_sortie_per_drone else set()
        taken = taken | {day.sorties[aloft.sortie].slot for aloft in day.aloft}
        # Of drones of one type that have not yet flown, any will do.
        fresh = {slots[slot]: slot for slot in reversed(range(len(slots))) if slot not in flown}
        lowest = min(day.sorties[-1].visits) if self.one_by_one and stop.tasks else -1
        flyable = [
            node
            for node in sorted(day.left)
            if self.nodes[node].by_air
            and self.nodes[node].carrier in (None, day.carrier)
            and (rules.drone_pickups or not self.nodes[node].has_pickup)
            and node > lowest
        ]
        for slot in sorted((flown | set(fresh.values())) - taken):
            for size in range(1, 1 + (rules.max_sortie_parcels or len(flyable))):
                for visits in permutations(flyable, size):
                    if launched := self._launch(day, Sortie(slot, visits), slot not in flown):
                        yield launched

    def _launch(self, day, sortie, first_flight):
        drone, here = self.problem.drone_in(day.carrier, sortie.slot), day.stops[-1].node
        flight = self._flight(drone, (here, *sortie.visits), len(sortie.visits))
        day = flight and self._do(day, Task(TaskKind.LAUNCH, len(day.sorties)), drone.launch_s)
        if not day:
            return None
        clock_s, served_at = day.clock_s, list(day.served_at)
        for origin, visit in pairwise((here, *sortie.visits)):
            node = self.nodes[visit]
            clock_s = max(clock_s + leg(drone, origin, visit)[0], node.opens_s)
            if clock_s > node.closes_s + _SLACK:
                return None
            served_at.append((clock_s, node.priority))
            clock_s += drone.service_s + node.service_s
        aloft = _Aloft(len(day.sorties), len(day.stops), here, day.clock_s, day.busy_s)
        day = day._replace(
            left=day.left - set(sortie.visits),
            sorties=(*day.sorties, sortie),
            aloft=(*day.aloft, aloft),
            served_at=tuple(served_at),
            cost=day.cost + drone.fixed_cost * first_flight + flight.cost,
            energy_wh=day.energy_wh + flight.energy_wh,
        )
        return self._hand_out(day, sum(self.nodes[node].delivery.kg for node in sortie.visits))

    def _recover(self, day, aloft, last):
        rules, here, sortie = self.rules, day.stops[-1].node, day.sorties[aloft.sortie]
        drone = self.problem.drone_in(day.carrier, sortie.slot)
        if (
            not self._may_fly_at(here, rules.recover_at_depot)
            or (aloft.launch_stop == len(day.stops) and not rules.recover_at_same_stop)
            or (here == aloft.launch_node in self.problem.depots and not rules.depot_to_depot)
        ):
            return None
        path, visits = (aloft.launch_node, *sortie.visits), len(sortie.visits)
        outward, whole = (
            self._flight(drone, path, visits),
            self._flight(drone, (*path, here), visits),
        )
        if not whole:
            return None
        alone = last and not rules.depot_recovery_needs_carrier
        hover_s = day.busy_s - aloft.launched_busy_s - whole.flight_s
        hover_s = max(0.0, hover_s) if rules.hover and not alone else 0.0
        hover_wh = hover_s * drone.energy.rates(0.0).hover_w / 3600 if drone.energy else 0.0
        if not self._within_limits(drone, whole.flight_s + hover_s, whole.energy_wh + hover_wh):
            return None
        task, lands_s = Task(TaskKind.RECOVER, aloft.sortie), aloft.launched_s + whole.flight_s
        if alone:
            day = self._do(day, task, 0.0, lands_s + drone.recovery_s)
        else:
            day = self._do(day, task, drone.recovery_s, lands_s)
        return day and day._replace(
            aloft=tuple(other for other in day.aloft if other != aloft),
            cost=day.cost + whole.cost - outward.cost,
            energy_wh=day.energy_wh + whole.energy_wh - outward.energy_wh + hover_wh,
        )

    def _within_limits(self, drone, flight_s, energy_wh):
        limit_s = self.problem.flight_limit_s(drone)
        return flight_s <= limit_s + _SLACK and energy_wh <= drone.usable_wh + _SLACK

    def _flight(self, drone, path, visits):
        """A flight with no waiting, or None if the drone cannot make it."""
        key = drone.name, path, visits
        if key not in self.flights:
            flight = fly(self.problem, drone, path, visits)
            fits = flight and self._within_limits(drone, flight.flight_s, flight.energy_wh)
            self.flights[key] = flight if fits else None
        return self.flights[key]
