"""The best plan of a tiny problem, by trying every sequence of stops, tasks and breaks.

It shares no code with any solver. The evaluator judges each complete plan; the search only
passes over those that already break a rule or already cost too much.

It is exact in unserved priority, idle carriers, lateness and objective, but for the cases that
`delays.py` lists. It does not break ties by energy or distance, and takes no locked routes.
A carrier may leave as a break's window closes, if owing no break is worth it.
"""

import math
from itertools import combinations, permutations
from typing import NamedTuple

import pytest

from droneroute.model import Objective
from droneroute.model.energy import PerKgKm, Phase
from droneroute.model.evaluate import check_routes, evaluate
from droneroute.model.features import Feature, features_of
from droneroute.model.load import EMPTY, Load
from droneroute.model.plan import Plan, Route, Sortie, Stop, Task, TaskKind
from droneroute.model.problem import NodeKind
from droneroute.model.report import ActivityKind
from droneroute.model.traffic import driving_s
from droneroute.model.visits import joined_stops, lateness_s, service_start_s
from tests.support.delays import with_best_delays
from tests.support.flights import batches_of, fly, leg, leg_wh
from tests.support.random_days import DAY_FEATURES

QUICK_SIZES = {
    "flying-sidekicks": 5,
    "shortest-wait": 5,
    "relief-fleet": 4,
    "mobile-hubs": 4,
    "ev-motherships": 4,
    "best-mix": 3,
}
"""Customers at which a `preset_problem` takes about 0.3 s on average. Each more costs ten-fold.

So does a `day_problem` with 3, at most two carriers and two drones each. A few take many seconds.
"""

_SLACK = 1e-4
_SERVE, _RELOAD = Task(TaskKind.SERVE), Task(TaskKind.RELOAD)
_ORDERED = (TaskKind.SERVE, TaskKind.LAUNCH, TaskKind.RECOVER)
_BY_THE_CLOCK = {
    *(Feature.TIME_WINDOWS, Feature.SEVERAL_WINDOWS, Feature.READY_TIMES),
    *(Feature.OPENING_HOURS, Feature.TRAFFIC, Feature.BREAKS),
}


def brute_force(problem):
    """The report of a best plan."""
    assert not problem.locked
    return _Search(problem).run()


def assert_same_score(report, best):
    """`report` breaks no rule, and is as good as `best` in all but the energy tie-break."""
    assert not report.violations
    assert report.score.without_tie_breaks == pytest.approx(
        best.score.without_tie_breaks, rel=2e-6, abs=1e-5
    )


def _delays_may_mend(problem, violations):
    charges = any(problem.pack_count(d) and d.charge_s < math.inf for d in problem.drone_types)
    of_drones = {"battery", "flight-time"} if problem.rules.hover or charges else ()
    return all(
        each.rule == "duty" or (each.slot is not None and each.rule in of_drones)
        for each in violations
    )


def _total_s(lane, kind):
    return sum(each.end_s - each.start_s for each in lane.activities if each.kind is kind)


class _Aloft(NamedTuple):
    sortie: int
    launch_stop: int
    launch_node: int
    launched_busy_s: float
    launched_duty_s: float
    turns_back_s: float


class _Day(NamedTuple):
    """A plan under construction. Its clocks and totals never overstate."""

    routes: tuple
    left: frozenset
    finishes: tuple = ()
    served_at: tuple = ()
    """(start of service, node) of each customer so far."""
    cost: float = 0.0
    energy_wh: float = 0.0
    carrier: int = 0
    stops: tuple = ()
    sorties: tuple = ()
    aloft: tuple = ()
    depart_s: float = 0.0
    start_s: float = 0.0
    clock_s: float = 0.0
    busy_s: float = 0.0
    """The time since the start, without any waiting."""
    duty_s: float = 0.0
    """The same with the waits for drones, which no later start avoids."""
    batch_s: float = 0.0
    """When the carrier's last service started."""
    visits: int = 0
    breaks: frozenset = frozenset()
    """Those that it owes unless it finishes first."""
    trip_from: int | None = None
    """The depot at which it loaded. None until then, if it starts away."""
    trip_busy_s: float = 0.0
    """`busy_s` when the trip began."""
    trip_load: Load = EMPTY
    trip_m: float = 0.0
    trip_wh: float = 0.0
    collected: frozenset = frozenset()
    """The collections that have yet to be delivered."""


class _Search:
    def __init__(self, problem):
        self.problem, self.rules, self.nodes = problem, problem.rules, problem.nodes
        self.best = evaluate(problem, Plan())
        self.score, self.unserved = self.best.score, 0.0
        self.flights, self.delayed, self.mendable = {}, {}, {}
        features = set(features_of(problem))
        self.may_leave_later = bool(features & _BY_THE_CLOCK)
        # If no clock or load can tell, loops from one stop may be flown one by one, in any order.
        self.one_by_one = (
            problem.objective in (Objective.COST, Objective.ENERGY)
            and not self.rules.recover_at_later_stop
            and not self.rules.carriers_serve
            and not features & {*DAY_FEATURES, Feature.TIME_WINDOWS}
            and all(
                math.isinf(min(problem.back_by_s(each), *each.capacity))
                and (problem.objective is Objective.ENERGY or not each.cost_per_hour)
                for each in problem.carriers
            )
        )

    def run(self):
        everyone = self.problem.customers
        left_out = [
            set(c) for size in range(len(everyone) + 1) for c in combinations(everyone, size)
        ]
        for self.unserved, _, skipped in sorted(
            (sum(self.nodes[n].priority for n in skipped), index, skipped)
            for index, skipped in enumerate(left_out)
        ):
            ends = {
                end
                for n in skipped
                for end in (self.nodes[n].collected_at, self.nodes[n].delivered_at)
            }
            if self.unserved <= self.score.unserved_priority + 1e-9 and ends <= {None, *skipped}:
                self._next_carrier(_Day((), frozenset(everyone) - skipped), 0)
        return self.best

    def _next_carrier(self, day, first):
        if not day.left:
            self._judge(day.routes)
        for index, carrier in list(enumerate(self.problem.carriers))[first:]:
            if day.left or carrier.needs_route:
                for started in self._departures(day, index):
                    self._extend(started)

    def _departures(self, day, index):
        """At once, and as each break's window closes."""
        carrier = self.problem.carriers[index]
        origin, on_duty = carrier.origin, carrier.on_duty
        opens_s = 0.0 if carrier.starts_away else self.nodes[origin.node].opens_s
        ready_s = max(origin.time_s, carrier.available_from_s, opens_s)
        later = {
            each.closes_s for each in carrier.breaks if each.closes_s > ready_s and not on_duty
        }
        for depart_s in (0.0, *sorted(later)):
            start_s = origin.time_s if on_duty else max(ready_s, depart_s)
            owed = (
                n for n, each in enumerate(carrier.breaks) if on_duty or each.closes_s > start_s
            )
            yield _Day(
                *(day.routes, day.left, day.finishes, day.served_at),
                *(day.cost + carrier.fixed_cost, day.energy_wh, index, (Stop(origin.node),)),
                depart_s=depart_s,
                start_s=start_s,
                clock_s=max(ready_s, depart_s),
                breaks=frozenset(owed),
                trip_from=None if carrier.starts_away else origin.node,
                trip_wh=origin.used_wh,
            )

    def _judge(self, routes):
        report = evaluate(self.problem, Plan(routes))
        self._keep_if_better(report)
        if not _delays_may_mend(self.problem, report.violations):
            return
        savings = {route.carrier: self._most_saved_by_delays(report, route) for route in routes}
        hope = report.score._replace(value=report.value - sum(savings.values()))
        if not hope._replace(energy_wh=math.inf).beats(self.score):
            return
        for route in routes:
            if route not in self.delayed:
                is_best = not savings[route.carrier] and not check_routes(self.problem, [route])[1]
                self.delayed[route] = route if is_best else with_best_delays(self.problem, route)
            if not self.delayed[route]:
                return
        self._keep_if_better(evaluate(self.problem, Plan(tuple(map(self.delayed.get, routes)))))

    def _keep_if_better(self, report):
        if report.feasible and report.score.beats(self.score):
            self.best, self.score = report, report.score

    def _most_saved_by_delays(self, report, route):
        lanes = [lane for lane in report.lanes if lane.carrier == route.carrier]
        carrier = self.problem.carriers[route.carrier]
        if self.problem.objective is Objective.ENERGY:
            return sum(lane.energy_by_phase[Phase.HOVER] for lane in lanes)
        if (
            self.problem.objective is Objective.COST
            and self.may_leave_later
            and not carrier.on_duty
        ):
            return carrier.cost_per_hour * _total_s(lanes[0], ActivityKind.WAIT) / 3600
        return 0.0

    def _extend(self, day, last=False):
        """Try each task that could come next at this stop, and then each way on."""
        if self._breaks_a_rule(day) or self._costs_too_much(day):
            return
        stop, carrier = day.stops[-1], self.problem.carriers[day.carrier]
        kinds, place = [task.kind for task in stop.tasks], self.nodes[stop.node].kind
        for aloft in day.aloft if carrier.returns or not last else ():
            if recovered := self._recover(day, aloft, last):
                self._extend(recovered, last)
        if last:
            if not (day.aloft or day.collected):
                self._finish(day)
            return
        if len(day.aloft) != (1 if self.one_by_one else carrier.max_airborne):
            for launched in self._launches(day):
                self._extend(launched)
        midway, is_serving = len(day.stops) > 1, stop.tasks[-1:] == (_SERVE,)
        if midway and place is NodeKind.CUSTOMER and TaskKind.SERVE not in kinds:
            if served := self._serve(day):
                self._extend(served)
        elif midway and place is NodeKind.DEPOT and TaskKind.RELOAD not in kinds:
            if reloaded := self._reload(day):
                self._extend(reloaded)
        elif (may_leave := self.rules.recover_at_later_stop or not day.aloft) or is_serving:
            for node, is_last in self._ways_on(day):
                stays = not is_last and self.problem.same_place(stop.node, node)
                if (may_leave or stays) and (moved := self._drive(day, node, is_last)):
                    self._extend(moved, is_last)
        for index in () if day.aloft else day.breaks:
            rest, task = carrier.breaks[index], Task(TaskKind.BREAK, break_index=index)
            rested = self._do(day, task, rest.duration_s, rest.opens_s)
            self._extend(rested._replace(breaks=day.breaks - {index}))

    def _finish(self, day):
        route, carrier = (
            Route(day.carrier, day.stops, day.sorties, day.depart_s),
            self.problem.carriers[day.carrier],
        )
        if not (route.served or carrier.needs_route):
            return
        if day.left:
            if route not in self.mendable:
                violations = check_routes(self.problem, [route])[1]
                self.mendable[route] = _delays_may_mend(self.problem, violations)
            if not self.mendable[route]:
                return
        # A carrier that does nothing at all has no finish.
        finish_s = day.clock_s if route.served or day.busy_s else 0.0
        done = day._replace(
            routes=(*day.routes, route),
            finishes=(*day.finishes, finish_s),
            cost=day.cost + carrier.cost_per_hour * self._duty_s(day) / 3600,
        )
        self._next_carrier(done, day.carrier + 1)

    def _duty_s(self, day):
        if self.may_leave_later and not self.problem.carriers[day.carrier].on_duty:
            return day.duty_s
        return day.clock_s - day.start_s

    def _still_to_serve(self, day):
        """(earliest start, node) of those that no other carrier is left to serve."""
        if day.carrier < len(self.problem.carriers) - 1:
            return []
        here, starts = day.stops[-1].node, []
        for index in day.left:
            may_join_batch = self.problem.same_place(here, index)
            now_s = day.batch_s if may_join_batch else day.clock_s
            starts.append((service_start_s(self.nodes[index], now_s), self.nodes[index]))
        return starts

    def _breaks_a_rule(self, day):
        carrier, now_s = self.problem.carriers[day.carrier], day.clock_s - _SLACK
        here = self.nodes[day.stops[-1].node]
        return (
            now_s > self.problem.back_by_s(carrier)
            or (here.kind is not NodeKind.CUSTOMER and now_s > here.closes_s)
            or any(now_s > carrier.breaks[index].closes_s for index in day.breaks)
            or self._duty_s(day) > carrier.max_duty_s + _SLACK
            or day.trip_m > carrier.range_m + _SLACK
            or day.trip_wh > carrier.usable_wh + _SLACK
            or any(start_s > node.latest_s + _SLACK for start_s, node in self._still_to_serve(day))
        )

    def _costs_too_much(self, day):
        if self.unserved < self.score.unserved_priority - 1e-9:
            return False
        idle = (day.carrier - len(day.routes)) * self.rules.use_every_vehicle
        if idle != self.score.idle_carriers:
            return idle > self.score.idle_carriers
        starts, now_s = [*day.served_at, *self._still_to_serve(day)], day.clock_s
        late = sum(
            (node.late_cost_per_hour or 0) * lateness_s(node, s) / 3600 for s, node in starts
        )
        if self.problem.objective is not Objective.COST and abs(late - self.score.late_cost) > 1e-9:
            return late > self.score.late_cost
        match self.problem.objective:
            case Objective.MAKESPAN:
                least = max((now_s, *day.finishes))
            case Objective.RETURN_TIMES:
                least = now_s + sum(day.finishes)
            case Objective.TOTAL_WAIT:
                least = sum(start_s * node.wait_share for start_s, node in starts)
            case Objective.WEIGHTED_WAIT:
                least = sum(start_s * node.priority for start_s, node in starts)
            case Objective.LAST_DELIVERY:
                least = max((start_s for start_s, _ in starts), default=0.0)
            case Objective.COST:
                hourly = self.problem.carriers[day.carrier].cost_per_hour
                least = day.cost + late + hourly * self._duty_s(day) / 3600
            case Objective.ENERGY:
                least = day.energy_wh
        return least >= self.score.value - 1e-9

    def _may_take(self, day, index, vehicle):
        """Whether the carrier or its drone may serve the node on this trip."""
        carrier, node = self.problem.carriers[day.carrier], self.nodes[index]
        is_loaded = node.aboard if day.trip_from is None else node.depot in (None, day.trip_from)
        return (
            (node.by_air if getattr(vehicle, "flies", True) else node.by_ground)
            and (is_loaded or not node.loads_at_depot)
            and node.carrier in (None, day.carrier)
            and node.vehicle_type in (None, carrier.type_name)
            and node.needs <= carrier.skills & vehicle.skills
        )

    def _ways_on(self, day):
        carrier, rules = self.problem.carriers[day.carrier], self.rules
        if not day.left or day.carrier < len(self.problem.carriers) - 1:
            yield carrier.last_node(day.stops[-1].node), True
        for node in sorted(day.left) if rules.carriers_serve else ():
            if self._may_take(day, node, carrier):
                yield node, False
        hub_stops, visited = 0, set()
        for stop in day.stops[1:]:
            hub_stops += stop.node in self.problem.hubs
            visited = set() if stop.node in self.problem.depots else visited | {stop.node}
        if rules.flights_at_hubs and hub_stops != rules.max_hubs_per_carrier:
            yield from ((hub, False) for hub in self.problem.hubs if hub not in visited)
        if rules.reloads:
            yield from ((depot, False) for depot in carrier.reloads_at)

    def _drive(self, day, node, last):
        problem, carrier, here = self.problem, self.problem.carriers[day.carrier], day.stops[-1]
        drive_s, drive_m = leg(problem, carrier, here.node, node)
        if here.node in problem.hubs and not here.tasks and len(day.stops) > 1:
            there_s, there_m = leg(problem, carrier, day.stops[-2].node, here.node)
            direct_s, direct_m = leg(problem, carrier, day.stops[-2].node, node)
            if direct_s <= there_s + drive_s + 1e-9 and direct_m <= there_m + drive_m + 1e-9:
                return None  # A hub with nothing to do is of use only as a short cut.
        serves = node in day.left and not last
        visits = day.visits + (serves and not self._continues_visit(day.stops, node))
        if math.isinf(drive_s) or (carrier.max_stops is not None and visits > carrier.max_stops):
            return None
        leave_s, least_s, driven_s = max(day.clock_s, self._opens_s(day)), drive_s, drive_s
        if problem.traffic and not carrier.flies:
            least_s *= min(problem.traffic.by_hour)
            driven_s = driving_s(problem.traffic, leave_s, drive_s)
        drive_wh = leg_wh(carrier, 0.0, drive_s, drive_m)
        return day._replace(
            stops=(*day.stops, Stop(node)),
            left=day.left - {node} if serves else day.left,
            visits=visits,
            clock_s=leave_s + driven_s,
            busy_s=day.busy_s + least_s,
            duty_s=day.duty_s + least_s,
            trip_m=day.trip_m + drive_m,
            trip_wh=day.trip_wh + drive_wh,
            cost=day.cost + carrier.cost_per_km * drive_m / 1000,
            energy_wh=day.energy_wh + drive_wh,
        )

    def _continues_visit(self, stops, node):
        return len(stops) > 1 and self.problem.same_place(stops[-1].node, node)

    def _opens_s(self, day):
        here = self.nodes[day.stops[-1].node]
        return 0.0 if here.kind is NodeKind.CUSTOMER else here.opens_s

    def _do(self, day, task, duration_s, ready_s=0.0):
        """The day with this task added, or None if that breaks the order of tasks."""
        stop, rules = day.stops[-1], self.rules
        tasks = (*stop.tasks, task)
        if task.kind is not TaskKind.BREAK:
            ready_s = max(ready_s, self._opens_s(day))
            if rules.one_flight_per_stop and task.kind in [each.kind for each in stop.tasks]:
                return None
        stops = (*day.stops[:-1], Stop(stop.node, tasks))
        first = joined_stops(self.problem, stops)[-1] if self.problem.shares_places else -1
        own = [t.sortie for each in stops[first:] for t in each.tasks if t.kind is TaskKind.LAUNCH]
        ranks = [
            rules.task_order.rank(each.kind)
            for each in tasks
            if each.kind in _ORDERED and not (each.kind is TaskKind.RECOVER and each.sortie in own)
        ]
        if ranks != sorted(ranks):
            return None
        return day._replace(
            stops=stops,
            clock_s=max(day.clock_s, ready_s) + duration_s,
            busy_s=day.busy_s + duration_s,
            duty_s=day.duty_s + duration_s,
        )

    def _reload(self, day):
        carrier, here = self.problem.carriers[day.carrier], day.stops[-1].node
        # To come back to a depot with nothing done since is of no use. A launch is something.
        for index, stop in reversed(list(enumerate(day.stops))):
            if any(task != _RELOAD for task in stop.tasks) or (carrier.start and not index):
                break
            if stop.node == here and index < len(day.stops) - 1:
                return None
        if day.collected:
            return None
        day = self._do(day, _RELOAD, carrier.reload_s)
        fresh = {"trip_load": EMPTY, "trip_m": 0.0, "trip_wh": 0.0}
        return day._replace(trip_from=here, trip_busy_s=day.busy_s, **fresh)

    def _hand_out(self, day, index):
        """Account for a node's goods. None if the carrier cannot have had them aboard."""
        carrier, node = self.problem.carriers[day.carrier], self.nodes[index]
        if node.delivered_at is not None:
            return day._replace(collected=day.collected | {index})
        if node.collected_at is not None:
            rest = day.collected - {node.collected_at}
            return day._replace(collected=rest) if rest != day.collected else None
        if not (load := day.trip_load + node.delivery).fits(carrier.capacity):
            return None
        energy = carrier.energy
        by_distance = isinstance(energy, PerKgKm) and energy.airspeed_mps is None
        hauled_wh = energy.wh_per_kg_km * node.delivery.kg * day.trip_m / 1000 if by_distance else 0
        ready_s = node.ready_s + day.busy_s - day.trip_busy_s if node.ready_s else 0.0
        return day._replace(
            trip_load=load,
            trip_wh=day.trip_wh + hauled_wh,
            energy_wh=day.energy_wh + hauled_wh,
            clock_s=max(day.clock_s, ready_s),
        )

    def _serve(self, day):
        *earlier, stop = day.stops
        node, before = self.nodes[stop.node], earlier[-1]
        if not (day := self._hand_out(day, stop.node)):
            return None
        start_s, duration_s = service_start_s(node, day.clock_s), node.handling_s
        if not self._continues_visit(earlier, stop.node):
            duration_s += self.problem.carriers[day.carrier].service_s + node.service_s
        elif (*before.tasks[-1:], *stop.tasks) == (_SERVE,) and node.starts_with(
            self.nodes[before.node]
        ):
            start_s = day.batch_s
        day = self._do(day, _SERVE, duration_s, start_s)
        if not day or start_s > node.latest_s + _SLACK:
            return None
        return day._replace(served_at=(*day.served_at, (start_s, node)), batch_s=start_s)

    def _may_fly_at(self, node, at_depot):
        kinds = {NodeKind.DEPOT: at_depot, NodeKind.CUSTOMER: self.rules.flights_at_customers}
        return kinds.get(self.nodes[node].kind, True)

    def _launches(self, day):
        stop, rules, carrier = day.stops[-1], self.rules, self.problem.carriers[day.carrier]
        if not (day.left and self._may_fly_at(stop.node, rules.launch_at_depot)):
            return
        flown = {sortie.slot for sortie in day.sorties}
        taken = flown if rules.one_sortie_per_drone else set()
        taken = taken | {day.sorties[aloft.sortie].slot for aloft in day.aloft}
        # Of equal drones that have not yet flown, any will do.
        used = carrier.origin.drone_used_wh, carrier.origin.pack_used_wh
        fresh = {
            (kind, *(each[slot : slot + 1] for each in used)): slot
            for slot, kind in reversed(list(enumerate(carrier.drones)))
            if slot not in flown
        }
        lowest = min(day.sorties[-1].visits) if self.one_by_one and stop.tasks else -1
        for slot in sorted((flown | set(fresh.values())) - taken):
            flyable = [
                node
                for node in sorted(day.left)
                if self._may_take(day, node, self.problem.drone_in(day.carrier, slot))
                and (rules.drone_pickups or not self.nodes[node].has_pickup)
                and node > lowest
            ]
            for size in range(1, 1 + (rules.max_sortie_parcels or len(flyable))):
                for visits in permutations(flyable, size):
                    if launched := self._launch(day, Sortie(slot, visits), slot not in flown):
                        yield launched

    def _launch(self, day, sortie, first_flight):
        drone, here = self.problem.drone_in(day.carrier, sortie.slot), day.stops[-1].node
        flight = self._flight(drone, (here, *sortie.visits), len(sortie.visits))
        for node in sortie.visits:
            day = flight and day and self._hand_out(day, node)
        day = day and self._do(day, Task(TaskKind.LAUNCH, len(day.sorties)), drone.launch_s)
        if not day:
            return None
        clock_s, served_at = day.clock_s, list(day.served_at)
        for batch in self._batches(drone, here, sortie.visits):
            clock_s = service_start_s(batch.nodes[0], clock_s + batch.travel_s)
            if any(clock_s > node.latest_s + _SLACK for node in batch.nodes):
                return None
            served_at += [(clock_s, node) for node in batch.nodes]
            clock_s += batch.service_s
        aloft = _Aloft(len(day.sorties), len(day.stops), here, day.busy_s, day.duty_s, clock_s)
        return day._replace(
            left=day.left - set(sortie.visits),
            sorties=(*day.sorties, sortie),
            aloft=(*day.aloft, aloft),
            served_at=tuple(served_at),
            cost=day.cost + drone.fixed_cost * first_flight + flight.cost,
            energy_wh=day.energy_wh + flight.energy_wh,
        )

    def _recover(self, day, aloft, last):
        rules, here, sortie = self.rules, day.stops[-1].node, day.sorties[aloft.sortie]
        drone = self.problem.drone_in(day.carrier, sortie.slot)
        if (
            not self._may_fly_at(here, rules.recover_at_depot)
            or (aloft.launch_stop == len(day.stops) and not rules.recover_at_same_stop)
            or ({here, aloft.launch_node} <= {*self.problem.depots} and not rules.depot_to_depot)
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
        hover_wh = hover_s * drone.rates(0.0).hover_w / 3600
        if not self._within_limits(drone, whole.flight_s + hover_s, whole.energy_wh + hover_wh):
            return None
        task = Task(TaskKind.RECOVER, aloft.sortie)
        lands_s = aloft.turns_back_s + whole.flight_s - outward.flight_s
        if alone:
            day = self._do(day, task, 0.0, lands_s + drone.recovery_s)
        else:
            day = self._do(day, task, drone.recovery_s, lands_s)
        return day and day._replace(
            aloft=tuple(other for other in day.aloft if other != aloft),
            duty_s=max(day.duty_s, aloft.launched_duty_s + whole.flight_s + drone.recovery_s),
            cost=day.cost + whole.cost - outward.cost,
            energy_wh=day.energy_wh + whole.energy_wh - outward.energy_wh + hover_wh,
        )

    def _within_limits(self, drone, flight_s, energy_wh):
        limit_s = self.problem.flight_limit_s(drone)
        return flight_s <= limit_s + _SLACK and energy_wh <= drone.usable_wh + _SLACK

    def _batches(self, drone, origin, visits):
        if (key := (drone.name, origin, visits)) not in self.flights:
            self.flights[key] = list(batches_of(self.problem, drone, origin, visits))
        return self.flights[key]

    def _flight(self, drone, path, visits):
        """A flight with no waiting, or None if the drone cannot make it."""
        key = drone.name, path, visits
        if key not in self.flights:
            flight = fly(self.problem, drone, path, visits)
            fits = flight and self._within_limits(drone, flight.flight_s, flight.energy_wh)
            self.flights[key] = flight if fits else None
        return self.flights[key]
