"""One carrier's best route for each set of customers, found only when it is asked for."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence

import numpy as np

from droneroute.model.evaluate import evaluate
from droneroute.model.plan import Plan, Route, Sortie, Stop, Task, TaskKind
from droneroute.model.report import Report
from droneroute.solvers.exact.branching import records
from droneroute.solvers.exact.branching.flights import TourTables
from droneroute.solvers.exact.branching.records import SearchStack
from droneroute.solvers.exact.branching.search import advance
from droneroute.solvers.exact.branching.tables import build_tables
from droneroute.solvers.exact.branching.timing import ROUNDING
from droneroute.solvers.exact.proof import Proof, just_below
from droneroute.solvers.exact.timetable import best_timetable, route_value
from droneroute.solvers.records import Records, fill

_STEPS_BETWEEN_CHECKS = 100_000
_TASKS = {
    records.SERVE: TaskKind.SERVE,
    records.RELOAD: TaskKind.RELOAD,
    records.LAUNCH: TaskKind.LAUNCH,
    records.RECOVER: TaskKind.RECOVER,
}


class RouteSearch:
    """Sets of customers are bit masks, in the order of `Problem.customers`."""

    def __init__(
        self,
        proof: Proof,
        carrier: int,
        slots: Sequence[int],
        hubs: Collection[int],
        flights_of: Callable[[int], TourTables],
    ) -> None:
        self._proof, self._carrier, self._slots = proof, carrier, slots
        self._tables, self._paths = build_tables(proof.problem, carrier, slots, hubs, flights_of)
        customers, nodes = len(proof.problem.customers), len(proof.problem.nodes)
        # A customer takes two tasks at most. Before each the carrier may reload where it stands,
        # pass every hub, drive to the depot, reload, pass every hub again, and drive on.
        depth = (2 * customers + 2) * (2 * len(hubs) + 5)
        self._stack = SearchStack(
            np.zeros(1, records.STATUS),
            np.zeros(depth, records.STEP),
            np.zeros((depth, len(slots)), records.DRONE),
            np.zeros((depth, depth)),
            np.zeros((1 << customers, nodes, records.LABELS_PER_STATE), records.LABEL),
        )
        self.bounds = self._first_bounds()
        """By set: no route that serves it is better. Infinite if there is none."""
        self.routes: dict[int, Route] = {}
        self.solved = {0}
        """The sets whose bound is their best route's value."""

    def search(self, customers: int, cutoff: float) -> Iterator[None]:
        """Find a set's best route, or raise its bound to the cutoff. Yields at each gain."""
        progress, best = self._stack.progress[0], math.inf
        fill(progress, search=progress["search"] + 1, depth=0, steps=0, cutoff=cutoff)
        setup = self._tables.setup[0]
        fill(
            self._stack.steps[0],
            cursor=0,
            node=setup["depot"],
            left=customers,
            price=setup["fixed_cost"],
            depart_by_s=math.inf,
        )
        self._stack.drones["launch_step"][0] = records.ABOARD
        while (
            status := advance(self._tables, self._stack, _STEPS_BETWEEN_CHECKS)
        ) != records.EXHAUSTED:
            self._proof.raise_if_stopped()
            report = self._evaluate_leaf() if status == records.LEAF else None
            if report and route_value(report) < progress["cutoff"]:
                best, self.routes[customers] = route_value(report), report.plan.routes[0]
                progress["cutoff"] = just_below(best)
                yield
        self._proof.steps += int(progress["steps"])
        self.bounds[customers] = min(best, cutoff)
        if best < cutoff:
            self.solved.add(customers)

    def _first_bounds(self) -> Records:
        tables, setup = self._tables, self._tables.setup[0]
        bounds: Records = tables.remaining_value[:, setup["depot"], 0] + setup["fixed_cost"]
        bounds[tables.remaining_s[:, setup["depot"], 0] >= setup["back_by_s"]] = math.inf
        holds = np.arange(len(bounds))[:, None] & tables.bits > 0
        if not self._proof.problem.rules.reloads:
            bounds[(holds @ tables.places["delivery"] > setup["capacity"]).any(axis=1)] = math.inf
        bounds[0] = 0.0
        return bounds

    def _evaluate_leaf(self) -> Report | None:
        """The leaf's report, with a new timetable if it is worse than the search estimated."""
        route = self._leaf()
        report = evaluate(self._proof.problem, Plan((route,)))
        if report.feasible and just_below(route_value(report)) <= self._stack.progress[0]["value"]:
            return report
        return best_timetable(self._proof, route)

    def _leaf(self) -> Route:
        depth = self._stack.progress[0]["depth"]
        steps, starts_s = self._stack.steps, self._stack.starts_s[depth].tolist()
        stops: list[tuple[int, list[Task]]] = []
        sorties: dict[int, Sortie] = {}
        for index, step in enumerate(steps[: depth + 1]):
            sortie, held_s = None, 0.0
            if step["kind"] not in _TASKS:
                stops.append((int(step["node"]), []))
                continue
            if step["kind"] == records.LAUNCH:
                sortie = len(sorties)
                sorties[index] = Sortie(self._slots[step["slot"]], self._paths[step["tour"]])
                free_s = starts_s[index - 1] + steps[index - 1]["duration_s"]
                held_s = starts_s[index] if starts_s[index] > free_s + ROUNDING else 0.0
            elif step["kind"] == records.RECOVER:
                sortie = list(sorties).index(step["launch_step"])
            stops[-1][1].append(Task(_TASKS[step["kind"]], sortie, held_s))
        made = tuple(Stop(node, tuple(tasks)) for node, tasks in stops)
        last, depart_s = steps[depth], 0.0
        if self._tables.setup[0]["leaves_late"] and last["clock_s"] > last["duty_s"] + ROUNDING:
            depart_s = float(min(last["depart_by_s"], last["clock_s"] - last["duty_s"]))
        return Route(self._carrier, made, tuple(sorties.values()), depart_s)
