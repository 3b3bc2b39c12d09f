"""The search's settings. They are the same for every problem; none depends on a name."""

from dataclasses import dataclass

from droneroute.solvers.engine import ruin
from droneroute.solvers.engine.encoding import Encoded
from droneroute.solvers.engine.memory import Table, as_array, record, table
from droneroute.solvers.engine.workspace import Habits


@dataclass(frozen=True)
class Tuning:
    hot: float = 1.0
    cold: float = 0.02
    """Temperatures, as shares of what the plan scores for each job."""
    cycle_iterations: float = 10.0
    """A cooling cycle needs about this many iterations, times the square of the job count."""
    explore_share: float = 0.6
    afresh: bool = True
    reheat: float = 0.4
    sharing_from: float = 0.5
    polish_share: float = 0.05
    mean_removed: float = 5.0
    max_string: float = 10.0
    blink: float = 0.02
    ground_share: float = 0.35
    carrier_second: float = 0.2
    drone_second: float = 0.2
    offers: int = 3
    near_stops: int = 9
    patience: int = 3
    radial: float = 1.0
    strings: float = 1.0
    reverse: float = 0.8
    move: float = 0.7
    swap: float = 0.2
    shift: float = 0.4
    hubs: float = 0.4
    rotation: float = 0.3
    spread: float = 0.2

    def habits(self) -> Habits:
        return record(Habits, **{name: getattr(self, name) for name in Habits.__annotations__})

    def move_shares(self, encoded: Encoded) -> Table[float]:
        setup, shares = encoded.setup, table(float, ruin.MOVE_KINDS)
        shares[ruin.RADIAL], shares[ruin.STRINGS] = self.radial, self.strings
        shares[ruin.REVERSE], shares[ruin.MOVE] = self.reverse, self.move
        shares[ruin.SWAP] = self.swap if setup.carrier_count > 1 else 0.0
        shares[ruin.SHIFT] = self.shift if setup.crew_count else 0.0
        shares[ruin.HUBS] = self.hubs if setup.hub_count else 0.0
        as_array(shares)[:] /= as_array(shares).sum()
        return shares
