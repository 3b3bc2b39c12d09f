"""Which methods fit a problem, and which way of working would suit those that do not."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from droneroute.model.problem import Problem
from droneroute.scenario.presets import PRESETS, Preset
from droneroute.solvers.registry import METHODS, get_solver

_PAPERS_PRESET = {
    method: PRESETS[key]
    for key, methods in {
        "flying-sidekicks": ("local-search", "hga-feasible", "hga-infeasible", "greedy"),
        "shortest-wait": ("tdra",),
        "mobile-hubs": ("dga",),
        "ev-motherships": ("acs", "mmas", "hacs", "hmmas"),
    }.items()
    for method in methods
}


@dataclass(frozen=True, slots=True)
class Misfit:
    reason: str
    preset: Preset | None = None
    """A way of working that would make the method fit or, failing that, its paper's."""
    remaining: str | None = None
    """What would still stand in the way under `preset`."""


def misfits(problem: Problem) -> dict[str, Misfit]:
    """By method. Those that fit are left out."""
    return {
        method: _misfit(problem, method, reason)
        for method in METHODS
        if (reason := get_solver(method).why_unsupported(problem))
    }


def made_for_other_rules(problem: Problem, methods: Iterable[str]) -> dict[str, Preset]:
    """Those whose paper has other rules. They may fit, and yet not use all that is allowed."""
    presets = {method: _PAPERS_PRESET[method] for method in methods if method in _PAPERS_PRESET}
    rules = problem.rules
    return {method: each for method, each in presets.items() if each.applied_to(rules) != rules}


def _misfit(problem: Problem, method: str, reason: str) -> Misfit:
    def obstacle(preset: Preset) -> str | None:
        rules, objective = (
            preset.applied_to(problem.rules),
            preset.objective_from(problem.objective),
        )
        return get_solver(method).why_unsupported(
            replace(problem, rules=rules, objective=objective)
        )

    if own := _PAPERS_PRESET.get(method):
        return Misfit(reason, own, obstacle(own))
    # Under a hub preset with no hubs nobody is served, which is quick to prove and of no use.
    useful = (each for each in PRESETS.values() if each.rules.carriers_serve or problem.hubs)
    return Misfit(reason, next((each for each in useful if not obstacle(each)), None))
