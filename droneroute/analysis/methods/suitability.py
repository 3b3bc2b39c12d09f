"""Finds the methods that do not support a problem, and a preset under which they would."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from droneroute.model.problem import Problem
from droneroute.scenario.presets import PRESETS, Preset
from droneroute.solvers.grouped import servable_grouping
from droneroute.solvers.registry import METHODS, get_solver

_PRESET_OF_METHOD = {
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
class Unsupported:
    reason: str
    preset: Preset | None = None
    """A preset under which the method would fit, or else the preset of its paper."""
    remaining: str | None = None
    """What would still stand in the way under `preset`."""


def unsupported_methods(problem: Problem) -> dict[str, Unsupported]:
    problem = servable_grouping(problem).problem  # Once, or each method would do it again.
    return {
        method: _unsupported(problem, method, reason)
        for method in METHODS
        if (reason := get_solver(method).why_unsupported(problem))
    }


def made_for_other_rules(problem: Problem, methods: Iterable[str]) -> dict[str, Preset]:
    """Methods whose paper has other rules. They may fit, but ignore some of what is allowed."""
    presets = {
        method: _PRESET_OF_METHOD[method] for method in methods if method in _PRESET_OF_METHOD
    }
    rules = problem.rules
    return {method: each for method, each in presets.items() if each.applied_to(rules) != rules}


def _unsupported(problem: Problem, method: str, reason: str) -> Unsupported:
    def obstacle(preset: Preset) -> str | None:
        rules, goal = preset.applied_to(problem.rules), preset.objective_from(problem.objective)
        return get_solver(method).why_unsupported(replace(problem, rules=rules, objective=goal))

    if own := _PRESET_OF_METHOD.get(method):
        return Unsupported(reason, own, obstacle(own))
    # Under a hub preset with no hubs nobody is served, which is quick to prove and of no use.
    useful = (each for each in PRESETS.values() if each.rules.carriers_serve or problem.hubs)
    return Unsupported(reason, next((each for each in useful if not obstacle(each)), None))
