"""A comparison as CSV files. Values are in seconds, watt-hours or money, unrounded."""

from collections.abc import Callable, Iterator
from functools import partial

import streamlit as st

from droneroute.analysis.methods.rankings import Ranking
from droneroute.analysis.methods.significance import finding_text, level_for
from droneroute.io.spreadsheet import Cell, csv_bytes
from droneroute.scenario import Objective
from droneroute.ui.methods.wording import changes
from droneroute.ui.methods.work import MethodComparison
from droneroute.ui.widgets import files

Rows = Iterator[dict[str, Cell]]


def button(comparison: MethodComparison, ranking: Ranking) -> None:
    with st.popover("Export", icon=":material/download:"):
        semicolons = files.semicolon_switch()
        for name in _TABLES:
            if name != "tests" or len(ranking.by_method) > 1:
                files.download(
                    f"{name.capitalize()} (CSV)",
                    partial(table_csv, name, comparison, ranking, semicolons=semicolons),
                    files.file_name(comparison.mapped.scenario, f"-methods-{name}.csv"),
                    "text/csv",
                )


def table_csv(
    name: str, comparison: MethodComparison, ranking: Ranking, *, semicolons: bool = False
) -> bytes:
    rows = list(_TABLES[name](comparison, ranking))
    header = list(rows[0]) if rows else []
    return csv_bytes(header, (list(row.values()) for row in rows), semicolons=semicolons)


def _context(comparison: MethodComparison, method: str) -> dict[str, Cell]:
    """The columns that let a row be read on its own."""
    mapped, objective = comparison.mapped, comparison.mapped.problem.objective
    units = {Objective.COST: mapped.scenario.currency, Objective.ENERGY: "Wh"}
    return {
        "objective": objective.value,
        "unit": units.get(objective, "s"),
        "time_limit_s": comparison.experiment.time_limit_s,
        "parameters": changes(comparison.experiment, method),
        "scenario": mapped.scenario.name,
        "roads": mapped.roads,
    }


def _gaps(ranking: Ranking, value: float, *, is_full: bool) -> dict[str, Cell]:
    to_best, to_bound = map(_pct, ranking.gaps(value, is_full=is_full))
    return {"gap_to_best_pct": to_best, "gap_to_bound_pct": to_bound, "bound": ranking.bound}


def _pct(share: float | None) -> float | None:
    return None if share is None else 100 * share


def _summary(comparison: MethodComparison, ranking: Ranking) -> Rows:
    for each in ranking.ranked:
        yield {
            "method": each.method,
            "runs": len(each.trials),
            "runs_serving_less": len(each.trials) - len(each.full),
            "best": each.values[0],
            "mean": each.mean,
            "worst": each.values[-1],
            **_gaps(ranking, each.mean, is_full=bool(each.full)),
            "seconds": round(each.seconds, 4),
            "found_after_s": round(each.found_after_s, 4),
            **_context(comparison, each.method),
        }


def _runs(comparison: MethodComparison, ranking: Ranking) -> Rows:
    for trial in ranking.trials:
        yield {
            "method": trial.method,
            "seed": trial.seed,
            "value": trial.score.value,
            "unserved": trial.unserved,
            "unserved_priority": trial.score.shortfall[0],
            **_gaps(ranking, trial.score.value, is_full=ranking.is_full(trial)),
            "proven": "yes" if trial.solution.proven else "no",
            "seconds": round(trial.seconds, 4),
            "found_after_s": round(trial.found_after_s, 4),
            "iterations": trial.solution.iterations,
            **_context(comparison, trial.method),
        }


def _convergence(_: MethodComparison, ranking: Ranking) -> Rows:
    for trial in ranking.trials:
        for step in trial.solution.trace:
            yield {
                "method": trial.method,
                "seed": trial.seed,
                "seconds": round(step.seconds, 4),
                "value": step.value,
                "unserved_priority": step.unserved_priority,
            }


def _tests(_: MethodComparison, ranking: Ranking) -> Rows:
    level = level_for(len(ranking.by_method) - 1)
    for method in ranking.by_method:
        for rival, test in ranking.tests_against(method).items():
            yield {
                "method": method,
                "against": rival,
                "wins": test.wins,
                "ties": test.ties,
                "losses": test.losses,
                "t_p": test.t_p,
                "wilcoxon_p": test.wilcoxon_p,
                "level": level,
                "finding": finding_text(test, method, rival, level),
            }


_TABLES: dict[str, Callable[[MethodComparison, Ranking], Rows]] = {
    "summary": _summary,
    "runs": _runs,
    "convergence": _convergence,
    "tests": _tests,
}
