"""`droneroute bench`: run a method on a public benchmark set."""

import json
import time
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from droneroute.cli import options
from droneroute.cli.options import option
from droneroute.errors import UnsupportedError
from droneroute.model.evaluate import evaluate
from droneroute.model.report import Report
from droneroute.solvers.protocol import Search, Solution
from droneroute.solvers.registry import get_solver

if TYPE_CHECKING:
    from droneroute.io.benchmarks import BenchmarkCase

BROKEN_PLAN = 1


@dataclass(frozen=True)
class _Score:
    group: str
    value: float
    reference: float
    seconds: float
    proven: bool
    trucks: int
    reference_trucks: int | None


def run(
    set_name: Annotated[str, typer.Argument(metavar="SET", help="Such as tspd or waiting-time.")],
    data: Annotated[Path, option("--data", "DIR", "The folder that holds the sets.")],
    groups: Annotated[
        list[str] | None,
        option("--group", "NAME", "Only this group. May be repeated."),
    ] = None,
    names: Annotated[
        list[str] | None,
        option("--case", "NAME", "Only this case. May be repeated."),
    ] = None,
    as_json: options.Json = False,
    method: options.Method = "engine",
    parameters: options.Parameters = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
) -> None:
    """Compare a method with a benchmark set's published values."""
    from droneroute.io.benchmarks import load_cases, plan_line

    search = options.search_from(method, parameters, time_limit, iterations, seed, threads)
    cases = load_cases(set_name, data, groups=groups or (), names=names or ())
    width = max(len("group"), *(len(name) for case in cases for name in (case.name, case.group)))
    scores: list[_Score] = []
    all_valid = True
    for case in cases:
        solution, report, seconds = _solve(case, method, search)
        for violation in report.violations:
            options.notify(f"{case.name}: {violation.message}")
            all_valid = False
        line = plan_line(case, report, seconds=seconds, proven=solution.proven)
        score = _Score(
            case.group,
            line["objective"],
            case.reference,
            seconds,
            solution.proven,
            len(line["routes"]),
            case.reference_trucks,
        )
        if as_json:
            typer.echo(json.dumps(line))
        else:
            if not scores:
                typer.echo(_heading("case", width))
            typer.echo(_row(case.name, [score], width, _remark(solution, report)))
        scores.append(score)
    if not as_json:
        _print_groups(scores, width)
    if not all_valid:
        raise typer.Exit(BROKEN_PLAN)


def _solve(case: "BenchmarkCase", method: str, search: Search) -> tuple[Solution, Report, float]:
    solver, problem = get_solver(method), case.problem()
    if reason := solver.why_unsupported(problem):
        raise UnsupportedError(f"{method} cannot take {case.name}. {reason}")
    options.prepare(method)
    began = time.perf_counter()
    solution = solver.solve(problem, search)
    seconds = time.perf_counter() - began
    return solution, evaluate(problem, solution.plan), seconds


def _remark(solution: Solution, report: Report) -> str:
    remarks = []
    if solution.proven:
        remarks.append("proven")
    elif solution.bound is not None:
        remarks.append(f"bound {solution.bound:.3f}, {_gap(report.value, solution.bound)} above it")
    if report.unserved:
        remarks.append(f"{report.problem.count_shipments(report.unserved)} not served")
    if not report.feasible:
        remarks.append("breaks a rule")
    return "; ".join(remarks)


def _print_groups(scores: list[_Score], width: int) -> None:
    typer.echo("\n" + _heading("group", width))
    for group in dict.fromkeys(score.group for score in scores):
        members = [score for score in scores if score.group == group]
        proven = sum(score.proven for score in members)
        remark = f"mean of {len(members)}" + (f"; {proven} proven" if proven else "")
        typer.echo(_row(group, members, width, remark))


def _heading(first: str, width: int) -> str:
    return f"{first:<{width}}  {'value':>12}  {'reference':>12}  {'gap':>8}  {'seconds':>7}"


def _row(name: str, scores: list[_Score], width: int, remark: str) -> str:
    value = sum(score.value for score in scores) / len(scores)
    reference = sum(score.reference for score in scores) / len(scores)
    seconds = sum(score.seconds for score in scores) / len(scores)
    figures = f"{value:12.3f}  {reference:12.3f}  {_gap(value, reference):>8}  {seconds:7.2f}"
    if fewest := sum(score.reference_trucks or 0 for score in scores):
        trucks = f"{sum(score.trucks for score in scores)} trucks (reference {fewest})"
        remark = "; ".join(filter(None, [remark, trucks]))
    return options.printable(f"{name:<{width}}  {figures}  {remark}".rstrip())


def _gap(value: float, reference: float) -> str:
    return f"{value / reference - 1:+z.2%}" if reference else "n/a"
