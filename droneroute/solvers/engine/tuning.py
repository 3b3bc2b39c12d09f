"""The search's settings. They follow from a problem's rules and size, never from its name."""

from dataclasses import dataclass

from droneroute.solvers.engine import ruin
from droneroute.solvers.engine.memory import Table, as_array, record, table
from droneroute.solvers.engine.records import Setup
from droneroute.solvers.engine.workspace import Habits


@dataclass(frozen=True)
class Tuning:
    # The schedule.
    hot: float = 0.6
    cold: float = 0.05
    """Temperatures, as shares of what the plan scores for each job."""
    cycle_iterations: float = 6.0
    """A quick cooling takes about this many iterations, times the square of the job count."""
    explore_share: float = 0.6
    """Of the time, for quick coolings from nothing."""
    reheat: float = 0.4
    """How far into a cooling the best of those is put back, to be refined."""
    sharing_from: float = 0.5
    """How far into a single, long cooling the threads start to follow their leader."""
    tie_break_share: float = 0.05

    # The goal, beside the objective. Each is a share of what a second scores on average.
    spread: float = 0.02
    """On every route's length, where only the longest counts."""
    flight: float = 0.1
    carrier_second: float = 0.2
    drone_second: float = 0.2
    rotation: float = 0.3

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
    offers: int = 3
    patience: int = 3
    blink: float = 0.02
    ground_share: float = 0.35
    slide_share: float = 0.6
    stay: int = 40
    """Further iterations in one neighbourhood, in a problem of more than `cached_jobs`."""
    cached_jobs: int = 500

    # How often each move is made.
    radial: float = 1.0
    strings: float = 1.0
    reverse: float = 0.8
    move: float = 0.7
    swap: float = 0.2
    shift: float = 0.4
    trade: float = 0.8
    hubs: float = 0.4
    new_trip: float = 0.08

    def habits(self, setup: Setup) -> Habits:
        habits = record(Habits, **{name: getattr(self, name) for name in Habits.__annotations__})
        if setup.job_count <= self.cached_jobs:
            habits.stay = 0
        if not setup.crew_count:
            habits.mean_removed = self.mean_removed_by_trucks
        elif setup.max_sortie_parcels > 1 and setup.job_count <= self.packing_jobs:
            habits.near_stops = self.near_stops_shared_flights
        return habits

    def move_shares(self, setup: Setup) -> Table[float]:
        shares = table(float, ruin.MOVE_KINDS)
        shares[ruin.RADIAL], shares[ruin.STRINGS] = self.radial, self.strings
        shares[ruin.REVERSE], shares[ruin.MOVE] = self.reverse, self.move
        shares[ruin.SWAP] = self.swap if setup.carrier_count > 1 else 0.0
        shares[ruin.SHIFT] = self.shift if setup.crew_count else 0.0
        shares[ruin.TRADE] = self.trade if setup.crew_count else 0.0
        shares[ruin.HUBS] = self.hubs if setup.hub_count else 0.0
        shares[ruin.NEW_TRIP] = self.new_trip if setup.reloads else 0.0
        as_array(shares)[:] /= as_array(shares).sum()
        return shares
