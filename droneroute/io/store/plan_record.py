"""A plan by node id and vehicle name, which outlives the indices of any one Problem."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Literal, Self

from pydantic import Field

from droneroute.errors import InputError
from droneroute.io.store.version_1 import groups_of_version_1
from droneroute.model.plan import Plan, Route, Sortie, Stop, Task, TaskKind
from droneroute.model.problem import Problem
from droneroute.scenario.base import Frozen

PLAN_VERSION = 2
"""It added departures and breaks. In version 1, one node stood for a group of shipments."""


class DamagedPlanError(InputError):
    """A plan that no version can read. Its scenario can be solved again."""


class _Task(Frozen):
    kind: TaskKind
    sortie: int | None = Field(default=None, ge=0)
    not_before_s: float = 0.0
    break_index: int | None = Field(default=None, ge=0)


class _Stop(Frozen):
    node: str
    tasks: tuple[_Task, ...] = ()


class _Sortie(Frozen):
    slot: int = Field(ge=0)
    visits: tuple[str, ...]


class _Route(Frozen):
    vehicle: str
    locked: bool = False
    depart_s: float = 0.0
    stops: tuple[_Stop, ...]
    sorties: tuple[_Sortie, ...] = ()


class PlanRecord(Frozen):
    """It holds decisions only. Evaluating them again gives the times and the figures."""

    format: Literal["droneroute-plan"] = "droneroute-plan"
    version: int = PLAN_VERSION
    routes: tuple[_Route, ...] = ()

    @classmethod
    def of(cls, plan: Plan, problem: Problem) -> Self:
        return cls(routes=tuple(_named(route, problem) for route in plan.routes))

    @classmethod
    def from_json(cls, text: str, source: str) -> Self:
        try:
            version = json.loads(text)["version"]
            if version <= PLAN_VERSION:
                return cls.model_validate_json(text)
        except (ValueError, TypeError, KeyError):
            raise DamagedPlanError(f"{source} is damaged. Solve its scenario again.") from None
        raise InputError(
            f"{source} is in plan format {version}, and this droneroute reads up to "
            f"{PLAN_VERSION}. Upgrade droneroute to open it."
        )

    def to_json(self) -> str:
        head = {"format": self.format, "version": self.version}
        return json.dumps(head | self.model_dump(mode="json", exclude_defaults=True))

    def plan_for(self, problem: Problem) -> Plan:
        """Raises InputError if the problem lacks a stop or a vehicle that the plan uses."""
        return self._plan_of(self.routes, problem)

    def locked_routes(self, problem: Problem) -> tuple[Route, ...]:
        """What to give as `Problem.locked`."""
        locked = [route for route in self.routes if route.locked]
        return self._plan_of(locked, problem).routes if locked else ()

    def _plan_of(self, routes: Sequence[_Route], problem: Problem) -> Plan:
        if self.version > 1 or not problem.rules.split_shipments:
            return _indexed_plan(routes, [node.id for node in problem.nodes], problem)
        named = {stop.node for route in self.routes for stop in route.stops}
        named |= {node for route in self.routes for each in route.sorties for node in each.visits}
        grouping, ids = groups_of_version_1(problem, named)
        return grouping.expand(_indexed_plan(routes, ids, problem))


def _indexed_plan(routes: Sequence[_Route], node_ids: Sequence[str], problem: Problem) -> Plan:
    nodes = {node_id: index for index, node_id in enumerate(node_ids)}
    carriers = {carrier.name: index for index, carrier in enumerate(problem.carriers)}
    try:
        return Plan(tuple(_indexed(route, nodes, carriers) for route in routes))
    except KeyError as missing:
        raise InputError(
            f"The saved plan uses {missing}, which the scenario no longer has. Solve it again."
        ) from None


def _named(route: Route, problem: Problem) -> _Route:
    def task(task: Task) -> _Task:
        return _Task(**asdict(task))

    return _Route(
        vehicle=problem.carriers[route.carrier].name,
        locked=route in problem.locked,
        depart_s=route.depart_s,
        stops=tuple(
            _Stop(node=problem.nodes[stop.node].id, tasks=tuple(map(task, stop.tasks)))
            for stop in route.stops
        ),
        sorties=tuple(
            _Sortie(slot=sortie.slot, visits=tuple(problem.nodes[i].id for i in sortie.visits))
            for sortie in route.sorties
        ),
    )


def _indexed(route: _Route, nodes: Mapping[str, int], carriers: Mapping[str, int]) -> Route:
    return Route(
        carriers[route.vehicle],
        tuple(
            Stop(nodes[stop.node], tuple(Task(**dict(task)) for task in stop.tasks))
            for stop in route.stops
        ),
        tuple(Sortie(s.slot, tuple(nodes[node] for node in s.visits)) for s in route.sorties),
        route.depart_s,
    )
