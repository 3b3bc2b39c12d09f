"""What is left of a vehicle's limits for the day: its hours, stops, breaks and batteries."""

import math
from dataclasses import replace

from droneroute.analysis.replanning.state.activities import count_visits, flights_in
from droneroute.analysis.replanning.state.vehicle import VehicleState, used_wh
from droneroute.model.battery_packs import BatteryPacks
from droneroute.model.evaluate import evaluate
from droneroute.model.load import Load, total_load
from droneroute.model.plan import Plan
from droneroute.model.problem import Break, Carrier, Problem, Start
from droneroute.model.report import ActivityKind, Report
from droneroute.model.tolerance import exceeds
from droneroute.model.vehicle_log import VehicleLog


def take_break(driver: VehicleLog, rest: Break) -> bool:
    """Returns False, and does nothing, if it is too late for that."""
    if exceeds(driver.clock_s, rest.closes_s):
        return False
    driver.wait_until(rest.opens_s)
    driver.log(ActivityKind.BREAK, rest.duration_s)
    return True


def finish_by_s(problem: Problem, carrier: Carrier, departure_s: float) -> float:
    closes_s = problem.nodes[carrier.end].closes_s if carrier.returns else math.inf
    return min(problem.back_by_s(carrier), departure_s + carrier.max_duty_s, closes_s)


class LimitsLeft:
    """From the moment at which a vehicle can take a new route."""

    def __init__(self, state: VehicleState) -> None:
        self._state, self._problem, time_s = state, state.event.problem, state.event.time_s
        self.driver = driver = replace(state.driver, activities=list(state.driver.activities))
        """Its log until that moment, which counts only if it then has more to do."""
        self.breaks_taken = list(state.breaks_taken)
        self.breaks: dict[int, Break] = {}
        """Those still to come, by their index among all the carrier's."""
        self._departure_s = driver.activities[0].start_s if state.has_begun else None
        self._landings_s = [done[-1].end_s for done in state.drones.values() if done]
        for index, rest in enumerate(state.carrier.breaks):
            if self._departure_s is None:
                self.breaks[index] = rest
            elif index not in self.breaks_taken and exceeds(rest.closes_s, self._departure_s):
                self._owe(index, rest)
        if state.has_begun:
            driver.wait_until(time_s)
        self.ready_s = max(driver.clock_s, time_s)
        self.breaks = {
            k: rest for k, rest in self.breaks.items() if not exceeds(self.ready_s, rest.closes_s)
        }

    @property
    def finish_by_s(self) -> float:
        departure_s = math.inf if self._departure_s is None else self._departure_s
        return finish_by_s(self._problem, self._state.carrier, departure_s)

    def carrier(self, node: int) -> Carrier:
        """The vehicle as it starts from this node. Its shift includes the deadline."""
        state, carrier = self._state, self._state.carrier
        on_duty_s = 0.0 if self._departure_s is None else self.ready_s - self._departure_s
        # A drone that flies to the depot alone is still in the air.
        aloft = sum(landing_s > self.ready_s for landing_s in self._landings_s)
        return replace(
            carrier,
            start=self._start(node),
            shift_s=self._problem.back_by_s(carrier) - self.ready_s,
            available_until_s=math.inf,
            max_duty_s=carrier.max_duty_s - on_duty_s,
            breaks=tuple(self.breaks.values()),
            max_stops=_less(carrier.max_stops, count_visits(state.driver.activities)),
            max_airborne=_less(carrier.max_airborne, aloft),
            fixed_cost=0.0 if state.has_begun else carrier.fixed_cost,
        )

    def way_home(self) -> Report:
        """The evaluator's report on going straight to its end, after the breaks that it owes."""
        carrier, problem = self.carrier(self.driver.node), self._problem
        rules = problem.rules.changed(deadline_s=None)
        carrier = replace(carrier, start=replace(carrier.origin, collected=self.driver.load))
        return evaluate(replace(problem, carriers=(carrier,), rules=rules, locked=()), Plan())

    def _owe(self, index: int, rest: Break) -> None:
        rest = replace(rest, opens_s=max([rest.opens_s, *self._landings_s]))
        if rest.opens_s > rest.closes_s:
            return
        if rest.closes_s >= max(self._state.event.time_s, self.driver.clock_s):
            self.breaks[index] = rest
        elif take_break(self.driver, rest):
            # It had finished, and was idle while the break fell due.
            self.breaks_taken.append(index)

    def _start(self, node: int) -> Start:
        state, slots = self._state, range(len(self._state.carrier.drones))
        to_deliver = state.aboard if state.is_loading else state.aboard - state.event.cancelled
        rides_along = state.driver.load - total_load(n.delivery for n in state.nodes(to_deliver))
        # One that has drawn on its reserve to get here breaks no further rule by staying.
        most_wh = state.carrier.usable_wh if state.may_stop_here else math.inf
        return Start(
            node,
            self.ready_s,
            min(state.driver.used_wh, most_wh),
            state.driver.used_range_m,
            Load(*(max(0, round(amount, 9)) for amount in rides_along)),
            tuple(sum(each.energy_wh for each in state.drones.get(slot, ())) for slot in slots),
            tuple(map(self._pack_used_wh, slots)),
            on_duty=state.has_begun,
        )

    def _pack_used_wh(self, slot: int) -> tuple[float, ...]:
        state, drone = self._state, self._problem.drone_in(self._state.index, slot)
        lacks_wh = [0.0] * (self._problem.pack_count(drone) or 0)
        for *_, last in flights_in(state.drones.get(slot, ())):
            if (pack := state.planned.packs[last.sortie or 0]) is not None:
                charging = BatteryPacks(drone, 1, [used_wh(last, drone.battery_wh)], last.end_s)
                (lacks_wh[pack],) = charging.used_wh_at(self.ready_s)
        return tuple(lacks_wh)


def _less(limit: int | None, used: int) -> int | None:
    return None if limit is None else max(0, limit - used)
