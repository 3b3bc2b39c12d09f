"""The rest of the day as a problem: who is left to serve, and where each carrier starts from."""

import math
from collections.abc import Sequence
from dataclasses import replace

from droneroute.analysis import subproblems
from droneroute.analysis.replanning.events import Upset
from droneroute.analysis.replanning.handover import Handover
from droneroute.analysis.replanning.leftover import route_left
from droneroute.analysis.replanning.waypoints import fit_ways, waypoint_of, with_own_airways
from droneroute.model.evaluate import evaluate
from droneroute.model.load import Load, total_load
from droneroute.model.plan import Plan
from droneroute.model.problem import Carrier, Network, Node, NodeKind, Problem, Start
from droneroute.model.report import ActivityKind, Report, is_leg, served_in
from droneroute.model.tolerance import exceeds
from droneroute.model.transfer import carry_over


class Remainder:
    """Its problem has the world's nodes in their order, then a waypoint for each carrier away."""

    def __init__(self, report: Report, upset: Upset, handovers: list[Handover]) -> None:
        self._report, self._upset, self._world = report, upset, upset.world
        self.handovers = handovers
        self.notes = [note for each in self.handovers for note in each.notes]
        self.done = {
            node
            for each in self.handovers
            for lane in each.lanes.values()
            for node in served_in(lane)
        }
        stuck = [each for each in self.handovers if each.is_lost or self._is_stuck(each)]
        self.stranded = {} if upset.resend else self._stranded(stuck)
        """For each customer whose parcel is out of reach, the vehicle that holds it."""
        self._reloads = self._world.rules.reloads or self._must_fetch()
        pins = {node.carrier for node in self._world.nodes}
        pins |= {each.index for each in self.handovers if each.taken_out - self.done}
        self.working = [
            each
            for each in self.handovers
            if each not in stuck and (each.index in pins or not self._is_off_duty(each))
        ]
        """In the order of the problem's carriers. One off duty stays if a pin needs it to."""
        self._away = [each for each in self.working if not each.is_home]
        self.sources = [*range(len(self._world.nodes)), *(each.driver.node for each in self._away)]
        """For each node of the problem, the world's."""
        self.problem = self._problem()

    def problems(self) -> list[Problem]:
        """One, or two if the open hubs are limited: with the hubs as planned, and with new ones."""
        problem, limit = self.problem, self._world.rules.max_open_hubs
        opened = {hub for each in self.handovers for hub in self._hub_stops(each)}
        if limit is None or not opened or len(problem.hubs) <= limit:
            return [problem]
        planned = opened | set(self._report.open_hubs)
        nodes = subproblems.inert(problem.nodes, set(problem.hubs) - planned)
        problems = [replace(problem, nodes=nodes)]
        if limit > len(opened):
            rules = problem.rules.changed(max_open_hubs=limit - len(opened))
            problems.append(replace(problem, rules=rules))
        return problems

    def start_for(self, problem: Problem) -> Plan:
        """What is left of the old plan, so that nothing is changed without a gain."""
        routes = (route_left(self._report.plan, each) for each in self.working)
        return carry_over(Plan(tuple(filter(None, routes))), self._world, problem)

    def must_reload(self, handover: Handover) -> bool:
        """It is back from a trip, and has yet to unload and swap its battery."""
        if handover.held and not self._reloads:
            return False  # It is only passing the depot, with its one load.
        for activity in reversed(handover.driver.activities if handover.is_home else []):
            if activity.kind is ActivityKind.RELOAD or is_leg(activity):
                return is_leg(activity)
        return False

    def _is_stuck(self, handover: Handover) -> bool:
        if handover.is_home:
            return False
        driver, carrier = handover.driver, handover.carrier
        way_s, way_m, way_wh = handover.way_home()
        if math.isinf(way_s):
            cause = "no open road leads back to its depot"
        elif exceeds(driver.used_wh + way_wh, carrier.battery_wh) or exceeds(
            driver.used_range_m + way_m, carrier.range_m
        ):
            cause = "its depot is now beyond its battery or its range"
        else:
            return False
        self.notes.append(f"{carrier.name} is stuck at {driver.place}: {cause}.")
        self.notes += handover.pickups_note()
        return True

    def _stranded(self, stuck: list[Handover]) -> dict[int, str]:
        stranded = {n: each.carrier.name for each in stuck if not each.is_home for n in each.held}
        if lost := self._upset.lost_drone:
            handover = self.handovers[lost[0]]
            stranded |= dict.fromkeys(handover.lost_parcels, handover.carrier.drone_name(lost[1]))
        return {node: name for node, name in stranded.items() if node != self._upset.cancelled}

    def _must_fetch(self) -> bool:
        """A new order waits at the depot, even in a way of working that has no reloads."""
        added = self._world.nodes[len(self._report.problem.nodes) :]
        return self._upset.resend or any(
            n.kind is NodeKind.CUSTOMER and n.has_delivery for n in added
        )

    def _is_off_duty(self, handover: Handover) -> bool:
        if not handover.is_home:
            return False
        is_late = self._ready_s(handover) >= self._world.back_by_s(handover.carrier)
        return handover.is_locked or is_late or (self.must_reload(handover) and not self._reloads)

    def _ready_s(self, handover: Handover) -> float:
        reload_s = handover.carrier.reload_s if self.must_reload(handover) else 0.0
        return max(self._upset.time_s, handover.driver.clock_s) + reload_s

    def _problem(self) -> Problem:
        world = self._world
        waypoints = [waypoint_of(each, world) for each in self._away]
        problem = subproblems.with_nodes(world, [*self._nodes(), *waypoints], self.sources)
        problem = self._with_drones_left(with_own_airways(problem))
        hubs_left = {h.index: self._hub_stops_left(h) for h in self.working}
        carriers = list(problem.carriers)
        for each in self.working:
            carriers[each.index] = self._carrier(each, problem, may_park=hubs_left[each.index] != 0)
        has_begun = any(each.driver.activities for each in self.handovers)
        rules = world.rules.changed(
            reloads=self._reloads,
            deadline_s=None,
            use_every_vehicle=world.rules.use_every_vehicle and not has_begun,
            max_hubs_per_carrier=min(
                filter(None, hubs_left.values()), default=world.rules.max_hubs_per_carrier
            ),
        )
        problem = replace(problem, carriers=tuple(carriers), rules=rules)
        gone = {each.index for each in self.handovers if each not in self.working}
        problem = subproblems.without_carriers(problem, gone)
        assert evaluate(problem, Plan()).feasible, "every carrier that works can drive home"
        return problem

    def _nodes(self) -> list[Node]:
        nodes = list(self._world.nodes)
        for each in self.working:
            for node in each.taken_out:
                nodes[node] = replace(nodes[node], carrier=each.index)
        for each in self._away:
            for node in each.held:
                nodes[node] = replace(nodes[node], carrier=each.index, aboard=True)
        for hub in {hub for each in self.handovers for hub in self._hub_stops(each)}:
            nodes[hub] = replace(nodes[hub], fixed_cost=0.0)
        return list(subproblems.inert(nodes, {*self.done, *self.stranded, self._upset.cancelled}))

    def _with_drones_left(self, problem: Problem) -> Problem:
        """A drone of a pool that has left the depot belongs to its carrier from then on."""
        drones, taken = {}, []
        for each in self.handovers:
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

    def _carrier(self, handover: Handover, problem: Problem, *, may_park: bool) -> Carrier:
        carrier, driver = problem.carriers[handover.index], handover.driver
        start = self._start(handover)
        back_by_s, reserve = self._world.back_by_s(handover.carrier), carrier.reserve
        if not handover.is_home:
            fit_ways(handover, start.node, problem, self._world)
            # It has to get home, if need be late or on its reserve.
            way_s, _, way_wh = handover.way_home()
            back_by_s = max(back_by_s, start.time_s + way_s)
            reserve = max(0.0, min(reserve, 1 - (driver.used_wh + way_wh) / carrier.battery_wh))
        return replace(
            carrier,
            network=carrier.network if may_park else _without_hubs(carrier.network, problem.hubs),
            start=start,
            shift_s=0.0 if self._is_off_duty(handover) else back_by_s - start.time_s,
            reserve=reserve,
            fixed_cost=0.0 if driver.activities else carrier.fixed_cost,
        )

    def _start(self, handover: Handover) -> Start:
        driver, slots = handover.driver, range(len(handover.carrier.drones))
        used_wh = tuple(sum(a.energy_wh for a in handover.drones.get(slot, ())) for slot in slots)
        start = Start(handover.carrier.depot, self._ready_s(handover), drone_used_wh=used_wh)
        if self.must_reload(handover):
            return start
        to_deliver = handover.held
        if not handover.is_home:
            to_deliver = to_deliver - {self._upset.cancelled}
            start = replace(start, node=len(self._world.nodes) + self._away.index(handover))
        loads = [self._world.nodes[node] for node in to_deliver]
        collected = driver.load - total_load(node.delivery for node in loads)
        return replace(
            start,
            used_wh=driver.used_wh,
            used_range_m=driver.used_range_m,
            collected=Load(*(max(0, round(amount, 9)) for amount in collected)),
        )

    def _hub_stops(self, handover: Handover) -> list[int]:
        legs = filter(is_leg, handover.driver.activities)
        return [leg.node for leg in legs if self._world.nodes[leg.node].kind is NodeKind.HUB]

    def _hub_stops_left(self, handover: Handover) -> int | None:
        limit = self._world.rules.max_hubs_per_carrier
        return None if limit is None else max(0, limit - len(self._hub_stops(handover)))


def _without_hubs(network: Network, hubs: Sequence[int]) -> Network:
    travel_s = network.travel_s.copy()
    travel_s[:, hubs] = math.inf
    return Network(travel_s, network.distance_m)
