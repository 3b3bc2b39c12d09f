"""Everything that one search thread hands to the kernels."""

from typing import NamedTuple

from droneroute.solvers.engine.tables.pointers import Rows, Wide
from droneroute.solvers.engine.tables.records import (
    Carrier,
    Drone,
    DroneGroup,
    NodeRow,
    Period,
    PlanTables,
    Rate,
    Setup,
    Sortie,
    Weights,
)

STOP, RELOAD_THEN_STOP, STOP_THEN_RELOAD, NEW_SORTIE, JOIN_SORTIE, TWO_STOPS = range(6)

MAX_INSERTIONS = 12


class Insertion:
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
    """The launch stop; when joining a sortie, its first visit; with a reload, the depot."""
    second_after: int
    """The event that the recovery, or the delivery of a transfer, is to follow."""
    recover_stop: int
    group: int


class MoveSettings:
    """The settings that kernels read. `search/tuning.py` sets and explains them."""

    mean_removed: float
    max_string: float
    keep_flights_share: float
    blink: float
    carrier_first_share: float
    lenient_share: float
    offer_share: float
    max_emptied: int
    repacked_jobs: float
    insertions: int
    near_stops: int
    recovery_stops: int
    focus_iterations: int


class IterationState:
    """The state of the current iteration."""

    random: Wide
    stamp: Wide
    mark: Wide
    budget: float
    """The most that the next insertion may add to the score."""
    cutoff: float
    """The rank that an insertion must beat to be shortlisted."""
    carrier_bias: float
    drone_bias: float
    blink: float
    leeway_s: float
    is_lenient: bool
    """Insertions that seem late by `leeway_s` are shortlisted too, and all are evaluated."""
    offered_type: int
    """The only type of which a further vehicle is offered, if it has room for the job; or NONE."""
    least_idle: int
    """So many carriers must stay unused. Above 0 only in the search for fewer vehicles."""
    open_collection: int
    """A collection whose delivery is still to be placed, or NONE."""
    pool_count: int
    changed_count: int
    insertion_count: int
    insertion_limit: int
    stop_count: int
    join_count: int
    next_spare_event: int
    focus: int
    focus_iterations_left: int
    """How many more iterations are to work near the job `focus`."""
    new_stop: int
    """A stop that the ruin added, from which the first jobs should try to fly; or NONE."""


class RouteFlags:
    stamp: Wide
    may_take_job: bool
    changed: bool
    unsaved: bool
    """It has changed since the best plan was last saved."""


class RemovedJob:
    """A job in the pool, waiting to be inserted."""

    key: float
    job: int
    was_flown: bool
    was_unserved: bool
    carrier_first: bool


class WorkArea(NamedTuple):
    # The problem, shared between threads.
    setup: Setup
    places: Rows[NodeRow]
    carriers: Rows[Carrier]
    drones: Rows[Drone]
    groups: Rows[DroneGroup]
    rates: Rows[Rate]
    gaps: Rows[Period]
    breaks: Rows[Period]
    traffic: Rows[float]
    reload_depots: Rows[int]
    suitable: Rows[bool]
    """A row for each requirement of the jobs, and a column for each vehicle."""
    first_pack_wh: Rows[float]
    """What each battery pack lacks at the start."""
    jobs: Rows[int]
    carrier_types: Rows[int]
    neighbours: Rows[int]
    near_hubs: Rows[int]
    settings: MoveSettings
    move_shares: Rows[float]
    objective: Weights
    # The plan being changed, the last one accepted, and the best.
    plan: PlanTables
    accepted: PlanTables
    best: PlanTables
    # Scratch space.
    weights: Weights
    state: IterationState
    trial: Sortie
    insertions: Rows[Insertion]
    pool: Rows[RemovedJob]
    route_flags: Rows[RouteFlags]
    changed: Rows[int]
    stamps: Rows[Wide]
    stops: Rows[int]
    joins: Rows[int]
    marks: Rows[Wide]
    absences: Rows[Wide]
    break_positions: Rows[int]
    packs: Rows[float]
    path: Rows[int]
    path_offsets_s: Rows[float]
    slack_by_slot: Rows[float]


# Tables that kernels only read. A NamedTuple cannot declare this in its body.
WorkArea.CONSTANT = (*WorkArea._fields[: WorkArea._fields.index("plan")], "weights")  # type: ignore[attr-defined]
