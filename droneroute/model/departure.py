"""Lets a vehicle that would wait on its way leave later instead."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import assert_never

from droneroute.model.plan import Plan, Route, TaskKind
from droneroute.model.problem import Node, Problem
from droneroute.model.report import ActivityKind, Violation
from droneroute.model.shape import shape_violations
from droneroute.model.timeline import Timeline
from droneroute.scenario.rules import Objective

_MOST_TRIALS = 16
"""Timelines for each route. Three are enough without traffic, several windows or held launches."""
_STEP_S = 1.0
"""A departure is the latest if one this much later is worse."""
_ROUNDING = 1e-7

_WAITS = (ActivityKind.WAIT, ActivityKind.HOVER)


def leave_late(problem: Problem, plan: Plan) -> Plan:
    """Delay each route that waits for a window, opening hours, its goods or a break.

    Its finish, the objective, lateness, energy and violations get no worse. Locked routes, and
    carriers that have left already, stay as they are.
    """
    routes = list(plan.routes)
    timelines = {
        index: Timeline(problem, route)
        for index, route in enumerate(routes)
        if not shape_violations(problem, route)
        and (problem.objective is Objective.LAST_DELIVERY or _may_wait(problem, route))
    }
    starts_s = (each.start_s for line in timelines.values() for each in line.services.values())
    last_service_s = max(starts_s, default=0.0)
    for index, timeline in timelines.items():
        route = timeline.route
        if _may_wait(problem, route) and not (timeline.carrier.on_duty or route in problem.locked):
            routes[index] = _Delay(problem, timeline, last_service_s).latest_route()
    return Plan(tuple(routes))


def _may_wait(problem: Problem, route: Route) -> bool:
    nodes = (problem.nodes[index] for index in (*(s.node for s in route.stops), *route.served))
    return any(node.opens_s > 0 or node.ready_s > 0 or node.gaps for node in nodes) or any(
        task.kind is TaskKind.BREAK for stop in route.stops for task in stop.tasks
    )


class _Delay:
    """Searches for the longest harmless delay of one route's departure.

    Each time on a route is max(its time now, the delay + a constant). So a trial that is too late
    shows by how much, and the next is exact. Where that does not hold, the range is halved.
    """

    def __init__(self, problem: Problem, timeline: Timeline, last_service_s: float) -> None:
        self._problem, self._before = problem, timeline
        self._amounts = {_key(each): each.amount for each in timeline.violations}
        self._latest_s = {
            index: max(service.start_s, self._free_until_s(problem.nodes[index], last_service_s))
            for index, service in timeline.services.items()
        }

    def latest_route(self) -> Route:
        before = self._before
        waits = (each for each in before.logs[None].activities if each.kind is ActivityKind.WAIT)
        delay_s = sum(each.end_s - each.start_s for each in waits)
        if not delay_s:
            return before.route
        good_s, bad_s, bad_excess_s = 0.0, before.finish_s - before.start_s + 2 * _STEP_S, math.inf
        may_be_latest = is_estimate = True
        for _ in range(_MOST_TRIALS):
            excess_s, estimate_s = self._excess_s(delay_s), -math.inf
            if not excess_s:
                good_s, may_be_latest = delay_s, is_estimate
            else:
                # In traffic, a second's delay costs more or less than a second.
                slope = (bad_excess_s - excess_s) / (bad_s - delay_s)
                has_slope = self._problem.traffic and 0 < slope < math.inf
                estimate_s = delay_s - excess_s / (slope if has_slope else 1.0)
                bad_s, bad_excess_s = delay_s, excess_s
            if is_estimate := estimate_s > good_s + _ROUNDING:
                delay_s = estimate_s
            elif bad_s <= good_s + _STEP_S:
                break
            else:
                delay_s = good_s + _STEP_S if may_be_latest else (good_s + bad_s) / 2
        return self._delayed(good_s) if good_s else before.route

    def _delayed(self, delay_s: float) -> Route:
        return replace(self._before.route, depart_s=self._before.start_s + delay_s)

    def _excess_s(self, delay_s: float) -> float:
        """By how much a delay seems too long: 0 if it is harmless, infinite if there is no clue."""
        before, trial = self._before, Timeline(self._problem, self._delayed(delay_s))
        worse = [
            (each.amount - max(each.limit, self._amounts.get(_key(each), 0.0)), each.unit)
            for each in trial.violations
            if each.amount > self._amounts.get(_key(each), -math.inf) + _ROUNDING
        ]
        excess_s = max(
            [
                trial.finish_s - before.finish_s,
                *(each.start_s - self._latest_s[node] for node, each in trial.services.items()),
                *(amount for amount, unit in worse if unit == "s"),
            ]
        )
        if excess_s > _ROUNDING:
            return min([excess_s, *self._missed_windows_by_s(trial)])
        return math.inf if worse or _energy_wh(trial) > _energy_wh(before) + _ROUNDING else 0.0

    def _missed_windows_by_s(self, trial: Timeline) -> Iterator[float]:
        """Of each service that now has to wait for a later window."""
        for log in trial.logs.values():
            for wait in (each for each in log.activities if each.kind in _WAITS):
                for begins_s, ends_s in self._problem.nodes[wait.node].gaps:
                    before = self._before.services.get(wait.node)
                    if before and before.start_s < ends_s and begins_s < wait.start_s < ends_s:
                        yield wait.start_s - begins_s

    def _free_until_s(self, node: Node, last_service_s: float) -> float:
        """Until when a later start of service costs nothing."""
        match objective := self._problem.objective:
            case Objective.TOTAL_WAIT:
                return 0.0 if node.wait_share else node.closes_s
            case Objective.WEIGHTED_WAIT:
                return 0.0 if node.priority else node.closes_s
            case Objective.LAST_DELIVERY:
                return min(last_service_s, node.closes_s)
            case Objective.MAKESPAN | Objective.RETURN_TIMES | Objective.COST | Objective.ENERGY:
                return node.closes_s
            case _:
                assert_never(objective)


def _key(violation: Violation) -> tuple[object, ...]:
    return violation.rule, violation.node, violation.slot, violation.trip, violation.limit


def _energy_wh(timeline: Timeline) -> float:
    return sum(lane.energy_wh for lane in timeline.lanes)
