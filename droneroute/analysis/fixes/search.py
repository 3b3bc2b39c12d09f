"""Finds the smallest change to the scenario that gets an unserved shipment delivered.

Each adjustment is tried at its largest step, and those that work are reduced by bisection.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from droneroute.analysis.fixes.adjustments import adjustments_for
from droneroute.analysis.fixes.steps import Adjustment
from droneroute.analysis.result import Result
from droneroute.analysis.searching import checked_search
from droneroute.analysis.unserved.obstacles import Obstacles
from droneroute.errors import InputError
from droneroute.geo.builder.build import build_problem
from droneroute.geo.mapped import MappedProblem
from droneroute.model.evaluate import evaluate
from droneroute.model.plan import Plan
from droneroute.model.report import Report
from droneroute.model.transfer import carry_over
from droneroute.scenario import Scenario
from droneroute.solvers.protocol import Search

_MAX_FIXES = 3

_Settings = dict[Adjustment, float]
"""The step chosen for each adjustment."""


@dataclass(frozen=True, eq=False)
class Fix:
    description: str
    """Such as "a 210 Wh battery for Quad"."""
    scenario: Scenario
    plan: Plan
    """For the changed scenario. It serves the shipment, and all that were served before."""

    def checked(self, roads: Path | None = None) -> tuple[MappedProblem, Report]:
        mapped = build_problem(self.scenario, roads=roads)
        return mapped, evaluate(mapped.problem, self.plan)


@dataclass(frozen=True, eq=False)
class NodeFixes:
    node: int
    fixes: tuple[Fix, ...]
    """Alternatives. Empty if none was found, which does not prove that none exists."""

    @property
    def description(self) -> str:
        return ", or ".join(fix.description for fix in self.fixes)


def find_fixes(result: Result, search: Search, *, roads: Path | None = None) -> Iterator[NodeFixes]:
    """For each unserved shipment or group, the most urgent first, until `search.stop` is set.

    `search` limits each trial. Trials start from the result's plan, so a short search is enough.
    """
    trials, priorities = _Trials(result, search, roads), dict[int, float]()
    shipments = {shipment.id: shipment for shipment in result.scenario.shipments}
    for each in result.unserved:
        priorities[each.node] = priorities.get(each.node, 0.0) + shipments[each.id].priority
    for node in sorted(priorities, key=lambda node: -priorities[node]):
        fixes = _FixSearch(trials, node).fixes()
        if search.stop.is_set():
            return
        yield NodeFixes(node, fixes)


def _shares_missing(report: Report) -> dict[str, float]:
    """For each shipment that is not served in full, the share of its parcels that is not."""
    in_all, missing = Counter[str](), Counter[str]()
    for index, node in enumerate(report.problem.nodes):
        for name in node.shipment_ids:
            in_all[name] += node.parcels
            missing[name] += 0 if index in report.services else node.parcels
    return {name: parcels / in_all[name] for name, parcels in missing.items() if parcels}


class _Trials:
    """Searches, shared between customers. Only plans are kept, as problems hold large matrices."""

    def __init__(self, result: Result, search: Search, roads: Path | None) -> None:
        self.result, self._search, self._roads = result, search, roads
        self._missing_before = _shares_missing(result.report)
        self._solved: dict[object, tuple[Plan, dict[str, float]]] = {}

    def scenario(self, settings: _Settings) -> Scenario:
        scenario = self.result.scenario
        for adjustment, step in settings.items():
            scenario = adjustment.apply(scenario, step)
        return scenario

    def plan_serving(self, shipments: frozenset[str], settings: _Settings) -> Plan | None:
        key = tuple((adjustment.key, step) for adjustment, step in settings.items())
        if key not in self._solved and not self._solve(key, shipments, settings):
            return None
        plan, missing = self._solved[key]
        loses = any(share > self._missing_before.get(name, 0) for name, share in missing.items())
        return None if loses or shipments & missing.keys() else plan

    def _solve(self, key: object, shipments: frozenset[str], settings: _Settings) -> bool:
        if self._search.stop.is_set():
            return False
        try:
            mapped = build_problem(self.scenario(settings), roads=self._roads)
        except InputError:  # Past one of the limits on a scenario's size.
            return False
        problem, before, obstacles = mapped.problem, self.result.report, Obstacles(mapped)
        wanted = (i for i in problem.customers if shipments & set(problem.nodes[i].shipment_ids))
        if any(map(obstacles.to, wanted)):
            return False
        start = carry_over(before.plan, before.problem, problem)
        report, _ = checked_search(problem, replace(self._search, start=start))
        self._solved[key] = report.plan, _shares_missing(report)
        return True


class _FixSearch:
    def __init__(self, trials: _Trials, node: int) -> None:
        self._trials, self._problem = trials, trials.result.report.problem
        self._shipments = frozenset(self._problem.nodes[node].shipment_ids)
        self._adjustments = adjustments_for(trials.result.mapped, node)

    def fixes(self) -> tuple[Fix, ...]:
        if self._works({}):
            return (self._fix({}),)
        alone = ({adjustment: adjustment.steps[-1]} for adjustment in self._adjustments)
        working = list(islice(filter(self._works, alone), _MAX_FIXES)) or self._combination()
        return tuple(self._fix(self._minimised(settings)) for settings in working)

    def _combination(self) -> list[_Settings]:
        """Try adjustments together if none works alone, then drop needless ones, hardest first."""
        settings = {adjustment: adjustment.steps[-1] for adjustment in self._adjustments}
        if not self._works(settings):
            return []
        for adjustment in reversed(self._adjustments):
            others = {each: step for each, step in settings.items() if each is not adjustment}
            if self._works(others):
                settings = others
        return [settings]

    def _minimised(self, settings: _Settings) -> _Settings:
        """Bisect for the smallest step that works. The largest is known to work."""
        for adjustment in settings:
            options = [settings | {adjustment: step} for step in adjustment.steps]
            settings = options[bisect_left(options, True, hi=len(options) - 1, key=self._works)]
        return settings

    def _works(self, settings: _Settings) -> bool:
        return self._trials.plan_serving(self._shipments, settings) is not None

    def _fix(self, settings: _Settings) -> Fix:
        plan = self._trials.plan_serving(self._shipments, settings)
        assert plan is not None, "only settings that were seen to work get here"
        unchanged = "unlocking the routes" if self._problem.locked else "a longer search"
        description = (
            " and ".join(adjustment.describe(step) for adjustment, step in settings.items())
            or unchanged
        )
        return Fix(description, self._trials.scenario(settings), plan)
