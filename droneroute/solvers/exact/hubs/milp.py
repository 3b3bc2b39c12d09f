"""The MILP for loops from hubs: set partitioning over loops, with a route for each carrier.

It holds the models of Sitek et al. (2022) and Kyriakakis et al. (2022), with their arc variables
replaced by whole loops. Times, and the packing of loops into one charge, are only bounded here.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import pairwise

from droneroute.model import Objective
from droneroute.model.energy import SECONDS_PER_HOUR
from droneroute.model.problem import Problem
from droneroute.solvers.exact.cutting import Choice, changes_from
from droneroute.solvers.exact.hubs.loops import (
    HubRoute,
    Loop,
    clock_matters,
    draft_routes,
    hub_routes,
    loops_of,
)
from droneroute.solvers.exact.milp import Linear, Milp, Values, is_set, total
from droneroute.solvers.exact.proof import Proof
from droneroute.solvers.exact.vehicles import are_twins, haulage, lenient

_Flown = tuple[Loop, Linear]


def fits_hub_milp(problem: Problem) -> bool:
    rules = problem.rules
    waits = (Objective.TOTAL_WAIT, Objective.WEIGHTED_WAIT, Objective.LAST_DELIVERY)
    other_work = rules.carriers_serve or rules.reloads or rules.recover_at_later_stop
    return (
        rules.flights_at_hubs
        and not (other_work or rules.launch_at_depot)
        and problem.objective not in waits
    )


class _Truck:
    """One carrier's variables."""

    def __init__(self, milp: Milp, problem: Problem, index: int) -> None:
        self.index, self.carrier = index, problem.carriers[index]
        self.routes = {route: milp.switch() for route in hub_routes(problem, index)}
        self.sets_out = total(self.routes.values())
        self.parks = {
            hub: total(taken for route, taken in self.routes.items() if hub in route.hubs)
            for hub in problem.hubs
        }
        self.slots: dict[int, dict[int, Linear]] = defaultdict(dict)
        """By drone type and slot: whether that drone flies."""
        for slot, kind in enumerate(self.carrier.drones):
            self.slots[kind][slot] = milp.switch()
        self.loops: list[_Flown] = []
        self.energy_wh = total(taken * route.empty_wh for route, taken in self.routes.items())
        self.finish_s = Linear(0.0)
        self.earliest_s = dict.fromkeys(problem.hubs, math.inf)
        self.driving_s = dict.fromkeys(problem.hubs, math.inf)
        """The least, over the routes that park at a hub."""
        for route in self.routes:
            for hub, arrival_s in zip(route.hubs, route.arrivals_s, strict=False):
                self.earliest_s[hub] = min(self.earliest_s[hub], arrival_s)
                self.driving_s[hub] = min(self.driving_s[hub], route.arrivals_s[-1])


_Shares = dict[tuple[_Truck, HubRoute, int], Linear]
"""The load that a carrier, on a route, brings to a hub or takes from it."""


class HubMilp:
    def __init__(self, proof: Proof) -> None:
        problem = self.problem = proof.problem
        milp = self.milp = Milp(proof)
        self.trucks = [_Truck(milp, problem, index) for index in range(len(problem.carriers))]
        self.opens = {hub: milp.switch() for hub in problem.hubs}
        self.unserved = {node: milp.switch() for node in problem.customers}
        self._pooled = _any_carrier_will_do(problem)
        self._all_loops: list[_Flown] = []
        loops = cache(lambda kind: list(loops_of(proof, kind)))
        for crew in [self.trucks] if self._pooled else [[truck] for truck in self.trucks]:
            usable = partial(self._may_fly, crew)
            flown = [
                (loop, milp.option()) for k in crew[0].slots for loop in filter(usable, loops(k))
            ]
            self._all_loops += flown
            self._park_for(crew, flown)
            self._haul(crew, flown)
            proof.go_on()
            if not self._pooled:
                crew[0].loops = flown
                self._limit_drones(crew[0])
                if clock_matters(problem):
                    self._bound_times(crew[0])
        self._cover()
        self._limit_fleet()
        self.idle_carriers = total(map(self._is_idle, self.trucks))
        self.value = self._objective()

    def choices(self, values: Values) -> list[Choice]:
        routes = {
            truck: route
            for truck in self.trucks
            for route, taken in truck.routes.items()
            if is_set(taken, values)
        }
        loads: dict[_Truck, list[_Flown]] = defaultdict(list)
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
            self._keep_within(truck, time_s)

    def _choice(
        self, truck: _Truck, route: HubRoute, flown: Sequence[_Flown], values: Values
    ) -> Choice:
        switches = {slot: flies for slots in truck.slots.values() for slot, flies in slots.items()}
        grounded = [s for s in switches if not self._pooled and not is_set(switches[s], values)]
        loops = [loop for loop, _ in flown]
        slots = [[s for s in truck.slots[loop.drone_type] if s not in grounded] for loop in loops]
        taken = [truck.routes[route], *(flies for _, flies in flown)]
        # Fewer drones are no quicker, but may be cheaper.
        if self.problem.objective is Objective.COST and not self._pooled:
            taken += [flies for slot, flies in switches.items() if slot not in grounded]
        return Choice(
            draft_routes(self.problem, truck.index, route.hubs, loops, slots),
            slots,
            changes_from(taken, (switches[slot] for slot in grounded)),
        )

    def _may_fly(self, crew: Sequence[_Truck], loop: Loop) -> bool:
        return any(
            truck.earliest_s[loop.hub] < lenient(loop.latest_launch_s)
            and truck.driving_s[loop.hub] + loop.busy_s
            < lenient(self.problem.back_by_s(truck.carrier))
            and all(self.problem.nodes[n].carrier in (None, truck.index) for n in loop.visits)
            for truck in crew
        )

    def _park_for(self, crew: Sequence[_Truck], flown: Sequence[_Flown]) -> None:
        for (hub, _), serving in _by_hub_and_customer(flown).items():
            parked = total(truck.parks[hub] for truck in crew)
            self.milp.require(total(flies for _, flies in serving) <= parked)

    def _haul(self, crew: Sequence[_Truck], flown: Sequence[_Flown]) -> None:
        """Share each hub's loads among the routes that pass it, and hold them on every leg."""
        weighs = any(any(route.legs_wh_per_kg) for truck in crew for route in truck.routes)
        for unit in ("kg", "parcels"):
            capacity = lenient(getattr(crew[0].carrier, f"capacity_{unit}"))
            if math.isinf(capacity) and not (weighs and unit == "kg"):
                continue
            drops = self._shares(crew, flown, f"delivery_{unit}")
            pickups = self._shares(crew, flown, f"pickup_{unit}")
            if weighs and unit == "kg":
                self._charge_detours(crew, flown, drops)
            for truck in crew:
                for route, taken in truck.routes.items():
                    for leg, wh_per_kg in enumerate(route.legs_wh_per_kg):
                        load = total(drops[truck, route, hub] for hub in route.hubs[leg:])
                        load += total(pickups[truck, route, hub] for hub in route.hubs[:leg])
                        if math.isfinite(capacity):
                            self.milp.require(load <= taken * capacity)
                        if unit == "kg":
                            truck.energy_wh += load * wh_per_kg
        for truck in crew:
            self.milp.require(truck.energy_wh <= lenient(truck.carrier.usable_wh))

    def _charge_detours(
        self, crew: Sequence[_Truck], flown: Sequence[_Flown], drops: _Shares
    ) -> None:
        """A parcel goes straight to its hub only as far as some carrier does.

        Whole solutions imply this. Without it, a sliver of a truck takes a hub's whole load.
        """
        detoured_kg = {hub: Linear(0.0) for hub in self.problem.hubs}
        straight = {
            hub: total(f for t in crew for route, f in t.routes.items() if route.hubs[0] == hub)
            for hub in self.problem.hubs
        }
        for (hub, node), serving in _by_hub_and_customer(flown).items():
            detours = self.milp.amount()
            self.milp.require(total(flies for _, flies in serving) <= straight[hub] + detours)
            detoured_kg[hub] += detours * self.problem.nodes[node].delivery_kg
        for hub, load_kg in detoured_kg.items():
            later = (kg for (_, route, at), kg in drops.items() if at == hub != route.hubs[0])
            self.milp.require(total(later) >= load_kg)

    def _shares(self, crew: Sequence[_Truck], flown: Sequence[_Flown], figure: str) -> _Shares:
        everything = sum(getattr(node, figure) for node in self.problem.nodes)
        shares: _Shares = defaultdict(lambda: Linear(0.0))
        if not everything:
            return shares
        for truck in crew:
            for route, taken in truck.routes.items():
                shares.update({(truck, route, hub): self.milp.amount() for hub in route.hubs})
                carried = total(shares[truck, route, hub] for hub in route.hubs)
                self.milp.require(carried <= taken * everything)
        for hub in self.problem.hubs:
            needed = total(f * getattr(loop.cargo, figure) for loop, f in flown if loop.hub == hub)
            self.milp.require(total(s for key, s in shares.items() if key[-1] == hub) == needed)
        return shares

    def _limit_drones(self, truck: _Truck) -> None:
        require, rules = self.milp.require, self.problem.rules
        for kind, slots in truck.slots.items():
            flown = [(loop, flies) for loop, flies in truck.loops if loop.drone_type == kind]
            drones, usable_wh = total(slots.values()), self.problem.drone_types[kind].usable_wh
            for first, second in pairwise((truck.sets_out, *slots.values())):
                require(second <= first)
            for serving in _by_customer(flown).values():
                require(total(serving) <= slots[min(slots)])
            if rules.one_sortie_per_drone:
                require(total(flies for _, flies in flown) <= drones)
            if not rules.swap_batteries and math.isfinite(usable_wh):
                require(
                    total(f * loop.energy_wh for loop, f in flown) <= drones * lenient(usable_wh)
                )
        if rules.one_flight_per_stop:
            for hub, parks in truck.parks.items():
                require(total(flies for loop, flies in truck.loops if loop.hub == hub) <= parks)

    def _bound_times(self, truck: _Truck) -> None:
        """A stay lasts as long as its longest loop, its driver's tasks and its drones' work."""
        require, types = self.milp.require, self.problem.drone_types
        stays = {hub: self.milp.amount() for hub in self.problem.hubs}
        for (hub, _), serving in _by_hub_and_customer(truck.loops).items():
            require(stays[hub] >= _busy_s(serving))
        for hub, stay in stays.items():
            here = [(loop, flies) for loop, flies in truck.loops if loop.hub == hub]
            handling_s = [drone.launch_s + drone.recovery_s for drone in types]
            require(stay >= total(flies * handling_s[loop.drone_type] for loop, flies in here))
            for kind, slots in truck.slots.items():
                flown, in_use = [f for f in here if f[0].drone_type == kind], self.milp.amount()
                for flights in _by_customer(flown).values():
                    require(total(flights) <= in_use)
                # The other drones stand by during the first launch and the last recovery.
                idle_s = in_use * (len(slots) - 1) * handling_s[kind]
                require(stay * len(slots) >= _busy_s(flown) + idle_s)
        driving_s = total(taken * route.arrivals_s[-1] for route, taken in truck.routes.items())
        truck.finish_s = driving_s + total(stays.values())
        if math.isfinite(back_by_s := self.problem.back_by_s(truck.carrier)):
            self._keep_within(truck, lenient(back_by_s))

    def _keep_within(self, truck: _Truck, limit_s: float) -> None:
        """Also counts the long loops: the one launched n-th starts n launches late."""
        require = self.milp.require
        require(truck.finish_s <= truck.sets_out * limit_s)
        if not truck.loops:
            return
        for kind, slots in truck.slots.items():
            drone = self.problem.drone_types[kind]
            flown = [(loop, flies) for loop, flies in truck.loops if loop.drone_type == kind]
            day_s = max(0.0, limit_s - min(truck.driving_s.values()))
            require(_busy_s(flown) <= total(slots.values()) * day_s)
            for hub, parks in truck.parks.items():
                for turn in range(len(slots) + 1):
                    room_s = limit_s - truck.driving_s[hub]
                    room_s -= turn * max(drone.launch_s, drone.recovery_s)
                    long = [f for loop, f in flown if loop.hub == hub and loop.busy_s > room_s]
                    require(total(long) <= parks * turn)

    def _cover(self) -> None:
        serving = _by_customer(self._all_loops)
        for node, left in self.unserved.items():
            self.milp.require(total(serving[node]) + left == 1)
        if len(self.trucks) > 1:
            for (hub, _), flown in _by_hub_and_customer(self._all_loops).items():
                self.milp.require(total(flies for _, flies in flown) <= self.opens[hub])

    def _limit_fleet(self) -> None:
        require, problem = self.milp.require, self.problem
        for truck in self.trucks:
            require(truck.sets_out <= 1)
            for hub, parks in truck.parks.items():
                require(parks <= self.opens[hub])
        if problem.rules.max_open_hubs is not None:
            require(total(self.opens.values()) <= problem.rules.max_open_hubs)
        for kind, drone in enumerate(problem.drone_types):
            slots = (s for truck in self.trucks for s in truck.slots.get(kind, {}).values())
            require(total(slots) <= (math.inf if drone.pool is None else drone.pool))
        for first, second in pairwise(self.trucks):
            if are_twins(problem, first.index, second.index):
                require(_route_number(first) >= _route_number(second))

    def _is_idle(self, truck: _Truck) -> Linear:
        if not self.problem.rules.use_every_vehicle:
            return Linear(0.0)
        idle = self.milp.switch()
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
        makespan_s = self.milp.amount()
        for truck in self.trucks:
            self.milp.require(makespan_s >= truck.finish_s)
        return makespan_s

    def _cost(self, truck: _Truck) -> Linear:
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
    if len(kinds) != 1 or clock_matters(problem):
        return False
    drone = problem.drone_types[min(kinds)]
    return (
        not (rules.one_sortie_per_drone or rules.one_flight_per_stop or rules.use_every_vehicle)
        and (drone.pool is None and not drone.fixed_cost)
        and (rules.swap_batteries or math.isinf(drone.battery_wh))
        and not any(node.has_pickup or node.carrier is not None for node in problem.nodes)
        and all(
            carrier.drones
            and math.isinf(min(carrier.capacity_kg, carrier.capacity_parcels, carrier.battery_wh))
            and haulage(problem, carrier).is_exact
            for carrier in problem.carriers
        )
    )


def _wh_per_kg_to(route: HubRoute, hub: int) -> float:
    return sum(route.legs_wh_per_kg[: route.hubs.index(hub) + 1]) if hub in route.hubs else math.inf


def _route_number(truck: _Truck) -> Linear:
    return total(taken * number for number, taken in enumerate(truck.routes.values(), start=1))


def _busy_s(flown: Iterable[_Flown]) -> Linear:
    return total(flies * loop.busy_s for loop, flies in flown)


def _by_customer(flown: Iterable[_Flown]) -> dict[int, list[Linear]]:
    serving = defaultdict(list)
    for loop, flies in flown:
        for node in loop.visits:
            serving[node].append(flies)
    return serving


def _by_hub_and_customer(flown: Iterable[_Flown]) -> dict[tuple[int, int], list[_Flown]]:
    serving = defaultdict(list)
    for loop, flies in flown:
        for node in loop.visits:
            serving[loop.hub, node].append((loop, flies))
    return serving
