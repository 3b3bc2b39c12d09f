"""Paired t and Wilcoxon signed-rank tests of whether one method beats another."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from statistics import fmean

from scipy import stats

from droneroute.analysis.methods.trials import Trial, TrialScore

LEVEL = 0.05
"""The family-wise significance level, over all the comparisons of one table."""

_ROUNDING = 1e-9


@dataclass(frozen=True, slots=True)
class PairedTest:
    """The first method against the second. Both tests are two-sided."""

    wins: int
    ties: int
    losses: int
    serve_alike: bool
    """Whether both serve equally much in every pair, so that their values can be compared."""
    saving: float | None
    """The share by which the better mean lies below the other."""
    leader: int
    """1 if the first is ahead, -1 if the second is, and 0 if neither."""
    t_p: float | None
    """None unless they serve alike, and the differences vary."""
    wilcoxon_p: float | None
    """None if every pair is a tie."""

    @property
    def pairs(self) -> int:
        return self.wins + self.ties + self.losses


def is_tie(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=_ROUNDING, abs_tol=_ROUNDING)


def level_for(comparisons: int) -> float:
    """The level for each comparison, by Bonferroni's correction."""
    return LEVEL / max(1, comparisons)


def pairs_needed(level: float) -> int:
    """The fewest wins, with no loss, that bring Wilcoxon's p of 2 / 2**wins under `level`."""
    return math.floor(math.log2(2 / level)) + 1


def paired_test(first: Iterable[Trial], second: Iterable[Trial]) -> PairedTest:
    """Pairs the runs by seed, and ignores those without a partner."""
    others = {each.seed: each.score for each in second}
    return _run_tests(
        tuple((each.score, others[each.seed]) for each in first if each.seed in others)
    )


def finding_text(test: PairedTest, first: str, second: str, level: float = LEVEL) -> str:
    if not test.pairs:
        return "They have no run with the same seed yet."
    if test.ties == test.pairs:
        return "No difference: the same result in every run."
    if not test.leader:
        return "Neither is ahead: their wins and losses cancel out."
    ahead, other = (first, second) if test.leader > 0 else (second, first)
    lead = f"{ahead} is ahead"
    if not test.serve_alike:
        lead += ", counting first how much is served"
    elif test.saving is not None:
        lead = f"{ahead} is {_share(test.saving)} better on average"
    if test.leader * (test.wins - test.losses) < 0:
        return f"{lead}, but {other} wins more runs. Neither is clearly better."
    return f"{lead}. {_confidence(test, level)}"


def _confidence(test: PairedTest, level: float) -> str:
    if test.pairs == 1:
        return "One run cannot tell that from luck."
    by_t = test.t_p is not None and test.t_p < level
    by_ranks = test.wilcoxon_p is not None and test.wilcoxon_p < level
    needed = pairs_needed(level)
    if by_ranks and (by_t or test.t_p is None):
        return "That is very unlikely to be luck."
    if test.wins + test.losses < needed:
        verdict = "Probably real, by the t test" if by_t else "Too few runs to rule out luck"
        return f"{verdict}: Wilcoxon's test needs {needed} runs that are not ties."
    if by_t or by_ranks:
        return "Only one of the two tests rules out luck. More runs would settle it."
    return "That could be luck."


def _share(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"


@lru_cache(maxsize=64)
def _run_tests(pairs: tuple[tuple[TrialScore, TrialScore], ...]) -> PairedTest:
    leads = _leads(pairs)
    decided = [lead for lead in leads if lead]
    serve_alike = all(first.shortfall == second.shortfall for first, second in pairs)
    saving = t_p = None
    if serve_alike:
        balance = math.fsum(leads)
        if decided:
            low, high = sorted(
                fmean(each.value for each in side) for side in zip(*pairs, strict=True)
            )
            saving = 1 - low / high if high > 0 else None
        if len(set(leads)) > 1:
            t_p = float(stats.ttest_1samp(leads, 0).pvalue)
    else:
        ranks = stats.rankdata([abs(lead) for lead in decided])
        balance = sum(map(math.copysign, ranks, decided))
    wins = sum(lead > 0 for lead in decided)
    return PairedTest(
        wins=wins,
        ties=len(leads) - len(decided),
        losses=len(decided) - wins,
        serve_alike=serve_alike,
        saving=saving,
        leader=int(balance > 0) - int(balance < 0),
        t_p=t_p,
        wilcoxon_p=_wilcoxon_p(decided),
    )


def _wilcoxon_p(leads: list[float]) -> float | None:
    if len(leads) < 2:
        return 1.0 if leads else None
    return float(stats.wilcoxon(leads).pvalue)


def _leads(pairs: tuple[tuple[TrialScore, TrialScore], ...]) -> list[float]:
    """How far the first is ahead in each pair. Serving more outranks any difference in value.

    Counted in whole steps of rounding size, so that equal differences come out equal.
    """
    largest = max((abs(score.value) for pair in pairs for score in pair), default=0.0)
    step = 10.0 ** math.ceil(math.log10(_ROUNDING * max(1.0, largest)))
    beyond_any = 4 / _ROUNDING

    def lead(first: TrialScore, second: TrialScore) -> float:
        if first.shortfall != second.shortfall:
            return beyond_any if first.shortfall < second.shortfall else -beyond_any
        return float(round((second.value - first.value) / step))

    return [lead(*pair) for pair in pairs]
