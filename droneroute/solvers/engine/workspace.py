"""Everything that one search thread hands to the kernels."""

from typing import NamedTuple

from droneroute.solvers.engine.memory import Table, Wide
from droneroute.solvers.engine.records import (
    Carrier,
    Crew,
    Draft,
    Drone,
    Goal,
    Place,
    Rate,
    Setup,
    Sortie,
)

STOP, RELOAD_THEN_STOP, STOP_THEN_RELOAD, NEW_SORTIE, JOIN_SORTIE = range(5)

MAX_OFFERS = 12


class Offer:
    """One way to place a job, with an estimate of what it adds to the score."""

    rank: float
    """The estimate plus the bias."""
    bias: float
    score_before: float
    kind: int
    route: int
    after: int
    """The event to follow; when joining a sortie, the visit to follow, or NONE to go first."""
    stop: int
    """The launch stop; when joining a sortie, its first visit."""
    recover_after: int
    recover_stop: int
    crew: int


class Habits:
    """How often the search does what. `tuning.py` sets and explains them."""

    mean_removed: float
    max_string: float
    slide_share: float
    blink: float
    ground_share: float
    offers: int
    near_stops: int
    patience: int
    stay: int


class Desk:
    """Counters of the iteration in hand."""

    random: Wide
    stamp: Wide
    budget: float
    """The most that the next insertion may add to the score."""
    cutoff: float
    """The rank that an offer must beat to be kept."""
    carrier_bias: float
    drone_bias: float
    blink: float
    pool_count: int
    touched_count: int
    offer_count: int
    offer_limit: int
    stop_count: int
    join_count: int
    next_anchor: int
    focus: int
    iterations_here: int
    """How many more iterations are to work near the job `focus`."""
    new_stop: int
    """A stop that the ruin added, from which the first jobs should try to fly; or NONE."""


class Mark:
    """Notes on a route."""

    stamp: Wide
    admits: bool
    touched: bool
    unsaved: bool
    """It has changed since the best plan was last saved."""


class Pending:
    """A job that waits to be placed."""

    key: float
    job: int
    was_flown: bool
    was_unserved: bool
    prefers_ground: bool


class Work(NamedTuple):
    # The problem, shared between threads.
    setup: Setup
    places: Table[Place]
    carriers: Table[Carrier]
    drones: Table[Drone]
    crews: Table[Crew]
    rates: Table[Rate]
    jobs: Table[int]
    classes: Table[int]
    neighbours: Table[int]
    near_hubs: Table[int]
    habits: Habits
    move_shares: Table[float]
    objective: Goal
    # The plan being changed, the last one accepted, and the best.
    draft: Draft
    kept: Draft
    best: Draft
    # Scratch space.
    goal: Goal
    desk: Desk
    trial: Sortie
    offers: Table[Offer]
    pool: Table[Pending]
    marks: Table[Mark]
    touched: Table[int]
    stamps: Table[Wide]
    stops: Table[int]
    joins: Table[int]
    path: Table[int]
    spare_by_slot: Table[float]
