"""The engine behind the solver protocol."""

import threading
from dataclasses import replace

from droneroute.model.departure import leave_late
from droneroute.model.plan import Plan, Route, Stop
from droneroute.model.problem import Problem
from droneroute.solvers import support
from droneroute.solvers.compiling import is_cached
from droneroute.solvers.engine.search.anneal import anneal
from droneroute.solvers.engine.search.run import SearchRun
from droneroute.solvers.engine.search.stages import solve_in_stages
from droneroute.solvers.engine.search.tuning import Tuning
from droneroute.solvers.engine.search.warm_start import link_steps
from droneroute.solvers.engine.tables.encoding import jobs_of
from droneroute.solvers.problem_data import warm_up_problem
from droneroute.solvers.protocol import Search, Solution


class Engine:
    summary = "Our engine: ruin and recreate under simulated annealing, for every way of working."

    def __init__(self, tuning: Tuning | None = None) -> None:
        self._tuning = tuning or Tuning()
        self._prepared = False
        self._preparing = threading.Lock()

    def why_unsupported(self, problem: Problem) -> str | None:
        return support.why_features_unsupported(problem, support.ENGINE)

    def is_prepared(self) -> bool:
        return self._prepared or is_cached(anneal, link_steps)

    def prepare(self) -> None:
        with self._preparing:
            if not self._prepared:
                start = Plan((Route(0, (Stop(0), Stop(0))),))
                search = Search(iterations=1, threads=1, start=start)
                SearchRun(warm_up_problem(), search, self._tuning).solve()
                self._prepared = True

    def solve(self, problem: Problem, search: Search) -> Solution:
        if not problem.carriers or not jobs_of(problem):
            return Solution(Plan(problem.locked))
        self.prepare()
        solution = solve_in_stages(problem, search, self._tuning)
        return replace(solution, plan=leave_late(problem, solution.plan))
