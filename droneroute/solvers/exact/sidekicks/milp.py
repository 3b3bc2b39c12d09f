"""The MILP for one parcel a flight, recovered at a later stop, with any fleet.

Its arcs and sorties are those of Rinaldi et al. (2023), Moshref-Javadi et al. (2020) and
Kitjacharoenchai and Sittivijan (2023). To them it adds the order of the driver's tasks, hover
energy, windows and unserved customers.
"""

import math
from collections import defaultdict
from itertools import combinations, permutations
from typing import NamedTuple, assert_never

from droneroute.model import Objective
from droneroute.model.energy import SECONDS_PER_HOUR
from droneroute.model.plan import Route, Sortie, Stop, Task, TaskKind
from droneroute.solvers.exact.cuts import RouteChoice, count_changes
from droneroute.solvers.exact.milp import Linear, Milp, Values, is_set, total, value_of
from droneroute.solvers.exact.proof import Proof
from droneroute.solvers.exact.sidekicks.flights import (
    END,
    START,
    FlightColumn,
    flights_of,
    horizon_s,
)
from droneroute.solvers.exact.vehicles import leg_energy, may_stop_at, with_tolerance
from droneroute.solvers.problem_data import leg_tables, wait_weight

_Job = tuple[TaskKind, int]
"""The driver's service of a customer, or the launch or recovery of the drone that serves it."""


class _Event(NamedTuple):
    time_s: Linear
    rank: Linear
    """Orders events that take no time."""


class SidekickMilp:
    def __init__(self, proof: Proof) -> None:
        problem = self.problem = proof.problem
        self.milp = Milp(proof)
        self.horizon_s, self.ranks = horizon_s(problem), 5 * len(problem.customers) + 5
        self.unserved = {node: self.milp.binary() for node in problem.customers}
        self.served_at = {node: self.milp.continuous(self.horizon_s) for node in problem.customers}
        self._routes = [_RouteModel(self, proof, index) for index in range(len(problem.carriers))]
        require = self.milp.require
        for node, left in self.unserved.items():
            window = problem.nodes[node]
            require(total(route.serves(node) for route in self._routes) + left == 1)
            require(self.served_at[node] >= (1 - left) * window.opens_s)
            require(self.served_at[node] <= with_tolerance(window.closes_s))
        for kind, drone in enumerate(problem.drone_types):
            used = (
                is_used
                for route in self._routes
                for slot, is_used in route.uses.items()
                if route.carrier.drones[slot] == kind
            )
            require(total(used) <= (math.inf if drone.pool is None else drone.pool))
        idle = total(1 - route.works for route in self._routes)
        self.idle_carriers = idle * float(problem.rules.use_every_vehicle)
        self.value = self._objective()

    def choices(self, values: Values) -> list[RouteChoice]:
        return [route.choice(values) for route in self._routes if is_set(route.works, values)]

    def finish_before(self, time_s: float) -> None:
        for route in self._routes:
            self.milp.require(route.finish_s <= time_s)

    def event(self) -> _Event:
        return _Event(self.milp.continuous(self.horizon_s), self.milp.continuous(self.ranks))

    def no_later(self, early_s: Linear, late_s: Linear, when: Linear) -> None:
        """Holds if `when` is 1."""
        self.milp.require(late_s + (1 - when) * 2 * self.horizon_s >= early_s)

    def precedes(self, early: _Event, gap_s: Linear | float, late: _Event, when: Linear) -> None:
        self.no_later(early.time_s + gap_s, late.time_s, when)
        self.milp.require(late.rank + (1 - when) * (self.ranks + 1) >= early.rank + 1)

    def _objective(self) -> Linear:
        finishes = [route.finish_s for route in self._routes]
        match self.problem.objective:
            case Objective.MAKESPAN:
                return self.milp.maximum(finishes)
            case Objective.LAST_DELIVERY:
                return self.milp.maximum(self.served_at.values())
            case Objective.RETURN_TIMES:
                return total(finishes)
            case Objective.COST:
                return total(route.cost for route in self._routes)
            case Objective.ENERGY:
                return total(route.energy_wh for route in self._routes)
            case Objective.TOTAL_WAIT | Objective.WEIGHTED_WAIT:
                return total(s * wait_weight(self.problem, n) for n, s in self.served_at.items())
            case _:
                assert_never(self.problem.objective)


class _RouteModel:
    """One carrier's variables and rows. A stop is a customer's node, START or END."""

    def __init__(self, model: SidekickMilp, proof: Proof, index: int) -> None:
        problem, milp = self.problem, self.milp = model.problem, model.milp
        self.model, self.index, self.carrier = model, index, problem.carriers[index]
        self.customers = [node for node in problem.customers if may_stop_at(problem, index, node)]
        self.stops = [START, *self.customers, END]
        self.travel_s, self.distance_m = leg_tables(self.problem, self.carrier.network)
        self.arcs = {
            (origin, end): milp.binary()
            for origin, end in permutations(self.stops, 2)
            if origin != END
            and end != START
            and math.isfinite(self.travel_s[self._leg(origin, end)])
        }
        self.flights = {flight: milp.binary() for flight in flights_of(proof, index, self.stops)}
        self.uses = {slot: milp.binary() for slot in range(len(self.carrier.drones))}
        self.works = total(drives for arc, drives in self.arcs.items() if arc[0] == START)
        self.visits = {START: self.works} | {
            stop: total(drives for arc, drives in self.arcs.items() if arc[1] == stop)
            for stop in self.stops[1:]
        }
        self.arrives = {stop: model.event() for stop in self.stops}
        self.departs = {stop: model.event() for stop in self.stops}
        self.finish_s = milp.continuous(with_tolerance(problem.back_by_s(self.carrier)))
        self.done_at: dict[_Job, dict[int, Linear]] = defaultdict(dict)
        self.takes_s: dict[_Job, Linear] = defaultdict(lambda: Linear(0.0))
        self._list_jobs()
        self.jobs = {job: model.event() for job in self.done_at}
        self.cost = self.works * self.carrier.fixed_cost
        self.cost += self.finish_s * (self.carrier.cost_per_hour / SECONDS_PER_HOUR)
        self.energy_wh = Linear(0.0)
        self._drive()
        self._carry()
        self._work_at_stops()
        self._fly()
        self._one_job_at_a_time()

    def serves(self, node: int) -> Linear:
        launched = total(self.done_at.get((TaskKind.LAUNCH, node), {}).values())
        return Linear(launched + self.visits.get(node, Linear(0.0)))

    def choice(self, values: Values) -> RouteChoice:
        arcs = [arc for arc, drives in self.arcs.items() if is_set(drives, values)]
        flights = [flight for flight, flies in self.flights.items() if is_set(flies, values)]
        sortie_of = {flight.customer: index for index, flight in enumerate(flights)}
        jobs = sorted(self.jobs, key=lambda job: value_of(self.jobs[job].rank, values))

        def task(kind: TaskKind, node: int) -> Task:
            start_s = value_of(self.jobs[kind, node].time_s, values)
            return Task(kind, sortie_of.get(node), start_s if kind is TaskKind.LAUNCH else 0.0)

        order, after = [START], dict(arcs)
        while order[-1] != END:
            order.append(after[order[-1]])
        stops = []
        for stop in order:
            here = [
                j for j in jobs if stop in self.done_at[j] and is_set(self.done_at[j][stop], values)
            ]
            stops.append(Stop(self._node(stop), tuple(task(*job) for job in here)))
        sorties = tuple(Sortie(flight.slot, (flight.customer,)) for flight in flights)
        return RouteChoice(
            [Route(self.index, tuple(stops), sorties)],
            [[flight.slot] for flight in flights],
            count_changes(
                [*map(self.arcs.__getitem__, arcs), *map(self.flights.__getitem__, flights)]
            ),
        )

    def _node(self, stop: int) -> int:
        return self.carrier.depot if stop in (START, END) else stop

    def _leg(self, origin: int, end: int) -> tuple[int, int]:
        return self._node(origin), self._node(end)

    def _list_jobs(self) -> None:
        for node in self.customers:
            service_s = self.carrier.service_s + self.problem.nodes[node].service_s
            self.done_at[TaskKind.SERVE, node][node] = self.visits[node]
            self.takes_s[TaskKind.SERVE, node] = self.visits[node] * service_s
        for flight, flies in self.flights.items():
            drone = self.problem.drone_in(self.index, flight.slot)
            for job, stop, duration_s in (
                ((TaskKind.LAUNCH, flight.customer), flight.origin, drone.launch_s),
                ((TaskKind.RECOVER, flight.customer), flight.end, drone.recovery_s),
            ):
                self.done_at[job][stop] = self.done_at[job].get(stop, Linear(0.0)) + flies
                self.takes_s[job] += flies * duration_s

    def _drive(self) -> None:
        require, driving_s, driven_m = self.milp.require, Linear(0.0), Linear(0.0)
        require(self.works <= 1)
        require(self.works <= total(map(self.serves, self.problem.customers)))
        for stop in self.customers:
            require(total(d for arc, d in self.arcs.items() if arc[0] == stop) == self.visits[stop])
        for (origin, end), drives in self.arcs.items():
            leg_s = float(self.travel_s[self._leg(origin, end)])
            self.model.precedes(self.departs[origin], leg_s, self.arrives[end], drives)
            driving_s += drives * leg_s
            driven_m += drives * float(self.distance_m[self._leg(origin, end)])
        require(driven_m <= with_tolerance(self.carrier.range_m))
        require(self.finish_s >= self.departs[END].time_s)
        self.cost += driven_m * (self.carrier.cost_per_km / 1000)
        # Implied by the rows with a big M, but far tighter in the relaxation.
        own = [job for job in self.jobs if job[0] is not TaskKind.RECOVER or self._attends(END)]
        require(self.finish_s >= driving_s + total(self.takes_s[job] for job in own))

    def _carry(self) -> None:
        """The load on each arc is what is delivered after it."""
        require, nodes = self.milp.require, self.problem.nodes
        energy = leg_energy(self.problem, self.carrier)
        everything_kg = sum(node.delivery.kg for node in nodes)
        for unit, capacity in enumerate(self.carrier.capacity):
            loaded = total(self.serves(n) * nodes[n].delivery[unit] for n in self.problem.customers)
            require(loaded <= with_tolerance(capacity))
        loads_kg = {arc: self.milp.continuous() for arc in self.arcs}
        for arc, drives in self.arcs.items():
            require(loads_kg[arc] <= drives * everything_kg)
            self.energy_wh += drives * float(energy.empty_wh[self._leg(*arc)])
            self.energy_wh += loads_kg[arc] * float(energy.wh_per_kg[self._leg(*arc)])
        for stop in self.customers:
            handed_kg = total(
                at[stop] * nodes[node].delivery.kg
                for (kind, node), at in self.done_at.items()
                if kind is not TaskKind.RECOVER and stop in at
            )
            inward_kg = total(kg for arc, kg in loads_kg.items() if arc[1] == stop)
            require(
                inward_kg - total(kg for arc, kg in loads_kg.items() if arc[0] == stop) == handed_kg
            )
        require(self.energy_wh <= with_tolerance(self.carrier.usable_wh))

    def _attends(self, stop: int) -> bool:
        return stop != END or self.problem.rules.depot_recovery_needs_carrier

    def _work_at_stops(self) -> None:
        model, require = self.model, self.milp.require
        for stop in self.stops:
            model.precedes(self.arrives[stop], 0.0, self.departs[stop], Linear(1.0))
            for kind in (TaskKind.LAUNCH, TaskKind.RECOVER):
                done = [
                    at[stop] for job, at in self.done_at.items() if job[0] is kind and stop in at
                ]
                for each in [total(done)] if self.problem.rules.one_flight_per_stop else done:
                    require(each <= self.visits[stop])
        for job, event in self.jobs.items():
            for stop, here in self.done_at[job].items():
                head_start_s = 0.0 if self._attends(stop) else -self.model.horizon_s
                model.precedes(self.arrives[stop], head_start_s, event, here)
                model.precedes(event, self.takes_s[job], self.departs[stop], here)
        for node in self.customers:
            start_s = self.jobs[TaskKind.SERVE, node].time_s
            model.no_later(start_s, model.served_at[node], self.visits[node])
            require(start_s >= self.visits[node] * self.problem.nodes[node].opens_s)

    def _fly(self) -> None:
        require, rules = self.milp.require, self.problem.rules
        by_drone: dict[int, dict[int, dict[FlightColumn, Linear]]] = defaultdict(
            lambda: defaultdict(dict)
        )
        for flight, flies in self.flights.items():
            by_drone[flight.slot][flight.customer][flight] = flies
        for slot, uses in self.uses.items():
            drone = self.problem.drone_in(self.index, slot)
            flown = [total(options.values()) for options in by_drone[slot].values()]
            for sorties in [total(flown)] if rules.one_sortie_per_drone else flown:
                require(sorties <= uses)
            energies = [self._sortie(options) for options in by_drone[slot].values()]
            for energy_wh in energies if rules.swap_batteries else [total(energies)]:
                require(energy_wh <= drone.usable_wh)
            self.energy_wh += total(energies)
            self.cost += uses * drone.fixed_cost

    def _sortie(self, options: dict[FlightColumn, Linear]) -> Linear:
        """One drone's ways to serve one customer. Returns the energy, which is 0 if it does not."""
        model, milp, first = self.model, self.milp, next(iter(options))
        drone, flies = self.problem.drone_in(self.index, first.slot), total(options.values())
        launch, recovery = (
            self.jobs[k, first.customer] for k in (TaskKind.LAUNCH, TaskKind.RECOVER)
        )
        early_s, idle_s = (
            milp.continuous(self.model.horizon_s),
            milp.continuous(self.model.horizon_s),
        )
        outward_s = total(taken * flight.outward_s for flight, taken in options.items())
        flying_s = total(taken * flight.flight_s for flight, taken in options.items())
        service_s = launch.time_s + drone.launch_s + outward_s + early_s
        model.no_later(service_s, model.served_at[first.customer], flies)
        model.no_later(Linear(self.problem.nodes[first.customer].opens_s), service_s, flies)
        back_s = drone.launch_s + flying_s + early_s + idle_s
        model.precedes(launch, back_s, recovery, flies)
        model.no_later(recovery.time_s, launch.time_s + back_s, flies)
        for flight, taken in options.items():
            self.cost += taken * (drone.cost_per_km * flight.distance_m / 1000)
        if self.problem.rules.hover:
            milp.require(flying_s + early_s + idle_s <= self.problem.flight_limit_s(drone))
        hover_wh = early_s * first.loaded_hover_wh_per_s + idle_s * first.empty_hover_wh_per_s
        return Linear(
            hover_wh + total(taken * flight.energy_wh for flight, taken in options.items())
        )

    def _one_job_at_a_time(self) -> None:
        require, rank = self.milp.require, self.problem.rules.task_order.rank
        before: dict[tuple[_Job, _Job], Linear] = {}
        for one, other in permutations(self.jobs, 2):
            if one[1] != other[1]:
                before[one, other] = self.milp.binary()
                self.model.precedes(
                    self.jobs[one], self.takes_s[one], self.jobs[other], before[one, other]
                )
        for one, other in combinations(self.jobs, 2):
            orders = [(a, b) for a, b in ((one, other), (other, one)) if rank(a[0]) <= rank(b[0])]
            for stop in self.done_at[one].keys() & self.done_at[other].keys():
                if one[1] != other[1] and self._attends(stop):
                    both = self.done_at[one][stop] + self.done_at[other][stop] - 1
                    require(total(before[order] for order in orders) >= both)
        sorties: dict[int, dict[int, Linear]] = defaultdict(
            lambda: defaultdict(lambda: Linear(0.0))
        )
        for flight, flies in self.flights.items():
            sorties[flight.slot][flight.customer] += flies
        for flown in sorties.values():
            for pair in combinations(flown, 2):
                apart = total(
                    before[(TaskKind.RECOVER, back), (TaskKind.LAUNCH, out)]
                    for back, out in permutations(pair)
                )
                require(apart >= flown[pair[0]] + flown[pair[1]] - 1)
