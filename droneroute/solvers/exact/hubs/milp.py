"""The MILP for loops from hubs: set partitioning over loops, with a route for each carrier.

It holds the models of Sitek et al. (2022) and Kyriakakis et al. (2022), with their arc variables
replaced by whole loops. Times, and the packing of loops into one charge, are only bounded here.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial
from itertools import pairwise

from droneroute.model import Objective
from droneroute.model.energy import SECONDS_PER_HOUR
from droneroute.model.problem import Problem
from droneroute.solvers.exact.cuts import RouteChoice, count_changes
from droneroute.solvers.exact.hubs.carriers import (
    CarrierModel,
    LoopColumn,
    by_customer,
    by_hub_and_customer,
)
from droneroute.solvers.exact.hubs.loads import add_load_rows
from droneroute.solvers.exact.hubs.loops import HubRoute, Loop, draft_routes, loops_of, time_matters
from droneroute.solvers.exact.hubs.times import add_time_rows, limit_finish
from droneroute.solvers.exact.milp import Linear, Milp, Values, is_set, total
from droneroute.solvers.exact.proof import Proof
from droneroute.solvers.exact.vehicles import (
    are_identical,
    has_one_charge,
    leg_energy,
    with_tolerance,
)


class HubMilp:
    def __init__(self, proof: Proof) -> None:
        problem = self.problem = proof.problem
        milp = self.milp = Milp(proof)
        self.trucks = [CarrierModel(milp, problem, index) for index in range(len(problem.carriers))]
        self.opens = {hub: milp.binary() for hub in problem.hubs}
        self.unserved = {node: milp.binary() for node in problem.customers}
        self._pooled = _any_carrier_will_do(problem)
        self._all_loops: list[LoopColumn] = []
        loops = cache(lambda kind: list(loops_of(proof, kind)))
        for group in [self.trucks] if self._pooled else [[truck] for truck in self.trucks]:
            usable = partial(self._may_fly, group)
            flown = [
                (loop, milp.sparse_binary())
                for k in group[0].slots
                for loop in filter(usable, loops(k))
            ]
            self._all_loops += flown
            self._park_for(group, flown)
            add_load_rows(milp, problem, group, flown)
            proof.raise_if_stopped()
            if not self._pooled:
                group[0].loops = flown
                self._limit_drones(group[0])
                if time_matters(problem):
                    add_time_rows(milp, problem, group[0])
        self._cover()
        self._limit_fleet()
        self.idle_carriers = total(map(self._is_idle, self.trucks))
        self.value = self._objective()

    def choices(self, values: Values) -> list[RouteChoice]:
        routes = {
            truck: route
            for truck in self.trucks
            for route, taken in truck.routes.items()
            if is_set(taken, values)
        }
        loads: dict[CarrierModel, list[LoopColumn]] = defaultdict(list)
        if self._pooled:
            for loop, flies in self._all_loops:
                if is_set(flies, values):
                    nearest = min(routes, key=lambda truck: _wh_per_kg_to(routes[truck], loop.hub))
                    loads[nearest].append((loop, flies))
        for truck in routes:
            loads[truck] += [flown for flown in truck.loops if is_set(flown[1], values)]
        return [self._choice(t, routes[t], loads[t], values) for t in routes if loads[t]]

    def finish_before(self, time_s: float) -> None:
        for truck in self.trucks:
            limit_finish(self.milp, self.problem, truck, time_s)

    def _choice(
        self, truck: CarrierModel, route: HubRoute, flown: Sequence[LoopColumn], values: Values
    ) -> RouteChoice:
        binaries = {slot: flies for slots in truck.slots.values() for slot, flies in slots.items()}
        grounded = [s for s in binaries if not self._pooled and not is_set(binaries[s], values)]
        loops = [loop for loop, _ in flown]
        slots = [[s for s in truck.slots[loop.drone_type] if s not in grounded] for loop in loops]
        taken = [truck.routes[route], *(flies for _, flies in flown)]
        # Fewer drones are no quicker, but may be cheaper.
        if self.problem.objective is Objective.COST and not self._pooled:
            taken += [flies for slot, flies in binaries.items() if slot not in grounded]
        return RouteChoice(
            draft_routes(self.problem, truck.index, route.hubs, loops, slots),
            slots,
            count_changes(taken, (binaries[slot] for slot in grounded)),
        )

    def _may_fly(self, group: Sequence[CarrierModel], loop: Loop) -> bool:
        return any(
            truck.earliest_s[loop.hub] < with_tolerance(loop.latest_launch_s)
            and truck.driving_s[loop.hub] + loop.busy_s
            < with_tolerance(self.problem.back_by_s(truck.carrier))
            and all(self.problem.nodes[n].carrier in (None, truck.index) for n in loop.visits)
            for truck in group
        )

    def _park_for(self, group: Sequence[CarrierModel], flown: Sequence[LoopColumn]) -> None:
        for (hub, _), serving in by_hub_and_customer(flown).items():
            parked = total(truck.parks[hub] for truck in group)
            self.milp.require(total(flies for _, flies in serving) <= parked)

    def _limit_drones(self, truck: CarrierModel) -> None:
        require, rules = self.milp.require, self.problem.rules
        for kind, slots in truck.slots.items():
            flown = [(loop, flies) for loop, flies in truck.loops if loop.drone_type == kind]
            drones, usable_wh = total(slots.values()), self.problem.drone_types[kind].usable_wh
            for first, second in pairwise((truck.is_used, *slots.values())):
                require(second <= first)
            for serving in by_customer(flown).values():
                require(total(serving) <= slots[min(slots)])
            if rules.one_sortie_per_drone:
                require(total(flies for _, flies in flown) <= drones)
            if not rules.swap_batteries and math.isfinite(usable_wh):
                require(
                    total(f * loop.energy_wh for loop, f in flown)
                    <= drones * with_tolerance(usable_wh)
                )
        if rules.one_flight_per_stop:
            for hub, parks in truck.parks.items():
                require(total(flies for loop, flies in truck.loops if loop.hub == hub) <= parks)

    def _cover(self) -> None:
        serving = by_customer(self._all_loops)
        for node, left in self.unserved.items():
            self.milp.require(total(serving[node]) + left == 1)
        if len(self.trucks) > 1:
            for (hub, _), flown in by_hub_and_customer(self._all_loops).items():
                self.milp.require(total(flies for _, flies in flown) <= self.opens[hub])

    def _limit_fleet(self) -> None:
        require, problem = self.milp.require, self.problem
        for truck in self.trucks:
            require(truck.is_used <= 1)
            for hub, parks in truck.parks.items():
                require(parks <= self.opens[hub])
        if problem.rules.max_open_hubs is not None:
            require(total(self.opens.values()) <= problem.rules.max_open_hubs)
        for kind, drone in enumerate(problem.drone_types):
            slots = (s for truck in self.trucks for s in truck.slots.get(kind, {}).values())
            require(total(slots) <= (math.inf if drone.pool is None else drone.pool))
        for first, second in pairwise(self.trucks):
            if are_identical(problem, first.index, second.index):
                require(_route_number(first) >= _route_number(second))

    def _is_idle(self, truck: CarrierModel) -> Linear:
        if not self.problem.rules.use_every_vehicle:
            return Linear(0.0)
        idle = self.milp.binary()
        self.milp.require(idle + total(flies for _, flies in truck.loops) >= 1)
        return idle

    def _objective(self) -> Linear:
        problem, flights = self.problem, total(f * loop.price for loop, f in self._all_loops)
        if problem.objective is Objective.ENERGY:
            return Linear(flights + total(truck.energy_wh for truck in self.trucks))
        if problem.objective is Objective.COST:
            hubs = total(opens * problem.nodes[hub].fixed_cost for hub, opens in self.opens.items())
            return Linear(flights + hubs + total(map(self._cost, self.trucks)))
        if problem.objective is Objective.RETURN_TIMES:
            return total(truck.finish_s for truck in self.trucks)
        return self.milp.maximum(truck.finish_s for truck in self.trucks)

    def _cost(self, truck: CarrierModel) -> Linear:
        carrier = truck.carrier
        cost = truck.finish_s * (carrier.cost_per_hour / SECONDS_PER_HOUR)
        for route, taken in truck.routes.items():
            cost += taken * (carrier.fixed_cost + carrier.cost_per_km * route.distance_m / 1000)
        for kind, slots in truck.slots.items():
            cost += total(slots.values()) * self.problem.drone_types[kind].fixed_cost
        return Linear(cost)


def _any_carrier_will_do(problem: Problem) -> bool:
    """Whether no limit ties a loop to a carrier, so that one variable serves for them all."""
    rules, kinds = problem.rules, {kind for carrier in problem.carriers for kind in carrier.drones}
    if len(kinds) != 1 or time_matters(problem):
        return False
    drone = problem.drone_types[min(kinds)]
    return (
        not (rules.one_sortie_per_drone or rules.one_flight_per_stop or rules.use_every_vehicle)
        and (drone.pool is None and not drone.fixed_cost)
        and not has_one_charge(problem, drone)
        and not any(node.has_pickup or node.carrier is not None for node in problem.nodes)
        and all(
            carrier.drones
            and math.isinf(min(*carrier.capacity, carrier.battery_wh))
            and leg_energy(problem, carrier).is_exact
            for carrier in problem.carriers
        )
    )


def _wh_per_kg_to(route: HubRoute, hub: int) -> float:
    return sum(route.legs_wh_per_kg[: route.hubs.index(hub) + 1]) if hub in route.hubs else math.inf


def _route_number(truck: CarrierModel) -> Linear:
    return total(taken * number for number, taken in enumerate(truck.routes.values(), start=1))
