"""One thread's search: its plans, its goal and its temperature."""

import math
from dataclasses import fields

import numpy as np

from droneroute.model.plan import Plan
from droneroute.model.problem import Problem
from droneroute.model.report import Merit
from droneroute.solvers.engine import records, workspace
from droneroute.solvers.engine.anneal import anneal
from droneroute.solvers.engine.drafts import copy_draft, empty_draft
from droneroute.solvers.engine.encoding import Encoded
from droneroute.solvers.engine.memory import Wide, as_array, record, table
from droneroute.solvers.engine.records import Draft
from droneroute.solvers.engine.tuning import Tuning
from droneroute.solvers.engine.warm_start import load_plan
from droneroute.solvers.engine.workspace import MAX_OFFERS, Work

_TIE_SHARE = 1e-4
"""The weight of energy or time beside the objective: enough to break ties, too little to trade."""
_WALL = 1e4
_QUENCH_FROM = 0.9


class Searcher:
    def __init__(self, problem: Problem, encoded: Encoded, tuning: Tuning, seed: list[int]) -> None:
        self.iterations = 0
        self._problem, self._tuning = problem, tuning
        self._empty, setup = empty_draft(problem, encoded), encoded.setup
        shared = {f.name: getattr(encoded, f.name) for f in fields(encoded) if f.name != "matrices"}
        self.work = Work(
            **shared,
            habits=tuning.habits(setup),
            move_shares=tuning.move_shares(setup),
            draft=empty_draft(problem, encoded),
            kept=empty_draft(problem, encoded),
            best=empty_draft(problem, encoded),
            goal=record(records.Goal),
            desk=record(workspace.Desk, random=np.random.default_rng(seed).integers(2**63)),
            trial=record(records.Sortie),
            offers=table(workspace.Offer, MAX_OFFERS + 1),
            pool=table(workspace.Pending, setup.job_count + 1),
            marks=table(workspace.Mark, setup.carrier_count),
            touched=table(int, setup.carrier_count),
            stamps=table(Wide, setup.event_count),
            stops=table(int, setup.event_count),
            joins=table(int, setup.node_count),
            path=table(int, setup.node_count + 2),
            spare_by_slot=table(float, 64),
        )

    def merit(self, draft: Draft) -> Merit:
        totals = draft.totals
        idle = int(totals.idle_carriers) if self.work.setup.use_every_vehicle else 0
        unserved = round(float(totals.unserved_priority), 9) if totals.unserved_count else 0.0
        return Merit(unserved, idle, float(totals.value), float(totals.energy_wh))

    def begin(self, start: Plan | None) -> None:
        """Build a first plan, from a given one or from nothing."""
        if start is not None:
            load_plan(self.work, self._problem, start)
        self._aim(0.0)
        self.complete()

    def begin_afresh(self) -> None:
        self.resume_from(self._empty)
        self.begin(None)

    def complete(self) -> None:
        """Try every unserved job in every place."""
        anneal(self.work, 1, 1.0, 1.0, True)

    def resume_from(self, draft: Draft) -> None:
        if draft is not self.work.kept:
            copy_draft(draft, self.work.kept)
        copy_draft(draft, self.work.draft)
        as_array(self.work.marks)["unsaved"] = True

    def run(self, iterations: int, begun: float, ended: float) -> None:
        """Anneal over part of a cooling cycle, which goes from 0 to 1. Beyond 1, save energy."""
        unit = self._aim(begun) if begun < 1 else self._aim_at_energy()
        anneal(self.work, iterations, unit * self._heat(begun), unit * self._heat(ended), False)
        self.iterations += iterations

    def _heat(self, cooled: float) -> float:
        """Falls geometrically from hot to cold, then quickly to a tenth of that."""
        hot, cold = self._tuning.hot, self._tuning.cold
        if cooled < _QUENCH_FROM:
            return hot * math.pow(cold / hot, cooled / _QUENCH_FROM)
        return cold * math.pow(0.1, (cooled - _QUENCH_FROM) / (1 - _QUENCH_FROM))

    def _aim(self, cooled: float) -> float:
        """Set the goal. Returns what the plan scores for each job, less what is fixed."""
        work, goal, objective = self.work, self.work.goal, self.work.objective
        routes = as_array(work.kept.routes)
        goal.span, goal.wait = objective.span, objective.wait
        goal.cost, goal.energy, goal.peak, goal.wall = objective.cost, objective.energy, 0.0, 0.0
        spans_s, score = float(routes["span_s"].sum()), float(work.kept.totals.value)
        if objective.peak:
            score = spans_s
            self._aim_at_peak(cooled)
        elif objective.cost:
            in_use = routes["cost"] > 0
            fixed = as_array(work.carriers)["fixed_cost"][in_use].sum() + work.kept.totals.hub_cost
            score = score - fixed if score - fixed > 1e-6 * score else score
        score = score or 1.0
        if not objective.energy and work.kept.totals.energy_wh:
            goal.energy = _TIE_SHARE * score / work.kept.totals.energy_wh
        per_second = score / spans_s if spans_s else 0.0
        if objective.cost or objective.energy:
            goal.span = _TIE_SHARE * per_second
        else:
            goal.flight = self._tuning.flight * per_second * max(0.0, 1 - cooled / _QUENCH_FROM)
        goal.rotation = self._tuning.rotation if cooled < 0.5 else 0.0
        goal.carrier_second = self._tuning.carrier_second * per_second
        goal.drone_second = self._tuning.drone_second * per_second
        if objective.peak or objective.span:
            score = max(score - self._serving_s(), 0.1 * score)
        return score / max(1, int(routes["job_count"].sum()))

    def _serving_s(self) -> float:
        """The time that carriers spend with customers, which no change of order can save."""
        stops = as_array(self.work.kept.events)[: self.work.setup.node_count]
        return float(stops["duration_s"][stops["route"] != records.NONE].sum())

    def _aim_at_peak(self, cooled: float) -> None:
        """Press ever harder on the longest routes, and ever less on the others."""
        work, goal = self.work, self.work.goal
        if work.setup.carrier_count == 1:
            goal.span = 1.0
            return
        has_plan = math.isfinite(work.kept.totals.unserved_priority) and work.kept.totals.value > 0
        goal.peak_s = work.kept.totals.value if has_plan else 1.0
        goal.peak_squarings = 3 + int(4 * cooled) if has_plan else 1
        goal.peak = goal.peak_s / 2**goal.peak_squarings
        goal.span = self._tuning.spread * (1 - 0.9 * cooled)

    def _aim_at_energy(self) -> float:
        """Seek the least energy among plans as good as the best. Returns the unit of score."""
        unit = self._aim(1.0)
        work, goal = self.work, self.work.goal
        if not work.objective.peak:
            return unit * _TIE_SHARE
        goal.span = goal.peak = goal.carrier_second = goal.drone_second = 0.0
        goal.peak_s, goal.wall = work.best.totals.value, _WALL
        goal.energy /= _TIE_SHARE
        return unit
