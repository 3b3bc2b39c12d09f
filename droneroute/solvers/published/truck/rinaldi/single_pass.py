"""The two methods of Rinaldi et al. (2023) that end by themselves."""

import math

import numpy as np

from droneroute.solvers.published.parameters import Parameter
from droneroute.solvers.published.truck.method import ITERATION, PAUSE, Steps, TruckRun
from droneroute.solvers.published.truck.moves import anneal_tour
from droneroute.solvers.published.truck.rinaldi.savings import descend
from droneroute.solvers.published.truck.rinaldi.sorties import (
    insert_cheapest,
    lower_truck_limit,
    with_flights,
)
from droneroute.solvers.published.truck.schedule import stops_of, truck_only_schedule
from droneroute.solvers.published.truck.timing import STRICT

LOCAL_SEARCH_PARAMETERS = (
    Parameter(
        "tour_moves", 1_000_000, 0, 10**8, "The most moves tried for the truck's tour.", whole=True
    ),
)

_TEMPERATURES = np.geomspace(1, 0.02, 200)
"""As multiples of a typical leg's time in a good tour."""
_ENOUGH_TRIES = 400
"""Moves for each pair of stops. More do not improve a small tour."""


def local_search(run: TruckRun) -> Steps:
    """Algorithm 1: the savings search, from a tour of the truck alone. An iteration is one move.

    The paper takes the tour with the least driving from 30 s of OR-Tools. We anneal it, and drive
    it in the direction that suits the problem's objective.
    """
    instance, count = run.instance, len(run.customers)
    tour = truck_only_schedule(instance, run.random.permutation(run.customers))
    best = tour.copy()
    moves = min(int(run.settings["tour_moves"]), _ENOUGH_TRIES * count**2) // len(_TEMPERATURES)
    typical_leg_s = float(instance.roads["drive_s"].mean()) / math.sqrt(count) or 1.0
    for temperature in _TEMPERATURES * typical_leg_s:
        anneal_tour(instance, tour, best, temperature, moves, True, run.rng_state)
        run.submit(best)
        yield PAUSE
    best = min(best, truck_only_schedule(instance, stops_of(best)[-2:0:-1]), key=run.submit)
    for _ in descend(instance, best, STRICT):
        run.submit(best)
        yield ITERATION


def greedy(run: TruckRun) -> Steps:
    """Algorithms 19 and 20, the ad-hoc method. An iteration is one lower truck limit.

    The tour grows by cheapest insertion, truck-only customers first, and all others are flown to.
    """
    instance, sites = run.instance, run.instance.sites
    tour = truck_only_schedule(instance, [])
    truck_only = np.array([c for c in run.customers if not sites[c]["flyable"]], np.int64)
    insert_cheapest(instance, tour, truck_only, len(truck_only))
    either = np.flatnonzero(sites["flyable"] & sites["on_road"]).astype(np.int64)
    insert_cheapest(instance, tour, either, lower_truck_limit(instance) - len(truck_only))
    while True:
        flown = sorted(set(run.customers) - set(stops_of(tour)))
        run.submit(with_flights(instance, tour, flown, strict=True))
        yield ITERATION
        if not either.any():
            return
        insert_cheapest(instance, tour, either, 1)
