"""One thread's search: its tables, its weights and its temperature."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from statistics import geometric_mean

import numpy as np

from droneroute.model.energy import SECONDS_PER_HOUR
from droneroute.model.plan import Plan
from droneroute.model.problem import Problem
from droneroute.model.report import PlanScore
from droneroute.solvers.engine.search.anneal import IMPROVE, REDUCE_FLEET, REPAIR, anneal
from droneroute.solvers.engine.search.tuning import Tuning
from droneroute.solvers.engine.search.warm_start import load_plan
from droneroute.solvers.engine.tables import records, work_area
from droneroute.solvers.engine.tables.encoding import Encoded
from droneroute.solvers.engine.tables.plans import copy_tables, empty_tables
from droneroute.solvers.engine.tables.pointers import Wide, as_array, record, table
from droneroute.solvers.engine.tables.records import PlanTables
from droneroute.solvers.engine.tables.work_area import MAX_INSERTIONS, WorkArea

_TIE_SHARE = 1e-4
"""The weight of energy or time beside the objective: enough to break ties, too little to trade."""
_OVERRUN_WEIGHT = 1e4
_LATE_SECOND = 10.0
"""What a second of lateness weighs at first, in seconds of a route. Cooling raises it."""
_QUENCH_FROM = 0.9


class SearchThread:
    def __init__(self, problem: Problem, encoded: Encoded, tuning: Tuning, seed: list[int]) -> None:
        self.iterations = 0
        self._mode = IMPROVE
        self._problem, self._tuning = problem, tuning
        self._empty, setup = empty_tables(problem, encoded), encoded.setup
        self._priorities = np.array([node.priority for node in problem.nodes])
        self._waits = any(node.opens_s > 0 or node.ready_s > 0 for node in problem.nodes)
        late_costs = [node.late_cost_per_hour for node in problem.nodes if node.late_cost_per_hour]
        self._late_cost_per_s = geometric_mean(late_costs or [1.0]) / SECONDS_PER_HOUR
        shared = {f.name: getattr(encoded, f.name) for f in fields(encoded) if f.name != "arrays"}
        self.work = WorkArea(
            **shared,
            settings=tuning.settings(setup),
            move_shares=tuning.move_shares(setup),
            plan=empty_tables(problem, encoded),
            accepted=empty_tables(problem, encoded),
            best=empty_tables(problem, encoded),
            weights=record(records.Weights),
            state=record(
                work_area.IterationState,
                random=np.random.default_rng(seed).integers(2**63),
                open_collection=records.NONE,
                offered_type=records.NONE,
            ),
            trial=record(records.Sortie),
            insertions=table(work_area.Insertion, MAX_INSERTIONS + 2),
            pool=table(work_area.RemovedJob, setup.job_count + 1),
            route_flags=table(work_area.RouteFlags, setup.carrier_count),
            changed=table(int, setup.carrier_count),
            stamps=table(Wide, setup.event_count),
            stops=table(int, setup.event_count),
            joins=table(int, setup.node_count),
            marks=table(Wide, setup.node_count),
            absences=table(Wide, setup.node_count),
            break_positions=table(int, 2 * setup.event_count * setup.has_breaks),
            packs=table(float, setup.pack_count),
            path=table(int, setup.node_count + 2),
            path_offsets_s=table(float, setup.node_count + 2),
            slack_by_slot=table(float, 64),
        )

    def score(self, tables: PlanTables) -> PlanScore:
        totals = tables.totals
        idle = int(totals.idle_carriers) if self.work.setup.use_every_vehicle else 0
        left_out = as_array(tables.unserved)[: totals.unserved_count]
        unserved = math.fsum(self._priorities[left_out].tolist())
        figures = totals.late_cost, totals.value, totals.energy_wh, totals.distance_m
        return PlanScore(unserved, idle, *map(float, figures))

    def begin(self, start: Plan | None) -> None:
        """Build a first plan, from a given one or from nothing."""
        if start is not None:
            load_plan(self.work, self._problem, start)
        self._set_weights(0.0)
        self.repair()

    def restart(self) -> None:
        self.resume_from(self._empty)
        self.begin(None)

    def repair(self) -> None:
        """Try every unserved job in every place."""
        anneal(self.work, 1, 1.0, 1.0, REPAIR)

    def vehicles_dominate_cost(self) -> bool:
        """Whether the best plan serves everyone, and one vehicle fewer is worth any detour."""
        best = self.work.best
        fixed = self._fixed_cost(best)
        return bool(
            self.work.objective.cost
            and not (best.totals.unserved_count or self.work.setup.use_every_vehicle)
            and np.count_nonzero(as_array(best.routes)["job_count"]) > 1
            and fixed > self._tuning.dominant_fixed_share * best.totals.value
        )

    @contextmanager
    def reducing_fleet(self) -> Iterator[None]:
        self._mode = REDUCE_FLEET
        yield
        self._mode, self.work.state.least_idle = IMPROVE, 0

    def resume_from(self, tables: PlanTables) -> None:
        if tables is not self.work.accepted:
            copy_tables(tables, self.work.accepted)
        copy_tables(tables, self.work.plan)
        as_array(self.work.route_flags)["unsaved"] = True

    def run(self, iterations: int, begun: float, ended: float) -> None:
        """Anneal over part of a cooling cycle, which goes from 0 to 1. Beyond 1, break ties."""
        unit = self._set_weights(begun) if begun < 1 else self._weigh_ties()
        anneal(
            self.work,
            iterations,
            unit * self._temperature(begun),
            unit * self._temperature(ended),
            self._mode,
        )
        self.iterations += iterations

    def _temperature(self, cooled: float) -> float:
        """Falls geometrically from hot to cold, then quickly to a tenth of that."""
        hot, cold = self._tuning.hot, self._tuning.cold
        if cooled < _QUENCH_FROM:
            return hot * math.pow(cold / hot, cooled / _QUENCH_FROM)
        return cold * math.pow(0.1, (cooled - _QUENCH_FROM) / (1 - _QUENCH_FROM))

    def _set_weights(self, cooled: float) -> float:
        """Set the weights. Returns the unit of temperature: the variable score per job."""
        work, weights, objective = self.work, self.work.weights, self.work.objective
        routes = as_array(work.accepted.routes)
        weights.span, weights.wait = objective.span, objective.wait
        weights.cost, weights.energy = objective.cost, objective.energy
        weights.longest = weights.overrun = weights.distance = 0.0
        spans_s, score = float(routes["span_s"].sum()), float(work.accepted.totals.value)
        if objective.longest:
            score = spans_s
            self._weigh_longest(cooled)
        elif objective.cost:
            fixed = self._fixed_cost(work.accepted) + work.accepted.totals.hub_cost
            score = score - fixed if score - fixed > 1e-6 * score else score
        score = score or 1.0
        if not objective.energy and work.accepted.totals.energy_wh:
            weights.energy = _TIE_SHARE * score / work.accepted.totals.energy_wh
        per_second = score / spans_s if spans_s else 0.0
        if objective.cost or objective.energy:
            weights.span = _TIE_SHARE * per_second
        else:
            fading = max(0.0, 1 - cooled / _QUENCH_FROM)
            weights.flight = self._tuning.flight * per_second * fading
            if self._waits and (distance_m := work.accepted.totals.distance_m):
                weights.distance = self._tuning.distance * fading * score / distance_m
        weights.lateness = objective.cost or (
            _LATE_SECOND ** (1 + 3 * cooled) * (per_second or 1.0) / self._late_cost_per_s
        )
        weights.swap_unserved = self._tuning.swap_unserved if cooled < 0.5 else 0.0
        weights.carrier_second = self._tuning.carrier_second * per_second
        weights.drone_second = self._tuning.drone_second * per_second
        if objective.longest or objective.span:
            score = max(score - self._serving_s(), 0.1 * score)
        return score / max(1, int(routes["job_count"].sum()))

    def _fixed_cost(self, tables: PlanTables) -> float:
        in_use = as_array(tables.routes)["cost"] > 0
        return float(as_array(self.work.carriers)["fixed_cost"][in_use].sum())

    def _serving_s(self) -> float:
        """The time that carriers spend with customers, which no change of order can save."""
        stops = as_array(self.work.accepted.events)[: self.work.setup.node_count]
        return float(stops["duration_s"][stops["route"] != records.NONE].sum())

    def _weigh_longest(self, cooled: float) -> None:
        """As the search cools, put more weight on the longest routes and less on the others."""
        work, weights = self.work, self.work.weights
        if work.setup.carrier_count == 1:
            weights.span = 1.0
            return
        has_plan = (
            math.isfinite(work.accepted.totals.unserved_priority) and work.accepted.totals.value > 0
        )
        weights.longest_s = work.accepted.totals.value if has_plan else 1.0
        weights.squarings = 3 + int(4 * cooled) if has_plan else 1
        weights.longest = weights.longest_s / 2**weights.squarings
        weights.span = self._tuning.span_share * (1 - 0.9 * cooled)

    def _weigh_ties(self) -> float:
        """Minimise energy, then distance, among the best plans. Returns the unit of temperature."""
        unit = self._set_weights(1.0)
        work, weights, best = self.work, self.work.weights, self.work.best.totals
        share = 1.0 if work.objective.longest else _TIE_SHARE
        score = share * unit * work.setup.job_count
        weights.carrier_second = weights.drone_second = 0.0
        if best.energy_wh and not work.objective.energy:
            weights.energy = score / best.energy_wh
            score *= _TIE_SHARE
        weights.distance = score / (best.distance_m or 1.0)
        if work.objective.longest:
            weights.span = weights.longest = 0.0
            weights.longest_s, weights.overrun = best.value, _OVERRUN_WEIGHT
            weights.lateness *= _OVERRUN_WEIGHT
        elif not work.objective.span:
            weights.span *= _TIE_SHARE
        return unit * share
