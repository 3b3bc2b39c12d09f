"""The sidebar: which methods, with which parameters, how long and how often."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from droneroute import units
from droneroute.analysis.executor import configured_cluster
from droneroute.analysis.methods.trials import EXACT, Experiment
from droneroute.limits import MAX_TRIAL_RUNS, MAX_TRIAL_SEARCH_S
from droneroute.solvers.protocol import Search
from droneroute.solvers.published.parameters import Parameter
from droneroute.solvers.registry import METHODS, get_solver, parameters_of
from droneroute.ui.methods.work import MethodComparison, MethodSupport
from droneroute.ui.session.solving import quick_limit_s
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies.study_controls import choose
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import remembered

_KEY = "methods-choice"
_SHORTEST_S = 0.1
_LAST_FIRST_SEED = 10**9


def show(workspace: Workspace, setup: MethodSupport) -> MethodComparison:
    """Draws the controls. The caller checks that the experiment is not too large."""
    methods = _methods(setup)
    left, right = st.columns(2, gap="xsmall")
    usual_s = float(math.ceil(quick_limit_s(workspace.scenario)))
    time_limit_s = _seconds(
        left, "Time limit (s)", _SHORTEST_S, usual_s, "For each run, on one thread."
    )
    runs = right.number_input(
        "Runs",
        min_value=1,
        max_value=MAX_TRIAL_RUNS,
        help="Of each method, with a new seed each time. Ten are enough for the tests.",
        **remembered(f"{_KEY}-runs", 10),
    )
    estimate = st.container()
    parameters = _parameters(workspace, methods)
    with st.expander("More options"):
        first_seed = st.number_input(
            "First seed", min_value=0, max_value=_LAST_FIRST_SEED, **remembered(f"{_KEY}-seed", 0)
        )
        proof_s = 0.0
        if EXACT not in setup.unsupported:
            why = "After the runs, exact continues from the best plan to find a bound. 0 skips it."
            proof_s = _seconds(st, "Time for a proof (s)", 0.0, 20.0, why)
        one_at_a_time = st.toggle(
            "One run at a time",
            help="Slower, but runs cannot hold each other up. Use it for figures that you publish.",
            **remembered(f"{_KEY}-one-at-a-time", False),
        )
    experiment = Experiment(
        methods=methods,
        time_limit_s=time_limit_s,
        runs=int(runs),
        first_seed=int(first_seed),
        parameters=parameters,
        proof_s=proof_s,
    )
    with estimate:
        notes.caption(_estimate(experiment, 1 if one_at_a_time else Search().thread_count))
    return MethodComparison.of(setup.mapped, experiment, 1 if one_at_a_time else None)


def _methods(setup: MethodSupport) -> tuple[str, ...]:
    notes.heading("Methods that fit")
    with st.container(gap=None):
        return tuple(
            method
            for method in METHODS
            if method not in setup.unsupported
            and st.checkbox(
                method,
                help=notes.escape_markdown(get_solver(method).summary),
                **remembered(f"{_KEY}-use-{method}", True),
            )
        )


def _seconds(place: Any, label: str, least_s: float, default_s: float, why: str) -> float:
    limits = {"min_value": least_s, "max_value": float(MAX_TRIAL_SEARCH_S)}
    kept = remembered(f"{_KEY}-{label}", default_s)
    return float(place.number_input(label, step=1.0, format="%g", help=why, **limits, **kept))


def _parameters(workspace: Workspace, methods: Sequence[str]) -> dict[str, dict[str, float]]:
    """The changes from the defaults, by method."""
    tunable = [method for method in methods if parameters_of(method)]
    if not tunable:
        return {}
    with st.expander("Parameters"):
        shown = choose("Method", f"{_KEY}-tuned", tunable)
        for parameter in parameters_of(shown):
            _field(shown, parameter)
        is_changed, reset = _changes(workspace, shown), partial(_reset, workspace, shown)
        st.button("Back to the defaults", disabled=not is_changed, on_click=reset)
    return {method: changes for method in tunable if (changes := _changes(workspace, method))}


def _key(method: str, parameter: Parameter) -> str:
    return f"{_KEY}-parameter-{method}-{parameter.name}"


def _field(method: str, parameter: Parameter) -> None:
    number: Any = int if parameter.whole else float
    # A tenth of the default's order of size: 0.01 for 0.85, and 100 for 5,000.
    step = 10.0 ** (math.floor(math.log10(parameter.default or 1)) - 1)
    st.number_input(
        notes.escape_markdown(parameter.name),
        min_value=number(parameter.low),
        max_value=number(parameter.high),
        step=max(1, int(step)) if parameter.whole else step,
        format="%d" if parameter.whole else "%g",
        help=notes.escape_markdown(
            f"{parameter.meaning} The default is {parameter.default:,.10g}."
        ),
        **remembered(_key(method, parameter), number(parameter.default)),
    )


def _changes(workspace: Workspace, method: str) -> dict[str, float]:
    return {
        each.name: value
        for each in parameters_of(method)
        if (value := workspace.memory.get(_key(method, each), each.default)) != each.default
    }


def _reset(workspace: Workspace, method: str) -> None:
    for parameter in parameters_of(method):
        workspace.memory.pop(_key(method, parameter), None)


def _estimate(experiment: Experiment, slots: int) -> str:
    runs = units.count(experiment.size, "run")
    if configured_cluster():
        return f"{runs}, on this server's cluster."
    longest_s = math.ceil(experiment.size / slots) * experiment.time_limit_s + experiment.proof_s
    return f"{runs}, in up to {units.duration(max(1, longest_s))}."
