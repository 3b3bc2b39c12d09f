"""The rest of the day as a problem: who is left to serve, and where each carrier starts from."""

import math
from collections.abc import Sequence
from dataclasses import replace

from droneroute.analysis import subproblems
from droneroute.analysis.replanning.events import IndexedEvent
from droneroute.analysis.replanning.remaining.start import (
    remaining_route,
    set_waypoint_legs,
    waypoint_of,
    with_own_drone_matrices,
)
from droneroute.analysis.replanning.state.vehicle import VehicleState
from droneroute.geo.builder.travel import with_nodes
from droneroute.model.evaluate import evaluate
from droneroute.model.load import Load, total_load
from droneroute.model.plan import Plan
from droneroute.model.problem import Carrier, Network, Node, NodeKind, Problem, Start
from droneroute.model.report import ActivityKind, Report, is_leg, served_in
from droneroute.model.transfer import carry_over

_WHY_STUCK = {
    "no-way": "no open road leads back to its depot",
    **dict.fromkeys(("battery", "range"), "its depot is now beyond its battery or its range"),
}


class RemainingDay:
    """Its `problem` has the whole day's nodes, then a waypoint for each vehicle on the road."""

    def __init__(self, report: Report, event: IndexedEvent, states: list[VehicleState]) -> None:
        self._report, self._event, self._day = report, event, event.problem
        self.states = states
        self.notes = [note for each in self.states for note in each.notes]
        self.done = {
            node for each in self.states for lane in each.lanes.values() for node in served_in(lane)
        }
        stuck = [each for each in self.states if each.is_lost or self._is_stuck(each)]
        self.stranded = {} if event.resend else self._stranded(stuck)
        """For each customer whose parcel is out of reach, the vehicle that holds it."""
        self._reloads = self._day.rules.reloads or self._must_fetch()
        assigned = {node.carrier for node in self._day.nodes}
        assigned |= {each.index for each in self.states if each.dispatched - self.done}
        self.working = [
            each
            for each in self.states
            if each not in stuck and (each.index in assigned or not self._is_off_duty(each))
        ]
        """The problem's carriers. One that is off duty stays if shipments are assigned to it."""
        self._away = [each for each in self.working if not each.is_home]
        self.sources = [*range(len(self._day.nodes)), *(each.driver.node for each in self._away)]
        """For each node of `problem`, its index in the whole day's problem."""
        self._opened_hubs = {hub for each in states for hub in self._hub_stops(each)}
        self.problem = self._problem()

    def problems(self) -> list[Problem]:
        """Usually one. If open hubs are limited, one with the planned hubs and one with any."""
        problem, limit, opened = self.problem, self._day.rules.max_open_hubs, self._opened_hubs
        if limit is None or not opened or len(problem.hubs) <= limit:
            return [problem]
        planned = opened | set(self._report.open_hubs)
        nodes = subproblems.as_waypoints(problem.nodes, set(problem.hubs) - planned)
        problems = [replace(problem, nodes=nodes)]
        if limit > len(opened):
            rules = problem.rules.changed(max_open_hubs=limit - len(opened))
            problems.append(replace(problem, rules=rules))
        return problems

    def start_for(self, problem: Problem) -> Plan:
        """The rest of the old plan, as the search's start."""
        routes = (remaining_route(self._report.plan, each) for each in self.working)
        return carry_over(Plan(tuple(filter(None, routes))), self._day, problem)

    def must_reload(self, state: VehicleState) -> bool:
        """Whether it is back from a trip, and has yet to unload and swap its battery."""
        if state.aboard and not self._reloads:
            return False  # It is only passing the depot, with its one load.
        for activity in reversed(state.driver.activities if state.is_home else []):
            if activity.kind is ActivityKind.RELOAD or is_leg(activity):
                return is_leg(activity)
        return False

    def _is_stuck(self, state: VehicleState) -> bool:
        violations = () if state.is_home else state.drive_home().violations
        if violations:
            cause = _WHY_STUCK.get(violations[0].rule, violations[0].message.rstrip("."))
            self.notes.append(f"{state.carrier.name} is stuck at {state.driver.place}: {cause}.")
            self.notes += state.pickups_note()
        return bool(violations)

    def _stranded(self, stuck: list[VehicleState]) -> dict[int, str]:
        stranded = {n: each.carrier.name for each in stuck if not each.is_home for n in each.aboard}
        if lost := self._event.lost_drone:
            state = self.states[lost[0]]
            stranded |= dict.fromkeys(state.lost_parcels, state.carrier.drone_name(lost[1]))
        return {node: name for node, name in stranded.items() if node != self._event.cancelled}

    def _must_fetch(self) -> bool:
        """Whether new parcels wait at the depot, which allows reloads whatever the rules."""
        added = self._day.nodes[len(self._report.problem.nodes) :]
        return self._event.resend or any(
            n.kind is NodeKind.CUSTOMER and n.has_delivery for n in added
        )

    def _is_off_duty(self, state: VehicleState) -> bool:
        if not state.is_home:
            return False
        is_late = self._ready_s(state) >= self._day.back_by_s(state.carrier)
        return state.is_locked or is_late or (self.must_reload(state) and not self._reloads)

    def _ready_s(self, state: VehicleState) -> float:
        reload_s = state.carrier.reload_s if self.must_reload(state) else 0.0
        return max(self._event.time_s, state.driver.clock_s) + reload_s

    def _problem(self) -> Problem:
        day = self._day
        waypoints = [waypoint_of(each, day) for each in self._away]
        problem = with_nodes(day, [*self._nodes(), *waypoints], self.sources)
        problem = self._with_drones_left(with_own_drone_matrices(problem))
        hubs_left = {h.index: self._hub_stops_left(h) for h in self.working}
        carriers = list(problem.carriers)
        for each in self.working:
            carriers[each.index] = self._carrier(each, problem, may_park=hubs_left[each.index] != 0)
        has_begun = any(each.driver.activities for each in self.states)
        rules = day.rules.changed(
            reloads=self._reloads,
            deadline_s=None,
            use_every_vehicle=day.rules.use_every_vehicle and not has_begun,
            max_hubs_per_carrier=min(
                filter(None, hubs_left.values()), default=day.rules.max_hubs_per_carrier
            ),
        )
        problem = replace(problem, carriers=tuple(carriers), rules=rules)
        gone = {each.index for each in self.states if each not in self.working}
        problem = subproblems.without_carriers(problem, gone)
        assert evaluate(problem, Plan()).feasible, "every carrier that works can drive home"
        return problem

    def _nodes(self) -> list[Node]:
        nodes = list(self._day.nodes)
        for each in self.working:
            for node in each.dispatched:
                nodes[node] = replace(nodes[node], carrier=each.index)
        for each in self._away:
            for node in each.aboard:
                nodes[node] = replace(nodes[node], carrier=each.index, aboard=True)
        for hub in self._opened_hubs:
            nodes[hub] = replace(nodes[hub], fixed_cost=0.0)
        return list(
            subproblems.as_waypoints(nodes, {*self.done, *self.stranded, self._event.cancelled})
        )

    def _with_drones_left(self, problem: Problem) -> Problem:
        """A drone of a pool that has left the depot belongs to its carrier from then on."""
        drones, taken = {}, []
        for each in self.states:
            for slot, kind in enumerate(each.carrier.drones):
                drone, has_flown = problem.drone_types[kind], bool(each.drones.get(slot))
                is_out = slot in each.out_of_service
                is_taken = has_flown or is_out or (slot in each.planned.drones and not each.is_home)
                taken += [kind] * is_taken
                is_spent = has_flown and problem.rules.one_sortie_per_drone
                left_behind = drone.pool is not None and not is_taken and not each.is_home
                if is_out or is_spent or left_behind:
                    drones[each.index, slot] = replace(drone, pool=0)
                elif is_taken:
                    fixed_cost = 0.0 if has_flown else drone.fixed_cost
                    drones[each.index, slot] = replace(drone, pool=None, fixed_cost=fixed_cost)
        return subproblems.with_drones(subproblems.with_smaller_pools(problem, taken), drones)

    def _carrier(self, state: VehicleState, problem: Problem, *, may_park: bool) -> Carrier:
        carrier, driver = problem.carriers[state.index], state.driver
        start = self._start(state)
        back_by_s, reserve = self._day.back_by_s(state.carrier), carrier.reserve
        if not state.is_home:
            set_waypoint_legs(state, start.node, problem, self._day)
            # It must get home, even if that makes it late or uses its reserve.
            home = state.drive_home()
            back_by_s = max(back_by_s, start.time_s + home.makespan_s)
            left = 1 - (driver.used_wh + home.energy_wh) / carrier.battery_wh
            reserve = max(0.0, min(reserve, left))
        return replace(
            carrier,
            network=carrier.network if may_park else _without_hubs(carrier.network, problem.hubs),
            start=start,
            shift_s=0.0 if self._is_off_duty(state) else back_by_s - start.time_s,
            reserve=reserve,
            fixed_cost=0.0 if driver.activities else carrier.fixed_cost,
        )

    def _start(self, state: VehicleState) -> Start:
        driver, slots = state.driver, range(len(state.carrier.drones))
        used_wh = tuple(sum(a.energy_wh for a in state.drones.get(slot, ())) for slot in slots)
        start = Start(state.carrier.depot, self._ready_s(state), drone_used_wh=used_wh)
        if self.must_reload(state):
            return start
        to_deliver = state.aboard
        if not state.is_home:
            to_deliver = to_deliver - {self._event.cancelled}
            start = replace(start, node=len(self._day.nodes) + self._away.index(state))
        loads = [self._day.nodes[node] for node in to_deliver]
        collected = driver.load - total_load(node.delivery for node in loads)
        return replace(
            start,
            used_wh=driver.used_wh,
            used_range_m=driver.used_range_m,
            collected=Load(*(max(0, round(amount, 9)) for amount in collected)),
        )

    def _hub_stops(self, state: VehicleState) -> list[int]:
        legs = filter(is_leg, state.driver.activities)
        return [leg.node for leg in legs if self._day.nodes[leg.node].kind is NodeKind.HUB]

    def _hub_stops_left(self, state: VehicleState) -> int | None:
        limit = self._day.rules.max_hubs_per_carrier
        return None if limit is None else max(0, limit - len(self._hub_stops(state)))


def _without_hubs(network: Network, hubs: Sequence[int]) -> Network:
    travel_s = network.travel_s.copy()
    travel_s[:, hubs] = math.inf
    return Network(travel_s, network.distance_m)
