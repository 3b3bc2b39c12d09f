"""The rest of the day as a problem: who is left to serve, and where each carrier starts from."""

import math
from collections.abc import Iterator
from dataclasses import replace

from droneroute.analysis import subproblems
from droneroute.analysis.replanning.events import IndexedEvent
from droneroute.analysis.replanning.remaining.start import remaining_route, with_waypoints
from droneroute.analysis.replanning.state.limits import LimitsLeft
from droneroute.analysis.replanning.state.vehicle import VehicleState
from droneroute.model.evaluate import evaluate
from droneroute.model.plan import Plan
from droneroute.model.problem import Carrier, Network, Node, NodeKind, Problem, Start
from droneroute.model.report import Report, is_leg
from droneroute.model.tolerance import exceeds
from droneroute.model.transfer import carry_over


class RemainingDay:
    """Its `problem` has the whole day's nodes, then a waypoint for each vehicle on the road."""

    def __init__(self, report: Report, event: IndexedEvent, states: list[VehicleState]) -> None:
        self._report, self._event, self._day = report, event, event.problem
        self.states = states
        self.limits = {each: LimitsLeft(each) for each in states}
        self.notes = [note for each in states for note in each.notes]
        self.done = {node for each in states for node in each.services}
        self.promised = report.services.keys() - self.done
        """The nodes that the old plan had yet to serve."""
        self._ways_home = {
            each: self._way_home(each)
            for each in states
            if not (each.is_lost or each.may_stop_here)
        }
        stuck = [each for each in states if each.is_lost or self._is_stuck(each)]
        self.collected = {n for each in states if each not in stuck for n in each.collected}
        """The nodes whose goods a vehicle has collected from another customer, and can deliver."""
        self.collected -= event.cancelled
        self.stranded = {n: why for n, why in self._stranded(stuck) if n not in event.cancelled}
        """For each node whose parcel is out of reach, a sentence that says where it is."""
        self._reloads = self._day.rules.reloads or self._must_fetch()
        self.working = [
            each
            for each in states
            if each not in stuck and (self._is_assigned(each) or not self._is_off_duty(each))
        ]
        """The problem's carriers. One that is off duty stays if shipments are assigned to it."""
        self._away = [each for each in self.working if self._is_away(each)]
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
        breaks = {each: self.limits[each].breaks for each in self.working}
        routes = (
            remaining_route(each, list(left))
            for each, left in breaks.items()
            if not self._is_off_duty(each)
        )
        carriers = list(self._day.carriers)
        for each, left in breaks.items():
            carriers[each.index] = replace(each.carrier, breaks=tuple(left.values()))
        day = replace(self._day, carriers=tuple(carriers))
        return carry_over(Plan(tuple(filter(None, routes))), day, problem)

    def _way_home(self, state: VehicleState) -> Report:
        """A break that it can no longer start in time is given up."""
        limits = self.limits[state]
        while True:
            home = limits.way_home()
            missed_s = next((v.limit for v in home.violations if v.rule == "break-window"), None)
            if missed_s is None:
                return home
            del limits.breaks[max(k for k, b in limits.breaks.items() if b.closes_s == missed_s)]

    def _is_stuck(self, state: VehicleState) -> bool:
        for each in self._ways_home[state].violations if state in self._ways_home else ():
            is_flat = each.rule == "battery" and exceeds(each.amount, state.carrier.battery_wh)
            if is_flat or each.rule in ("range", "no-way"):
                cause = (
                    "no open road leads back to its depot"
                    if each.rule == "no-way"
                    else "its depot is now beyond its battery or its range"
                )
                self.notes.append(f"{state.driver.name} is stuck at {state.driver.place}: {cause}.")
                self.notes += state.pickups_note()
                return True
        return False

    def _stranded(self, stuck: list[VehicleState]) -> Iterator[tuple[int, str]]:
        """A depot may have replacements for its own goods, but not for collected ones."""
        holders: dict[int, str] = {}
        for each in self.states:
            if each in stuck:
                held = each.collected if each.is_at_a_depot else each.aboard
                holders |= dict.fromkeys(held, each.carrier.name)
            holders |= {n: each.carrier.drone_name(slot) for n, slot in each.on_drones.items()}
        for index, node in enumerate(self._day.nodes):
            parcel = f"The parcel for {node.label}"
            if index in holders and not (self._event.resend and node.loads_at_depot):
                yield index, f"{parcel} is on {holders[index]}, which is out of service."
            elif node.collected_at in self.done and not (
                index in self.done or index in self.collected
            ):
                yield index, f"{parcel} was collected, but had to be left at a depot."

    def _must_fetch(self) -> bool:
        """Whether new parcels wait at the depot, which allows reloads whatever the rules."""
        added = self._day.nodes[len(self._report.problem.nodes) :]
        return self._event.resend or any(
            n.kind is NodeKind.CUSTOMER and n.loads_at_depot for n in added
        )

    def _is_assigned(self, state: VehicleState) -> bool:
        return bool((state.dispatched | state.collected) - self.done) or any(
            node.carrier == state.index or node.vehicle_type == state.carrier.type_name
            for node in self._day.nodes
        )

    def _is_off_duty(self, state: VehicleState) -> bool:
        limits = self.limits[state]
        is_back = state.is_at_a_depot and not (state.is_loading or state.aboard)
        is_over = limits.ready_s >= limits.finish_by_s or (is_back and not self._reloads)
        return state.is_locked or (state.may_stop_here and is_over)

    def _is_away(self, state: VehicleState) -> bool:
        """It starts from a waypoint. So does one at a depot, unless it is free to load there."""
        is_late = state in self._ways_home and not self._ways_home[state].feasible
        return not self._is_off_duty(state) and (is_late or not state.is_loading)

    def _leaves_s(self, state: VehicleState) -> float:
        times = self._ways_home[state].stop_times if state in self._ways_home else {}
        return times[0][0].depart_s if times else self.limits[state].ready_s

    def _problem(self) -> Problem:
        day = self._day
        leaving_s = {each: self._leaves_s(each) for each in self._away}
        problem = with_waypoints(replace(day, nodes=self._nodes(), locked=()), leaving_s)
        problem = self._with_drones_left(problem)
        hubs_left = {h.index: self._hub_stops_left(h) for h in self.working}
        nodes, carriers = list(problem.nodes), list(problem.carriers)
        for each in self.working:
            old = problem.carriers[each.index]
            network = (
                _without_hubs(old.network, problem) if hubs_left[each.index] == 0 else old.network
            )
            carrier = replace(self._carrier(each), network=network, drones=old.drones)
            if each in self._ways_home:
                carrier = self._able_to_get_home(carrier, self._ways_home[each], nodes)
            carriers[each.index] = carrier
        has_begun = any(each.has_begun for each in self.states)
        rules = day.rules.changed(
            reloads=self._reloads,
            deadline_s=None,
            use_every_vehicle=day.rules.use_every_vehicle and not has_begun,
            max_hubs_per_carrier=min(
                filter(None, hubs_left.values()), default=day.rules.max_hubs_per_carrier
            ),
        )
        problem = replace(problem, nodes=tuple(nodes), carriers=tuple(carriers), rules=rules)
        gone = {each.index for each in self.states if each not in self.working}
        problem = subproblems.without_carriers(problem, gone)
        assert evaluate(problem, Plan()).feasible, "every carrier that works can drive home"
        return problem

    def _nodes(self) -> tuple[Node, ...]:
        nodes = list(self._day.nodes)
        for each in self.working:
            for node in each.dispatched | each.collected:
                nodes[node] = replace(nodes[node], carrier=each.index)
        for waypoint, each in enumerate(self._away, start=len(nodes)):
            for node in each.aboard:
                # Goods with only one source must be delivered before the vehicle reloads.
                is_tied = node in self.collected or nodes[node].depot is not None
                depot = waypoint if is_tied else None
                nodes[node] = replace(nodes[node], carrier=each.index, aboard=True, depot=depot)
        for hub in self._opened_hubs:
            nodes[hub] = replace(nodes[hub], fixed_cost=0.0)
        return subproblems.as_waypoints(nodes, {*self.done, *self.stranded, *self._event.cancelled})

    def _with_drones_left(self, problem: Problem) -> Problem:
        """A drone of a pool that has left the depot belongs to its carrier from then on."""
        drones, taken = {}, []
        for each in self.states:
            for slot, kind in enumerate(each.carrier.drones):
                drone, has_flown = problem.drone_types[kind], bool(each.drones.get(slot))
                is_out = slot in each.out_of_service
                is_taken = (
                    has_flown or is_out or (slot in each.planned.drones and not each.is_loading)
                )
                taken += [kind] * is_taken
                is_spent = has_flown and problem.rules.one_sortie_per_drone
                left_behind = drone.pool is not None and not is_taken and not each.is_loading
                if is_out or is_spent or left_behind:
                    drones[each.index, slot] = replace(drone, pool=0)
                elif is_taken:
                    fixed_cost = 0.0 if has_flown else drone.fixed_cost
                    drones[each.index, slot] = replace(drone, pool=None, fixed_cost=fixed_cost)
        return subproblems.with_drones(subproblems.with_smaller_pools(problem, taken), drones)

    def _carrier(self, state: VehicleState) -> Carrier:
        limits, old, here = self.limits[state], state.carrier, state.driver.node
        if self._is_off_duty(state):
            return replace(old, start=Start(old.depot, limits.ready_s), shift_s=0.0)
        if state in self._away:
            return limits.carrier(len(self._day.nodes) + self._away.index(state))
        if here == old.depot:
            return limits.carrier(here)
        return replace(
            limits.carrier(here), depot=here, end_depot=old.end, reload_depots=old.reloads_at
        )

    def _able_to_get_home(self, carrier: Carrier, home: Report, nodes: list[Node]) -> Carrier:
        """It must, even if it is then late or uses its reserve. This may add to `nodes`."""
        if home.feasible:
            return carrier
        end, way_s = nodes[carrier.end], home.makespan_s - carrier.origin.time_s
        if exceeds(home.makespan_s, end.closes_s):
            # A copy of its depot stays open for it alone.
            name, place = f"{end.id} (end of {carrier.name})", self._day.places[carrier.end]
            nodes.append(replace(end, id=name, place=place, closes_s=home.makespan_s))
            self.sources.append(carrier.end)
            carrier = replace(carrier, end_depot=len(nodes) - 1)
        left = 1 - (carrier.origin.used_wh + home.energy_wh) / carrier.battery_wh
        return replace(
            carrier,
            shift_s=max(carrier.shift_s, way_s),
            max_duty_s=max(carrier.max_duty_s, way_s),
            reserve=max(0.0, min(carrier.reserve, left)),
        )

    def _hub_stops(self, state: VehicleState) -> list[int]:
        legs = filter(is_leg, state.driver.activities)
        return [leg.node for leg in legs if self._day.nodes[leg.node].kind is NodeKind.HUB]

    def _hub_stops_left(self, state: VehicleState) -> int | None:
        limit = self._day.rules.max_hubs_per_carrier
        return None if limit is None else max(0, limit - len(self._hub_stops(state)))


def _without_hubs(network: Network, problem: Problem) -> Network:
    travel_s = network.travel_s.copy()
    travel_s[:, [problem.places[hub] for hub in problem.hubs]] = math.inf
    return Network(travel_s, network.distance_m)
