"""The way of working: what vehicles may do, and what counts as a better plan."""

from enum import StrEnum
from typing import Self

from pydantic import model_validator

from droneroute.scenario.base import Count, Frozen, Positive, PositiveCount


class Objective(StrEnum):
    """What is minimised once as much priority as possible is served."""

    MAKESPAN = "makespan"
    TOTAL_WAIT = "total-wait"
    WEIGHTED_WAIT = "weighted-wait"
    LAST_DELIVERY = "last-delivery"
    RETURN_TIMES = "return-times"
    COST = "cost"
    ENERGY = "energy"


class TaskOrder(StrEnum):
    """The order of a driver's tasks at a stop.

    A fixed order does not bind the recovery of a drone launched at the same stop.
    """

    BEST = "best"
    RECOVER_LAUNCH_SERVE = "recover-launch-serve"
    RECOVER_SERVE_LAUNCH = "recover-serve-launch"
    SERVE_RECOVER_LAUNCH = "serve-recover-launch"

    def rank(self, task: str) -> int:
        """Place of "serve", "launch" or "recover" in this order; all are equal under BEST."""
        return 0 if self is TaskOrder.BEST else self.value.split("-").index(task)


class Rules(Frozen):
    """Every rule can be set alone. The defaults are Best mix."""

    carriers_serve: bool = True
    """Carriers may hand over parcels themselves. If not, they stop only at hubs."""
    flights_at_customers: bool = True
    """Drones may be launched and recovered where the carrier serves a customer."""
    flights_at_hubs: bool = True
    """Carriers may park at hubs to launch and recover."""
    launch_at_depot: bool = True
    recover_at_depot: bool = True
    depot_to_depot: bool = True
    """One sortie may both start and end at the depot."""
    recover_at_same_stop: bool = True
    recover_at_later_stop: bool = True
    one_flight_per_stop: bool = False
    """At most one launch and one recovery at each stop."""
    one_sortie_per_drone: bool = False
    max_sortie_parcels: PositiveCount | None = None
    """Parcels that one sortie delivers and picks up, together."""
    max_sortie_kg: Positive | None = None
    """A limit on a sortie's load, beside the drone's own payload."""
    weight_classes: bool = False
    """Weights round up to whole kilograms, as in Kyriakakis et al. (2022)."""
    split_shipments: bool = True
    """A customer's shipments may travel apart. If not, they do only where no vehicle fits all."""
    drone_pickups: bool = True
    limit_flight_time: bool = False
    """Enforce each drone's `max_flight_s`. Battery limits are always enforced."""
    hover: bool = True
    """A drone waits in the air, using flight time and energy. If not, it waits on the ground."""
    swap_batteries: bool = True
    """A full battery at each recovery. If not, one charge lasts for all of a drone's sorties."""
    depot_recovery_needs_carrier: bool = True
    """If not, a drone that ends the day at the depot lands without waiting for its carrier."""
    task_order: TaskOrder = TaskOrder.BEST
    drones_follow_roads: bool = False
    max_hubs_per_carrier: Count | None = None
    """Hub stops on one route. A carrier parks at a hub at most once between depot visits."""
    max_open_hubs: Count | None = None
    use_every_vehicle: bool = False
    """Leave as few carriers idle as possible, before minimising the objective."""
    reloads: bool = True
    """A carrier may return to its depot to load again and swap its battery."""
    deadline_s: Positive | None = None
    """Seconds from the start by which every vehicle and drone is back."""

    @model_validator(mode="after")
    def _has_a_place_to_recover(self) -> Self:
        if not (self.recover_at_same_stop or self.recover_at_later_stop):
            raise ValueError("allow recovery at the same stop, at a later stop, or both")
        return self
