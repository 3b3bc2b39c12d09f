"""Splits the customers among the carriers, by dynamic programming over sets.

The split that looks best on the routes' lower bounds has one of its routes searched, which
raises that bound. This repeats until no split looks better than the best plan.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from droneroute.model import Objective
from droneroute.model.plan import Plan
from droneroute.model.problem import Matrix, Problem
from droneroute.solvers.exact.branching.flights import tour_tables
from droneroute.solvers.exact.branching.routes import RouteSearch
from droneroute.solvers.exact.doubts import TINY_PRIORITY
from droneroute.solvers.exact.proof import IncompleteProofError, Proof, just_below
from droneroute.solvers.exact.vehicles import LONGEST_OBJECTIVES, are_identical

_SAME_PRIORITY = 1e-14
"""Sums of priority that differ by a smaller share are equal, as in `PlanScore.beats`."""


class FleetChoice(NamedTuple):
    """The resources that carriers share. Once it is chosen, their routes are independent."""

    hubs: tuple[int, ...]
    slots: tuple[tuple[int, ...], ...]
    """By carrier, the drones that may fly."""


class _Split(NamedTuple):
    shortfall: int
    idle_carriers: int
    value: float
    sets: tuple[int, ...]


def fleet_choices(problem: Problem) -> Iterator[FleetChoice]:
    rules = problem.rules
    hubs = problem.hubs if rules.flights_at_hubs else ()
    most = len(hubs) if rules.max_open_hubs is None else min(len(hubs), rules.max_open_hubs)
    priced = problem.objective is Objective.COST and any(problem.nodes[h].fixed_cost for h in hubs)
    for slots in _shares_of_pools(problem, 0, [drone.pool for drone in problem.drone_types]):
        for size in range(0 if priced else most, most + 1):
            yield from (FleetChoice(chosen, slots) for chosen in combinations(hubs, size))


def _shares_of_pools(
    problem: Problem, index: int, pools: Sequence[int | None]
) -> Iterator[tuple[tuple[int, ...], ...]]:
    """Each way to fill the slots of this carrier and the later ones that leaves no drone unused."""
    if index == len(problem.carriers):
        yield ()
        return
    options = []
    for kind, pool in enumerate(pools):
        own = [slot for slot, each in enumerate(problem.carriers[index].drones) if each == kind]
        later = sum(carrier.drones.count(kind) for carrier in problem.carriers[index + 1 :])
        most = len(own) if pool is None else min(pool, len(own))
        least = most if pool is None else min(most, max(0, pool - later))
        options.append([own[:count] for count in range(least, most + 1)])
    for taken in product(*options):
        left = [None if p is None else p - len(t) for p, t in zip(pools, taken, strict=True)]
        mine = tuple(sorted(slot for slots in taken for slot in slots))
        yield from ((mine, *others) for others in _shares_of_pools(problem, index + 1, left))


def prove_by_branching(proof: Proof) -> None:
    problem, flights_of = proof.problem, cache(partial(tour_tables, proof))
    search_for = cache(
        lambda carrier, slots, hubs: RouteSearch(proof, carrier, slots, hubs, flights_of)
    )
    carriers = range(len(problem.carriers))
    first_identical = [
        next(one for one in carriers if are_identical(problem, one, each)) for each in carriers
    ]
    fleets, shortfalls = [], _shortfalls(problem)
    for hubs, slots in fleet_choices(problem):
        proof.raise_if_stopped()
        fleets.append(
            _FleetSearch(
                proof,
                [search_for(first_identical[c], slots[c], hubs) for c in carriers],
                hubs,
                shortfalls,
            )
        )
    while True:
        proof.bound = min(fleet.bound() for fleet in fleets)
        fleet = min(fleets, key=lambda fleet: fleet.split)
        if fleet.split[:3] >= (*fleet.best_rank(), just_below(proof.best.value)):
            proof.check_priorities(resolution=10 * _SAME_PRIORITY)
            return
        proof.raise_if_stopped()
        fleet.search_a_route()


def _shortfalls(problem: Problem) -> NDArray[np.intp]:
    """By the set that is served: the rank of the priority left out, from 0 for the least."""
    priorities = [problem.nodes[node].priority for node in problem.customers]
    left_out = [
        math.fsum(priority for k, priority in enumerate(priorities) if not served >> k & 1)
        for served in range(1 << len(priorities))
    ]
    sums, which = np.unique(left_out, return_inverse=True)
    ranks: NDArray[np.intp] = np.r_[0, np.cumsum(np.diff(sums) > _SAME_PRIORITY * sums[1:])]
    return ranks[which]


class _FleetSearch:
    """The search under one FleetChoice. Route searches may be shared, so `split` can be stale."""

    def __init__(
        self,
        proof: Proof,
        searches: Sequence[RouteSearch],
        hubs: Sequence[int],
        shortfalls: NDArray[np.intp],
    ) -> None:
        problem = proof.problem
        self._proof, self._searches = proof, searches
        self._counts_idle = problem.rules.use_every_vehicle
        self._join = np.maximum if problem.objective in LONGEST_OBJECTIVES else np.add
        is_cost = problem.objective is Objective.COST
        self._hub_cost = sum(problem.nodes[hub].fixed_cost for hub in hubs) * is_cost
        self._unserved = shortfalls
        self._find_split()

    def best_rank(self) -> tuple[int, int]:
        """The shortfall and the idle carriers of the best plan so far."""
        best = self._proof.best
        served = sum(
            1 << k for k, node in enumerate(best.problem.customers) if node in best.services
        )
        return int(self._unserved[served]), best.score.idle_carriers

    def bound(self) -> float:
        as_much = self._unserved <= self.best_rank()[0]
        as_busy = self._least[-1][: self._proof.best.score.idle_carriers + 1]
        return float(as_busy[:, as_much].min() + self._hub_cost)

    def search_a_route(self) -> None:
        """Search the smallest unsolved set of the split, since that is the quickest."""
        split, sets, best = self.split, self.split.sets, self._proof.best.score
        bounds = [
            search.bounds[served] for search, served in zip(self._searches, sets, strict=True)
        ]
        unsolved = [c for c, search in enumerate(self._searches) if sets[c] not in search.solved]
        if unsolved:
            carrier = min(unsolved, key=lambda carrier: sets[carrier].bit_count())
            cutoff = math.inf
            if self.split[:2] == self.best_rank():
                others = sum(bounds) - bounds[carrier] if self._join is np.add else 0.0
                # Slightly above what is needed, so that rounding cannot bring this split back.
                cutoff = just_below(best.value) - self._hub_cost - others + 1e-8 * best.value
            if bounds[carrier] < cutoff:
                for _ in self._searches[carrier].search(sets[carrier], cutoff):
                    self._submit(sets)
        else:
            self._submit(sets)
        self._find_split()
        if not unsolved and (self.split, self._proof.best.score) == (split, best):
            # The evaluator tells apart two sums of priority that have one rank here.
            self._proof.doubt = TINY_PRIORITY
            raise IncompleteProofError

    def _submit(self, sets: Sequence[int]) -> None:
        found = [self._searches[c].routes.get(served) for c, served in enumerate(sets)]
        self._proof.submit(Plan(tuple(replace(r, carrier=c) for c, r in enumerate(found) if r)))

    def _find_split(self) -> None:
        """`_least[k][idle, served]` is the least value with the first k carriers."""
        least = np.full(
            (len(self._searches) * self._counts_idle + 1, len(self._unserved)), math.inf
        )
        least[0, 0] = 0.0
        self._least = [least]
        for search in self._searches:
            self._least.append(self._with_carrier(self._least[-1], search, len(self._least) == 1))
        idle, served = np.nonzero(np.isfinite(self._least[-1]))
        values = self._least[-1][idle, served] + self._hub_cost
        first = np.lexsort((values, idle, self._unserved[served]))[0]
        sets = self._trace_back(int(idle[first]), int(served[first]))
        self.split = _Split(
            int(self._unserved[served[first]]), int(idle[first]), values[first], sets
        )

    def _with_carrier(self, least: Matrix, search: RouteSearch, is_first: bool) -> Matrix:
        working = np.full_like(least, math.inf)
        if is_first:
            working[0, 1:] = search.bounds[1:]
        else:
            rests, parts, starts = _subsets(least.shape[1])
            for idle in np.flatnonzero(np.isfinite(least).any(axis=1)):
                joined = self._join(least[idle, rests], search.bounds[parts])
                working[idle, 1:] = np.minimum.reduceat(joined, starts)
        unused = np.roll(least, int(self._counts_idle), axis=0)
        best: Matrix = np.minimum(working, unused)
        return best

    def _trace_back(self, idle: int, served: int) -> tuple[int, ...]:
        sets, every_set = [], np.arange(len(self._unserved))
        for search, least in zip(self._searches[::-1], self._least[-2::-1], strict=True):
            parts = every_set[every_set & ~served == 0]
            values = self._join(least[idle, served ^ parts], search.bounds[parts])
            if self._counts_idle:
                values[0] = least[idle - 1, served] if idle else math.inf
            sets.append(int(parts[values.argmin()]))
            idle, served = idle - (self._counts_idle and not sets[-1]), served ^ sets[-1]
        return tuple(sets[::-1])


@cache
def _subsets(sets: int) -> tuple[NDArray[np.intp], ...]:
    """All splits of each set into a rest and a non-empty part, and each set's first index."""
    rests = parts = np.zeros(1, np.intp)
    for bit in (1 << place for place in range(sets.bit_length() - 1)):
        rests, parts = np.r_[rests, rests | bit, rests], np.r_[parts, parts, parts | bit]
    rests, parts = rests[parts > 0], parts[parts > 0]
    order = np.argsort(rests | parts)
    return rests[order], parts[order], np.searchsorted((rests | parts)[order], np.arange(1, sets))
