"""Ranks methods by their runs. Leaving customers out is never counted as a saving."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from droneroute.analysis.methods.significance import PairedTest, is_tie, paired_test
from droneroute.analysis.methods.trials import Trial, TrialScore, rounded_priority


@dataclass(frozen=True, eq=False)
class MethodRuns:
    method: str
    trials: tuple[Trial, ...]
    """Best first."""
    full: tuple[Trial, ...]
    """Those that serve as much as the best run of any method."""

    @property
    def values(self) -> list[float]:
        """The values of the runs that serve as much as this method's best, best first."""
        most = self.trials[0].score.shortfall
        return [each.score.value for each in self.trials if each.score.shortfall == most]

    @property
    def mean(self) -> float:
        return fmean(self.values)

    @property
    def mean_score(self) -> TrialScore:
        parts = zip(*(each.score.shortfall for each in self.trials), strict=True)
        return TrialScore(tuple(rounded_priority(fmean(part)) for part in parts), self.mean)

    @property
    def seconds(self) -> float:
        return fmean(each.seconds for each in self.trials)

    @property
    def found_after_s(self) -> float:
        return fmean(each.found_after_s for each in self.trials)

    def ties_with(self, other: "MethodRuns") -> bool:
        mine, theirs = self.mean_score, other.mean_score
        return mine.shortfall == theirs.shortfall and is_tie(mine.value, theirs.value)


class Ranking:
    """Needs at least one run. `proof` is an extra run of `exact`, used only for the bound."""

    def __init__(self, trials: Sequence[Trial], proof: Trial | None = None) -> None:
        self.trials, self.proof = tuple(trials), proof
        best_first = sorted(trials, key=lambda each: (each.score, each.seed))
        self.best = best_first[0]
        self.by_method: dict[str, MethodRuns] = {}
        for method in dict.fromkeys(each.method for each in trials):
            own = tuple(each for each in best_first if each.method == method)
            self.by_method[method] = MethodRuns(method, own, tuple(filter(self.is_full, own)))
        bounding = [each for each in (*trials, proof) if each and self.is_full(each)]
        self.bound = max(
            (each.solution.bound for each in bounding if each.solution.bound), default=None
        )
        """No plan that serves as much as `best` has a lower value."""
        self.is_proven = any(
            each.solution.proven and is_tie(each.score.value, self.best.score.value)
            for each in bounding
        )
        """Whether `best` is proven to be the best there is."""

    @property
    def ranked(self) -> list[MethodRuns]:
        """By what they serve on average, and then by mean value. Ties keep their order."""

        def rank(runs: MethodRuns) -> TrialScore:
            shortfall, mean = runs.mean_score
            return TrialScore(shortfall, float(f"{mean:.9g}"))

        return sorted(self.by_method.values(), key=rank)

    def is_full(self, trial: Trial) -> bool:
        return trial.score.shortfall == self.best.score.shortfall

    def gaps(self, value: float, *, is_full: bool) -> tuple[float | None, float | None]:
        """To the best run and to the bound, as shares. A plan that serves less has neither."""
        if not is_full:
            return None, None
        return gap(value, self.best.score.value), gap(value, self.bound)

    def tests_against(self, reference: str) -> dict[str, PairedTest]:
        own = self.by_method[reference].trials
        rivals = (each for each in self.ranked if each.method != reference)
        return {rival.method: paired_test(own, rival.trials) for rival in rivals}

    def convergence(self, method: str, times_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """Each run's value at each time; infinite until it serves as much as the best run."""
        trials = self.by_method[method].trials
        values = np.full((len(trials), len(times_s)), math.inf)
        for row, trial in zip(values, trials, strict=True):
            if self.is_full(trial):
                for step in trial.solution.trace:
                    if is_tie(step.unserved_priority, trial.score.shortfall[0]):
                        row[times_s >= step.seconds] = step.value
                row[times_s >= trial.seconds] = trial.score.value
        return values


def gap(value: float, reference: float | None) -> float | None:
    """The share by which `value` lies above `reference`, if there is one."""
    if reference is not None and is_tie(value, reference):
        return 0.0
    return value / reference - 1 if reference else None
