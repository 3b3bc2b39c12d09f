"""Pulls each lever as far as it goes, then eases back those that work for as long as they do."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import islice
from pathlib import Path

from droneroute.analysis.mends.levers import Lever, levers_for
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

_MOST_MENDS = 3

_Pulls = dict[Lever, float]


@dataclass(frozen=True, eq=False)
class Mend:
    words: str
    """Such as "a 210 Wh battery for Quad"."""
    scenario: Scenario
    plan: Plan
    """For the mended scenario. It serves the shipment, and all that were served before."""

    def checked(self, roads: Path | None = None) -> tuple[MappedProblem, Report]:
        mapped = build_problem(self.scenario, roads=roads)
        return mapped, evaluate(mapped.problem, self.plan)


@dataclass(frozen=True, eq=False)
class Remedies:
    node: int
    mends: tuple[Mend, ...]
    """Any one will do. Empty if none was found, which does not show that there is none."""

    @property
    def words(self) -> str:
        return ", or ".join(mend.words for mend in self.mends)


def find_mends(result: Result, search: Search, *, roads: Path | None = None) -> Iterator[Remedies]:
    """For each unserved load, the most urgent first, until `search.stop` is set.

    `search` limits each trial. Trials start from the result's plan, so a short one does.
    """
    nodes, trials = result.report.problem.nodes, _Trials(result, search, roads)
    for node in sorted(result.report.unserved, key=lambda node: -nodes[node].priority):
        mends = _Mender(trials, node).mends()
        if search.stop.is_set():
            return
        yield Remedies(node, mends)


def _served(report: Report) -> frozenset[str]:
    nodes = report.problem.nodes
    return frozenset(each for node in report.services for each in nodes[node].shipment_ids)


class _Trials:
    """Customers share the searches. Only plans are kept, as each problem may hold new matrices."""

    def __init__(self, result: Result, search: Search, roads: Path | None) -> None:
        self.result, self._search, self._roads = result, search, roads
        self._served_before = _served(result.report)
        self._solved: dict[object, tuple[Plan, frozenset[str]]] = {}

    def scenario(self, pulls: _Pulls) -> Scenario:
        return reduce(lambda s, lever: lever.pull(s, pulls[lever]), pulls, self.result.scenario)

    def plan_serving(self, shipments: frozenset[str], pulls: _Pulls) -> Plan | None:
        key = tuple((lever.key, step) for lever, step in pulls.items())
        if key not in self._solved and not self._solve(key, shipments, pulls):
            return None
        plan, served = self._solved[key]
        return plan if served >= shipments | self._served_before else None

    def _solve(self, key: object, shipments: frozenset[str], pulls: _Pulls) -> bool:
        if self._search.stop.is_set():
            return False
        try:
            mapped = build_problem(self.scenario(pulls), roads=self._roads)
        except InputError:  # Past one of the limits on a scenario's size.
            return False
        problem, before, obstacles = mapped.problem, self.result.report, Obstacles(mapped)
        wanted = (i for i in problem.customers if shipments & set(problem.nodes[i].shipment_ids))
        if any(map(obstacles.to, wanted)):
            return False
        start = carry_over(before.plan, before.problem, problem)
        report, _ = checked_search(problem, replace(self._search, start=start))
        self._solved[key] = report.plan, _served(report)
        return True


class _Mender:
    def __init__(self, trials: _Trials, node: int) -> None:
        self._trials, self._problem = trials, trials.result.report.problem
        self._shipments = frozenset(self._problem.nodes[node].shipment_ids)
        self._levers = levers_for(trials.result.mapped, node)

    def mends(self) -> tuple[Mend, ...]:
        if self._works({}):
            return (self._mend({}),)
        alone = ({lever: lever.steps[-1]} for lever in self._levers)
        working = list(islice(filter(self._works, alone), _MOST_MENDS)) or self._together()
        return tuple(self._mend(self._eased(pulls)) for pulls in working)

    def _together(self) -> list[_Pulls]:
        """For a load that is too heavy and too far, say. The hardest levers are let go first."""
        pulls = {lever: lever.steps[-1] for lever in self._levers}
        if not self._works(pulls):
            return []
        for lever in reversed(self._levers):
            others = {each: step for each, step in pulls.items() if each is not lever}
            if self._works(others):
                pulls = others
        return [pulls]

    def _eased(self, pulls: _Pulls) -> _Pulls:
        for lever in pulls:
            pulls = pulls | {lever: self._least_step(pulls, lever)}
        return pulls

    def _least_step(self, pulls: _Pulls, lever: Lever) -> float:
        """Bisection ends on a step that it has seen work, or on the last, which is known to."""
        steps = lever.steps
        return steps[
            bisect_left(
                steps, True, hi=len(steps) - 1, key=lambda s: self._works(pulls | {lever: s})
            )
        ]

    def _works(self, pulls: _Pulls) -> bool:
        return self._trials.plan_serving(self._shipments, pulls) is not None

    def _mend(self, pulls: _Pulls) -> Mend:
        plan = self._trials.plan_serving(self._shipments, pulls)
        assert plan is not None, "only pulls that were seen to work get here"
        unchanged = "unlocking the routes" if self._problem.locked else "a longer search"
        words = " and ".join(lever.words(step) for lever, step in pulls.items()) or unchanged
        return Mend(words, self._trials.scenario(pulls), plan)
