"""The search's settings. They follow from a problem's rules and size, never from its name."""

from dataclasses import dataclass, replace
from typing import Self

from droneroute.solvers.engine.moves import ruin
from droneroute.solvers.engine.tables.pointers import Rows, as_array, record, table
from droneroute.solvers.engine.tables.records import Setup
from droneroute.solvers.engine.tables.work_area import MoveSettings


@dataclass(frozen=True)
class Tuning:
    # The schedule.
    hot: float = 0.6
    cold: float = 0.05
    """Temperatures, as shares of the score per job."""
    cycle_iterations: float = 6.0
    """A quick cooling takes about this many iterations, times the square of the job count."""
    explore_share: float = 0.6
    """Of the time, for quick coolings from nothing."""
    reheat: float = 0.4
    """How far into a cooling the best of those is put back, to be refined."""
    sharing_from: float = 0.5
    """How far into a single, long cooling the threads start to share their best plan."""
    tie_break_share: float = 0.05
    distance_tie_break_share: float = 0.02
    """In its place, where there is no energy to save."""
    reduce_fleet_share: float = 0.4
    dominant_fixed_share: float = 0.75
    """Where vehicles' fixed costs are this share of the total, the search first tries for fewer."""
    grouped_share: float = 0.5
    """Of the time, for the stage in which each customer's shipments stay together."""
    refined_jobs_per_s: int = 1000
    """With more jobs for each second, that stage gets all the time, and the next only repairs."""
    least_merged_share: float = 0.1
    ungrouped_job_count: int = 20
    """That stage is left out if it would merge fewer of the jobs, or with no more than this."""

    # Weights beside the objective, as shares of the average score per second.
    span_share: float = 0.02
    """On every route's length, where only the longest counts."""
    flight: float = 0.1
    distance: float = 0.1
    """Where vehicles wait for windows, so that time alone does not keep their routes short."""
    carrier_second: float = 0.2
    drone_second: float = 0.2
    swap_unserved: float = 0.3

    # The size of an iteration.
    mean_removed: float = 4.5
    mean_removed_by_trucks: float = 7.0
    """Larger, because no sorties are removed along with a stop."""
    near_stops: int = 9
    near_stops_shared_flights: int = 24
    """Larger, because filling sorties is a packing problem, in which distance counts for less."""
    packing_jobs: int = 150
    """With more jobs than this, more iterations gain more than that wider look."""
    max_string: float = 10.0
    insertions: int = 3
    recovery_stops: int = 3
    """A new sortie is tried up to this many stops at which the carrier would not wait for it."""
    blink: float = 0.02
    carrier_first_share: float = 0.35
    rough_insertions: int = 6
    """In place of `insertions`, where the estimates leave out part of a rule."""
    lenient_share: float = 0.02
    small_lenient_share: float = 0.4
    """Of iterations there that doubt the estimates. Up to `small_job_count` jobs, that is cheap."""
    small_job_count: int = 12
    keep_flights_share: float = 0.6
    max_emptied: int = 20
    """The most jobs on a route that is emptied to fill a larger vehicle."""
    repacked_jobs: float = 8.0
    """A move that would add a trip removes trips instead, so often as to average this many jobs."""
    offer_share: float = 0.2
    """Of iterations that open vehicles of one random type, where greed would take the smallest."""
    focus_iterations: int = 40
    """Further iterations in one neighbourhood, with more than `large_job_count` jobs."""
    large_job_count: int = 500

    # How often each move is made.
    radial: float = 1.0
    strings: float = 1.0
    reverse: float = 0.8
    relocate: float = 0.7
    swap_tails: float = 0.2
    shift: float = 0.4
    exchange: float = 0.8
    hubs: float = 0.4
    new_trip: float = 0.08
    vehicle: float = 0.3

    def for_windows(self) -> Self:
        """For the cost of trucks with windows, whose routes cross and can seldom be reversed."""
        return replace(
            self,
            hot=1.5,
            cold=0.1,
            mean_removed_by_trucks=9.0,
            near_stops=6,
            max_string=20.0,
            strings=3.0,
            reverse=0.2,
            relocate=0.4,
            swap_tails=0.8,
        )

    def settings(self, setup: Setup) -> MoveSettings:
        settings = record(
            MoveSettings, **{name: getattr(self, name) for name in MoveSettings.__annotations__}
        )
        if setup.job_count <= self.large_job_count:
            settings.focus_iterations = 0
        if not setup.group_count:
            settings.mean_removed = self.mean_removed_by_trucks
        elif setup.max_sortie_parcels > 1 and setup.job_count <= self.packing_jobs:
            settings.near_stops = self.near_stops_shared_flights
        if setup.has_rough_estimates:
            settings.insertions = self.rough_insertions
        if setup.job_count <= self.small_job_count:
            settings.lenient_share = self.small_lenient_share
        return settings

    def move_shares(self, setup: Setup) -> Rows[float]:
        shares = table(float, ruin.MOVE_KINDS)
        shares[ruin.RADIAL], shares[ruin.STRINGS] = self.radial, self.strings
        shares[ruin.REVERSE], shares[ruin.RELOCATE] = self.reverse, self.relocate
        shares[ruin.SWAP_TAILS] = self.swap_tails if setup.carrier_count > 1 else 0.0
        shares[ruin.SHIFT] = self.shift if setup.group_count else 0.0
        shares[ruin.EXCHANGE] = self.exchange if setup.group_count else 0.0
        shares[ruin.HUBS] = self.hubs if setup.hub_count else 0.0
        shares[ruin.NEW_TRIP] = self.new_trip if setup.reloads else 0.0
        shares[ruin.VEHICLE] = self.vehicle if setup.has_priced_types else 0.0
        as_array(shares)[:] /= as_array(shares).sum()
        return shares
